using PsiFde.Engine.Language;
using PsiFde.Engine.Numerics;

namespace PsiFde.Engine.Problems;

/// <summary>Turns a <see cref="ProblemSpec"/> into a <see cref="Problem"/>, or lists all that is wrong with it.</summary>
internal sealed class ProblemReader
{
    private readonly ProblemSpec spec;
    private readonly CommonFields setup;
    private readonly SolverLimits limits;
    private readonly Unknown[] unknowns;
    private readonly Relation[] equations,
        conditions;
    private readonly (string, Relation)[] outputs;

    public ProblemReader(ProblemSpec spec, SolverLimits limits, Budget budget)
    {
        (this.spec, this.limits) = (spec, limits);
        var names = spec.Unknowns ?? ["u"];
        setup = new(spec, [.. names.Take(limits.Unknowns + 1)], limits, budget);
        Method = MethodChoice.Read(spec.Method, limits, Faults);
        Parts = ReplyParts.Read(spec.Include, Faults);
        bool counted = CheckCounts(names.Count);

        var written = ReadRelations("equations", spec.Equations ?? []);
        var given = ReadRelations("conditions", spec.Conditions ?? []);
        outputs = ReadOutputs();
        equations = [.. written.OfType<Relation>(), .. setup.Binder.Integrands.Select(HiddenEquation)];
        unknowns = DescribeUnknowns(complete: counted && !written.Contains(null));
        conditions = [.. given.OfType<Relation>().Where(condition => StartConditions.Keep(condition, unknowns, setup))];
        ReadFunctions("guess", spec.Guess, (unknown, node) => unknown.Guess = node);
        ReadFunctions("exact", spec.Exact, (unknown, node) => unknown.Exact = node);
        setup.CheckDefinitions();
        CheckCost(budget);
        Faults.ThrowIfAny();
    }

    public MethodChoice Method { get; }

    public ReplyParts Parts { get; }

    private FaultList Faults => setup.Faults;

    private Graph Graph => setup.Graph;

    /// <summary>Surveys the data, which is the first of the real work.</summary>
    public Problem Build() => new(setup, unknowns, equations, conditions, outputs);

    private bool CheckCounts(int names)
    {
        int count = spec.Equations?.Count ?? 0;
        if (names > limits.Unknowns)
        {
            Faults.Add(
                "unknowns",
                "limit",
                $"{names} unknowns are past the limit of {limits.Unknowns}. Solve a smaller system."
            );
        }
        else if (count != names || count == 0)
        {
            Faults.Add(
                "equations",
                "count",
                $"There are {count} equations for {names} unknowns. Give one equation for each name in unknowns."
            );
        }

        return count == names && names <= limits.Unknowns;
    }

    private Relation?[] ReadRelations(string field, IReadOnlyList<string> texts)
    {
        bool condition = field == "conditions";
        return
        [
            .. texts
                .Take(limits.Unknowns * (condition ? Operator.HighestOrder : 1))
                .Select(
                    (text, i) =>
                    {
                        var source = setup.Declared.Parse($"{field}[{i}]", text, relation: true);
                        if (setup.Binder.Bind(source, condition) is not { } node)
                        {
                            return null;
                        }

                        string example = setup.Declared.Unknowns.FirstOrDefault() ?? "u";
                        if (condition && node.Varies)
                        {
                            Faults.Add(
                                source,
                                1,
                                "value",
                                $"A condition relates values at points, and this one varies along the domain. Write {example}(a) or {example}(0.5) in place of {example}, and a number in place of the variable."
                            );
                        }
                        else if (
                            !node.HasUnknown
                            || (
                                !condition
                                && Array.TrueForAll(Problem.TermsOf(Graph, [new(node, source)]), term =>
                                    term.At is not null
                                )
                            )
                        )
                        {
                            Faults.Add(
                                source,
                                1,
                                "value",
                                $"No unknown{(condition ? "" : " function")} is left in this relation. It must involve one, such as {example}, with a factor that is not 0."
                            );
                        }
                        else
                        {
                            return new Relation(node, source);
                        }

                        return null;
                    }
                ),
        ];
    }

    private (string, Relation)[] ReadOutputs()
    {
        if (spec.Outputs?.Count > limits.Unknowns)
        {
            Faults.Add(
                "outputs",
                "limit",
                $"{spec.Outputs.Count} outputs are past the limit of {limits.Unknowns}. Ask for fewer."
            );
            return [];
        }

        List<(string, Relation)> read = [];
        foreach (var (name, formula) in spec.Outputs ?? Enumerable.Empty<KeyValuePair<string, Formula>>())
        {
            var source = setup.Declared.Parse($"outputs.{Names.Shorten(name)}", formula.Text);
            if (setup.Binder.Bind(source) is { } node)
            {
                read.Add((name, new(node, source)));
            }
        }

        return [.. read];
    }

