using PsiFde.Engine.Language;

namespace PsiFde.Engine.Problems;

/// <summary>Reads the events of a request. One that is wrong is reported and left out.</summary>
internal sealed class EventReader(Binder binder, Declarations declared)
{
    private FaultList Faults => declared.Faults;

    /// <summary>A name for the advice in a message.</summary>
    private string Example => declared.Unknowns.FirstOrDefault() ?? "u";

    public Event[] Read(IReadOnlyList<EventSpec>? specs)
    {
        specs ??= [];
        if (specs.Count > declared.Limits.Unknowns)
        {
            Faults.Add(
                "events",
                "limit",
                $"{specs.Count} kinds of event are past the limit Unknowns, "
                    + $"of {declared.Limits.Unknowns}. Combine some."
            );
            return [];
        }

        return [.. specs.Select((spec, i) => ReadEvent($"events[{i}]", spec)).OfType<Event>()];
    }

    /// <summary>Only what an initial condition could give can be set.</summary>
    public void CheckResets(Event[] events, Unknown[] unknowns, IReadOnlySet<int> inExpressions)
    {
        foreach (var (term, target, _) in events.SelectMany(each => each.Resets))
        {
            var unknown = unknowns[term.Unknown];
            if (inExpressions.Contains(term.Unknown))
            {
                Faults.Unsupported(
                    target.Source.Path,
                    $"A reset of {unknown.Name} is unsupported, since it stands in the derivative of an expression, "
                        + $"or under a kernel other than the power law. Write the model with caputo of unknowns alone."
                );
            }
            else if (term.Operator.Order >= unknown.Order)
            {
                Faults.Add(
                    target.Source.Path,
                    "value",
                    $"The equations fix this value, since {unknown.Name} is of order {unknown.Order}. "
                        + $"Set an unknown, or a whole derivative below its order."
                );
            }
            else if (!unknown.HighestDerivative.IsCaputo)
            {
                Faults.Unsupported(
                    target.Source.Path,
                    $"A reset of an unknown under rl or hilfer is unsupported. Use caputo."
                );
            }
        }
    }

    private static bool IsComparison(Node node) =>
        node.Op == Op.Call && (node.Function == Function.Positive || node.Function == Function.NotNegative);

    private Event? ReadEvent(string path, EventSpec spec)
    {
        var when = ReadCondition($"{path}.when", spec.When);
        List<Reset> resets = [];
        foreach (var (name, formula) in spec.Set ?? Enumerable.Empty<KeyValuePair<string, Formula>>())
        {
            string field = $"{path}.set.{Names.Shorten(name)}";
            if (ReadReset(field, name, formula) is not { } reset)
            {
                continue;
            }

            if (resets.Exists(other => other.Term == reset.Term))
            {
                Faults.Add(field, "repeated", $"This event sets the same value twice. Remove one of the two.");
            }

            resets.Add(reset);
        }

        return when is null
            ? null
            : new(when, [.. resets.OrderBy(reset => reset.Term.Operator.Order)], spec.Stop ?? false);
    }

    private Relation? ReadCondition(string path, string? text)
    {
        if (Bind(path, text) is not { } condition)
        {
            return null;
        }

        var outsideComparisons = binder.Graph.Below([condition.Node], IsComparison);
        if (!condition.Node.Varies || outsideComparisons.Exists(node => node.IsLeaf && !node.IsConstant))
        {
            Faults.Add(
                path,
                "value",
                $"This must be a comparison that changes along the domain, such as {Example} >= 1."
            );
            return null;
        }

        return condition;
    }

    private Reset? ReadReset(string path, string name, Formula formula)
    {
        var target = Bind(path, name);
        var value = Bind(path, formula.Text);
        if (target is null || value is null)
        {
            return null;
        }

        var terms = Problem.TermsOf(binder.Graph, [target]);
        bool isWritten = target.Source.Syntax is Syntax.Name or Syntax.Primes or Syntax.Call;
        bool isWhole =
            terms.Length > 0
            && Array.TrueForAll(terms, term => term is { At: null, Moved: null, Operator.Side: Side.None });
        if (!isWritten || !isWhole || !IsLinearInOneUnknown(target.Node, terms))
        {
            Faults.Add(
                path,
                "value",
                $"An event sets an unknown or a whole derivative of one, such as {Example} or {Example}'."
            );
            return null;
        }

        var gap = value with { Node = binder.Graph.Subtract(value.Node, target.Node) };
        return new(terms.MaxBy(term => term.Operator.Order)!, target, gap);
    }

    private bool IsLinearInOneUnknown(Node node, Term[] terms)
    {
        var graph = binder.Graph;
        bool HasKnownFactor(Term term) =>
            graph.Partial(node, graph.Of(term)) is { HasUnknown: false } factor && !factor.Is(0);

        return Array.TrueForAll(terms, term => term.Unknown == terms[0].Unknown && HasKnownFactor(term));
    }

    private Relation? Bind(string path, string? text)
    {
        var source = declared.Parse(path, text);
        return binder.Bind(source) is { } node ? new(node, source) : null;
    }
}
