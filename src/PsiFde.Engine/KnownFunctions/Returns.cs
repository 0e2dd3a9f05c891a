using PsiFde.Engine.Geometry;
using PsiFde.Engine.Language;
using PsiFde.Engine.Numerics;

namespace PsiFde.Engine.KnownFunctions;

/// <summary>A moving point, and how many orders smoother than its φ the roughest term that is taken there is.</summary>
internal sealed record Delay(Node Point, double Smoothing);

/// <summary>
/// Where a rough point of the solution comes back: at each x whose moving point passes it, and from there again, each
/// time smoother. A return that is left out is a weak singularity inside an element, for the error test to find.
/// </summary>
internal sealed class Returns(Graph graph, PsiMap map, Delay[] delays, IEnumerable<double> cuts)
{
    /// <summary>A power above this in φ no longer shows in the tail of a series.</summary>
    private const double SmoothEnough = 8;

    /// <summary>Returns within so many roundings of each other are one.</summary>
    private const double SameRoundings = 8;

    private readonly double[] cuts = delays.Length == 0 ? [] : [.. cuts];

    public bool IsEmpty => delays.Length == 0;

    /// <summary>
    /// The returns of some points x, the roughest first. Several delays multiply them, so a caller takes only so many.
    /// </summary>
    public IEnumerable<double> Of(IEnumerable<double> sources)
    {
        SortedSet<double> seen = [.. sources];
        PriorityQueue<(Return From, Delay Delay), (double Smoothness, double X)> pending = new();
        void Follow(Return from, double smoothness)
        {
            foreach (var delay in delays.Where(delay => smoothness + delay.Smoothing <= SmoothEnough))
            {
                pending.Enqueue((from, delay), (smoothness + delay.Smoothing, from.X));
            }
        }

        foreach (double x in seen)
        {
            graph.Budget.Check();
            Follow(new(x, 0, 0), smoothness: 0);
        }

        while (pending.TryDequeue(out var step, out var rank))
        {
            graph.Budget.Check();
            foreach (var next in Passages(step.Delay.Point, step.From).Where(next => IsNew(next, seen)))
            {
                seen.Add(next.X);
                Follow(next, rank.Smoothness);
                yield return next.X;
            }
        }
    }

    private bool IsNew(Return next, SortedSet<double> seen)
    {
        double same = SameRoundings * Floating.Epsilon * Math.Abs(next.X) + next.Blur;
        return next.X > map.A.X
            && next.X + same < map.B.X
            && seen.GetViewBetween(next.X - same, next.X + same).Count == 0;
    }

    /// <summary>Each x at which a point passes an earlier return.</summary>
    private IEnumerable<Return> Passages(Node point, Return earlier)
    {
        if (Graph.AsLine(point) is ({ Op: Op.X } leaf, var slope))
        {
            var (sum, lost) = Floating.TwoSum(leaf.Value, earlier.X / slope);
            var (x, rest) = Floating.TwoSum(sum, lost + earlier.Rest / slope);
            return [new(x, rest, 0)];
        }

        var curve = new KnownCurve(graph, map, graph.Subtract(point, graph.Constant(earlier.X)));
        return new ZeroSearch(curve, cuts).All().Select(zero => new Return(zero.X, 0, zero.Blur));
    }

    /// <summary>The rest keeps sums of the same delays equal, in whatever order they are added.</summary>
    private readonly record struct Return(double X, double Rest, double Blur);
}
