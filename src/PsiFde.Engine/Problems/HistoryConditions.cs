using PsiFde.Engine.Language;

namespace PsiFde.Engine.Problems;

/// <summary>The initial conditions that a history gives to an unknown that has none.</summary>
internal static class HistoryConditions
{
    /// <summary>
    /// δᵏu(a) = δᵏh(a), for each k below the order or among the free values. Under rl or hilfer those are no start
    /// values.
    /// </summary>
    public static IEnumerable<Relation> For(
        Binder binder,
        Unknown[] unknowns,
        IEnumerable<Term> free,
        Relation[] given,
        FaultList faults
    )
    {
        var graph = binder.Graph;
        double a = graph.Domain!.Value.A;
        var freeOrders = free.Where(term => term.Operator.Side == Side.None)
            .ToLookup(term => term.Unknown, term => term.Operator.Conditions);
        var conditioned = Problem.TermsOf(graph, given).Select(term => term.Unknown);
        foreach (int k in binder.Histories.Keys.Except(conditioned).Where(k => unknowns[k].HighestDerivative.IsCaputo))
        {
            var source = new Source($"history.{Names.Shorten(unknowns[k].Name)}", unknowns[k].Name, null);
            foreach (int order in Enumerable.Range(0, unknowns[k].HighestDerivative.Conditions).Union(freeOrders[k]))
            {
                var value = binder.ValueAt(binder.HistoryDerivative(k, order), a);
                if (value.IsConstant && !double.IsFinite(value.Value) && faults.Reports == 0)
                {
                    faults.Add(
                        source.Path,
                        "value",
                        $"The history has no finite derivative of order {order} at a. Give the start in conditions."
                    );
                }

                yield return new(graph.Subtract(graph.Of(new Term(k, Operator.Whole(order), a)), value), source);
            }
        }
    }
}
