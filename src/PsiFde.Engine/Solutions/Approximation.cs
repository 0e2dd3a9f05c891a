using PsiFde.Engine.Geometry;
using PsiFde.Engine.Language;

namespace PsiFde.Engine.Solutions;

/// <summary>What a method makes of a problem at one resolution, before anything is known of its error.</summary>
/// <param name="Method">The method and the resolution.</param>
/// <param name="Expansions">One for each unknown, all in one frame.</param>
/// <param name="Apply">An operator of constant order on an unknown, at a place in that frame.</param>
/// <param name="Nodes">The points x to report as nodes.</param>
internal sealed record Approximation(
    MethodUsed Method,
    Expansion[] Expansions,
    Func<int, Operator, Place, double> Apply,
    Func<double[]> Nodes
)
{
    public Frame Frame => Expansions[0].Frame;

    /// <summary>A term at some positions. One that is taken at a point has the same value at all of them.</summary>
    public double[] Values(Term term, Position[] positions, Graph graph)
    {
        var at = term.At is { } x ? Frame.Positions([x]) : positions;
        var places = term.At is { } point
            ? Frame.Places([point])
            : Array.ConvertAll(at, position => Frame.PlaceOf(position));
        double[] values = Values(term, at, places, graph);
        return term.At is null ? values : [.. Enumerable.Repeat(values[0], positions.Length)];
    }

    public double[] Values(Term term, Position[] positions, Place[] places, Graph graph)
    {
        double[]? orders = term.Operator.Varying is { } order
            ? new Sampler(graph, [order]).Sample(positions).Data
            : null;
        double[] values = new double[places.Length];
        bool identity = term.Operator == Operator.Identity;
        for (int i = 0; i < values.Length; i++)
        {
            if (!identity || i % 64 == 63)
            {
                graph.Budget.Check();
            }

            values[i] = identity
                ? Expansions[term.Unknown].At(places[i])
                : Apply(term.Unknown, orders is null ? term.Operator : term.Operator.WithOrder(orders[i]), places[i]);
        }

        return values;
    }
}
