using PsiFde.Engine.Geometry;
using PsiFde.Engine.Language;
using PsiFde.Engine.Numerics;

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
    /// <summary>
    /// The error in a value of <see cref="Apply"/> beyond that of the unknown, as a high derivative has.
    /// </summary>
    public Func<int, Operator, Place, double> Error { get; init; } = (_, _, _) => 0;

    public Frame Frame => Expansions[0].Frame;

    /// <summary>The events that fired, in order.</summary>
    public IReadOnlyList<FiredEvent> Events { get; init; } = [];

    /// <summary>The x at which an event ended it, if one did.</summary>
    public double? StopsAt { get; init; }

    /// <summary>Those of some points x that it reaches.</summary>
    public double[] Reached(double[] points) => StopsAt is null ? points : Array.FindAll(points, Reaches);

    private bool Reaches(double x) => Frame.Places([x])[0].CompareTo(Events[^1].Place) <= 0;

    /// <summary>A term at some positions. One that is taken at a point has the same value at all of them.</summary>
    public double[] Values(Term term, Position[] positions, Graph graph)
    {
        if (term.At is not { } x)
        {
            var places = Array.ConvertAll(positions, position => Frame.PlaceOf(position));
            return Values(term, positions, places, graph);
        }

        double value = Values(term, Frame.Positions([x]), Frame.Places([x]), graph)[0];
        double[] values = new double[positions.Length];
        Array.Fill(values, value);
        return values;
    }

    /// <summary>A term at some places. Only a variable order or a moving point needs their positions.</summary>
    public double[] Values(Term term, Position[] positions, Place[] places, Graph graph)
    {
        if (term.Moved is { } moved)
        {
            return Values(
                term with
                {
                    Moved = null,
                },
                [],
                Frame.Places(PointsOf(moved, positions, Frame.Map, graph)),
                graph
            );
        }

        if (term.Operator == Operator.Identity)
        {
            return UnknownValues(term.Unknown, places, graph.Budget);
        }

        var operatorAt = OperatorAt(term.Operator, positions, graph);
        double[] values = new double[places.Length];
        for (int i = 0; i < values.Length; i++)
        {
            graph.Budget.Check();
            values[i] = Apply(term.Unknown, operatorAt(i), places[i]);
        }

        return values;
    }

    /// <summary>The x of a moving point at some positions, but no further out than the ends of the domain.</summary>
    public static double[] PointsOf(MovingPoint moved, Position[] positions, PsiMap map, Graph graph) =>
        Array.ConvertAll(new Sampler(graph, [moved.X]).Sample(positions).Data, x => Math.Clamp(x, map.A.X, map.B.X));

    /// <summary>The operator of constant order that holds at each position, by its index.</summary>
    private static Func<int, Operator> OperatorAt(Operator op, Position[] positions, Graph graph)
    {
        if (op.Varying is null)
        {
            return _ => op;
        }

        double[] orders = new Sampler(graph, [op.Varying]).Sample(positions).Data;
        return i => op.WithOrder(orders[i]);
    }

    private double[] UnknownValues(int unknown, Place[] places, Budget budget)
    {
        double[] values = new double[places.Length];
        for (int i = 0; i < values.Length; i++)
        {
            budget.CheckEvery(i);
            values[i] = Expansions[unknown].At(places[i]);
        }

        return values;
    }
}
