using PsiFde.Engine.Language;
using PsiFde.Engine.Numerics;
using PsiFde.Engine.Tables;

namespace PsiFde.Engine.Problems;

/// <summary>
/// The domain of a request that has a table and gives none: the smallest interval that holds the conditions' points and
/// the rows where some used column has a value. Expressions can only be bound on a domain, so they are first bound on
/// none, to see which columns and points they ask for. Their faults are left to the real reading.
/// </summary>
internal static class DefaultDomain
{
    /// <summary>Any order that needs no more than one condition will do for a variable one.</summary>
    private const double StandInOrder = 0.5;

    /// <summary>Returns null after a fault.</summary>
    public static Domain? Of(RequestSpec spec, Table table, Declarations declared, Budget budget)
    {
        List<double> points = [];
        double? Note(double x)
        {
            points.Add(x);
            return x;
        }

        var binder = new Binder(new Graph(budget), declared.Muted());
        foreach (string name in Binder.DomainNames)
        {
            binder.BuiltIn[name] = binder.Graph.Constant(double.NaN);
        }

        void BindEach(Source field, bool isCondition) =>
            binder.Instances(field, declared.Limits.Unknowns)?.ForEach(each => binder.Bind(each, isCondition));

        binder.Setting = new(x => x, _ => double.NaN, _ => (StandInOrder, StandInOrder));
        var entries = declared.Lists.Values.SelectMany(list => list.Expressions.Values);
        foreach (var (text, isRelation) in Expressions(spec).Concat(entries.Select(entry => (entry, false))))
        {
            BindEach(Source.Parse("", text, isRelation, declared.Limits, new()), isCondition: false);
        }

        binder.Setting = binder.Setting with { Snap = Note };
        binder.ForgetFormulas();
        foreach (string condition in (spec as ProblemSpec)?.Conditions ?? [])
        {
            BindEach(Source.Parse("", condition, relation: true, declared.Limits, new()), isCondition: true);
        }

        if (spec is PdeSpec inSpace)
        {
            points.AddRange(StartTimes(inSpace, declared).Select(time => binder.Bind(time)?.Value ?? double.NaN));
        }

        double[] rows = table.UsedPoints();
        points.AddRange(rows.Length == 0 ? [] : [rows[0], rows[^1]]);
        points.RemoveAll(x => !double.IsFinite(x));
        return Spanning(points, declared.Faults);
    }

    /// <summary>What stands beside the bare place in a condition such as u(x, 0) = 1.</summary>
    private static IEnumerable<Source> StartTimes(PdeSpec spec, Declarations declared)
    {
        string place = Names.Canonical(spec.SpaceVariable?.Trim() ?? "x");
        bool IsPlace(Syntax argument) => argument is Syntax.Name name && Names.Canonical(name.Text) == place;
        IEnumerable<Syntax> TimesIn(Syntax syntax) =>
            syntax is Syntax.Call { Callee: Syntax.Name callee, Arguments: [_, _] arguments }
            && declared.UnknownIndex.ContainsKey(Names.Canonical(callee.Text))
            && arguments.Exists(IsPlace)
                ? arguments.Where(argument => !IsPlace(argument))
                : UnusedParameters.PartsOf(syntax).SelectMany(TimesIn);

        return (spec.Conditions ?? [])
            .Select(text => Source.Parse("", text, relation: true, declared.Limits, new()).Syntax)
            .OfType<Syntax>()
            .SelectMany(TimesIn)
            .Select(time => new Source("", "", time));
    }

    private static Domain? Spanning(List<double> points, FaultList faults)
    {
        if (points.Distinct().Skip(1).Any())
        {
            return Domain.Between(points.Min(), points.Max(), faults);
        }

        // A column that could not be read has no rows to span, and has its own fault.
        if (faults.Reports == 0)
        {
            faults.Add(
                "domain",
                "missing",
                $"The table's rows span no interval. Add rows, or give the domain as [a, b]."
            );
        }

        return null;
    }

    private static IEnumerable<(string Text, bool IsRelation)> Expressions(RequestSpec spec)
    {
        List<IReadOnlyDictionary<string, Formula>?> named = [spec.Definitions];
        List<string> plain = [];
        IReadOnlyList<string> equations = [];
        if (spec is ProblemSpec problem)
        {
            var events = problem.Events ?? [];
            equations = problem.Equations;
            named.AddRange([problem.Outputs, problem.Guess, problem.Exact, .. events.Select(each => each.Set)]);
            plain.AddRange(events.Select(each => each.When));
        }
        else if (spec is PdeSpec inSpace)
        {
            equations = [.. inSpace.Equations, .. inSpace.Conditions ?? []];
            named.AddRange([inSpace.Outputs, inSpace.Guess, inSpace.Exact]);
            plain.AddRange((inSpace.Events ?? []).Select(each => each.When));
        }
        else
        {
            plain.Add(((EvaluationSpec)spec).Expression.Text);
        }

        plain.AddRange(
            named
                .SelectMany(formulas => formulas?.Values ?? [])
                .Select(formula => formula.Text)
                .Where(text => !ListText.IsList(text))
        );
        return equations.Select(text => (text, true)).Concat(plain.Select(text => (text, false)));
    }
}
