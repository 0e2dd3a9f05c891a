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
        if (!IsWithinLimit(specs.Count))
        {
            return [];
        }

        List<Event> events = [];
        foreach (var (i, spec) in specs.Index())
        {
            events.AddRange(ReadEach(i, spec));
            if (!IsWithinLimit(events.Count))
            {
                return [];
            }
        }

        return [.. events];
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

    private bool IsWithinLimit(int count)
    {
        int limit = declared.Limits.Unknowns;
        if (count > limit)
        {
            Faults.Add(
                "events",
                "limit",
                $"{count} kinds of event are past the limit Unknowns, of {limit}. Combine some."
            );
        }

        return count <= limit;
    }

    /// <summary>A for after the condition repeats the whole event, and what it sets sees those indices.</summary>
    private List<Event> ReadEach(int index, EventSpec spec)
    {
        var when = declared.Parse($"events[{index}].when", spec.When);
        List<(Source Target, Source Value)> sets = [];
        foreach (var (name, formula) in spec.Set ?? Enumerable.Empty<KeyValuePair<string, Formula>>())
        {
            string path = $"events[{index}].set.{Names.Shorten(name)}";
            sets.Add((declared.Parse(path, name), declared.Parse(path, formula.Text)));
        }

        // With no families, what a wrong condition sets can still be checked.
        List<Source> fallback = declared.Families.Count == 0 && when.Syntax is null ? [when] : [];
        List<Event> events = [];
        foreach (var instance in binder.Instances(when, declared.Limits.Unknowns) ?? fallback)
        {
            var condition = ReadCondition(instance);
            var resets = ReadResets(sets, instance);
            if (condition is null)
            {
                break;
            }

            events.Add(new(condition, resets, spec.Stop ?? false) { Index = index });
        }

        return events;
    }

    private Reset[] ReadResets(List<(Source Target, Source Value)> sets, Source when)
    {
        List<Reset> resets = [];
        HashSet<Term> terms = [];
        foreach (var (target, value) in sets)
        {
            foreach (var instance in binder.Instances(value.Like(when), declared.Limits.Unknowns) ?? [])
            {
                if (ReadReset(target.Like(instance), instance) is not { } reset)
                {
                    break;
                }

                if (!terms.Add(reset.Term))
                {
                    Faults.Add(
                        target.Path,
                        "repeated",
                        $"This event sets the same value twice. Remove one of the two."
                    );
                }

                resets.Add(reset);
            }
        }

        return [.. resets.OrderBy(reset => reset.Term.Operator.Order)];
    }

    private Relation? ReadCondition(Source source)
    {
        if (Bind(source) is not { } condition)
        {
            return null;
        }

        var outsideComparisons = binder.Graph.Below([condition.Node], IsComparison);
        if (!condition.Node.Varies || outsideComparisons.Exists(node => node.IsLeaf && !node.IsConstant))
        {
            Faults.Add(
                source.Path,
                "value",
                $"This must be a comparison that changes along the domain, such as {Example} >= 1."
            );
            return null;
        }

        return condition;
    }

    private Reset? ReadReset(Source name, Source formula)
    {
        var target = Bind(name);
        var value = Bind(formula);
        if (target is null || value is null)
        {
            return null;
        }

        var terms = Problem.TermsOf(binder.Graph, [target]);
        bool isWritten = target.Source.Syntax is Syntax.Name or Syntax.Member or Syntax.Primes or Syntax.Call;
        bool isWhole =
            terms.Length > 0
            && Array.TrueForAll(terms, term => term is { At: null, Moved: null, Operator.Side: Side.None });
        if (!isWritten || !isWhole || !IsLinearInOneUnknown(target.Node, terms))
        {
            Faults.Add(
                name.Path,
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

    private Relation? Bind(Source source) => binder.Bind(source) is { } node ? new(node, source) : null;
}