    private Relation HiddenEquation((Node Integrand, Source Source) hidden, int index) =>
        new(
            Graph.Subtract(
                Graph.Of(new Term(setup.Declared.Unknowns.Count + index, Operator.Identity)),
                hidden.Integrand
            ),
            hidden.Source
        );

    private Unknown[] DescribeUnknowns(bool complete)
    {
        var names = setup.Declared.Unknowns;
        var terms = Problem
            .TermsOf(Graph, equations)
            .Where(term => term.At is null)
            .ToLookup(term => term.Unknown, term => term.Operator);
        var described = new Unknown[names.Count + setup.Binder.Integrands.Count];
        for (int k = 0; k < described.Length; k++)
        {
            double order = terms[k].Select(op => op.Order).Append(0).Max();
            Operator[] tops =
                order == 0
                    ? [Operator.Identity]
                    :
                    [
                        .. terms[k]
                            .Where(op => op.Order == order)
                            .OrderBy(op => op.Varying is not null)
                            .ThenByDescending(op => op.Type),
                    ];
            described[k] = new(k < names.Count ? names[k].Trim() : "an integrand", k >= names.Count, tops);
            if (complete && !terms[k].Any())
            {
                Faults.Add(
                    $"unknowns[{k}]",
                    "value",
                    $"'{Names.Shorten(described[k].Name)}' appears in no equation. Use it, or remove it."
                );
                complete = false;
            }

            if (
                tops[0].Varying is { } varying
                && Floating.SnapToWhole(
                    Math.Max(
                        setup.Range(varying).Least,
                        terms[k].Where(op => op.Varying is null).Select(op => op.Order).Append(0).Max()
                    )
                )
                    < tops[0].Conditions - 1
            )
            {
                Faults.Unsupported(
                    "equations",
                    $"The highest order of {described[k].Name} crosses a whole number, so the number of conditions is not defined. Keep it between two whole numbers."
                );
                complete = false;
            }
        }

        int needed = described.Sum(unknown => unknown.HighestDerivative.Conditions),
            count = spec.Conditions?.Count ?? 0;
        if (complete && needed != count)
        {
            string each = string.Join(
                ", ",
                described
                    .Where(unknown => !unknown.Hidden)
                    .Take(8)
                    .Select(unknown =>
                        FormattableString.Invariant(
                            $"{unknown.HighestDerivative.Conditions} for {unknown.Name} of order {unknown.Order}"
                        )
                    )
            );
            Faults.Add(
                "conditions",
                "count",
                $"The problem needs {needed} condition{(needed == 1 ? "" : "s")} ({each}) and has {count}. {(count < needed ? "Add" : "Remove")} {Math.Abs(needed - count)}."
            );
        }

        return described;
    }

    private void ReadFunctions(
        string field,
        IReadOnlyDictionary<string, Formula>? formulas,
        Action<Unknown, Node> assign
    )
    {
        foreach (var (name, formula) in formulas ?? Enumerable.Empty<KeyValuePair<string, Formula>>())
        {
            string path = $"{field}.{Names.Shorten(name)}";
            if (!setup.Declared.UnknownIndex.TryGetValue(Names.Canonical(name.Trim()), out int index))
            {
                Faults.Add(
                    path,
                    "unknown-name",
                    $"'{Names.Shorten(name)}' is not an unknown.{(Faults.IsFull ? "" : Names.Suggest(name, setup.Declared.Unknowns))} Use a name from unknowns."
                );
            }
            else if (setup.Binder.Bind(setup.Declared.Parse(path, formula.Text)) is { } node)
            {
                if (node.HasUnknown)
                {
                    Faults.Add(
                        path,
                        "value",
                        $"This must be a known function, and it holds an unknown. Write it in the variable alone."
                    );
                }

                assign(unknowns[index], node);
            }
        }
    }

    private void CheckCost(Budget budget)
    {
        double size = unknowns.Length * (Method.Degree + 1.0 ?? 0),
            values = 8.0 * setup.Points.Length * (unknowns.Length + outputs.Length);
        if (!budget.Affords(size * size))
        {
            Faults.Add(
                "method.degree",
                "limit",
                $"{unknowns.Length} unknowns at degree {Method.Degree} need a matrix of {size * size * sizeof(double) / (1 << 20):F0} MB, and the limit for one solve is {limits.SolveMegabytes} MB. Lower the degree, or leave it out."
            );
        }

        if (!budget.Affords(values))
        {
            Faults.Add(
                "points",
                "limit",
                $"The values at {setup.Points.Length} points need {values * sizeof(double) / (1 << 20):F0} MB, and the limit for one solve is {limits.SolveMegabytes} MB. Ask for fewer points."
            );
        }
    }
}
