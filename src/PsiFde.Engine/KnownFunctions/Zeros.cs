using PsiFde.Engine.Language;
using PsiFde.Engine.Numerics;

namespace PsiFde.Engine.KnownFunctions;

/// <summary>Which anchors are zeros of a known g, and the slope dg/dx there.</summary>
internal sealed class Zeros(Graph graph, AnchorLimits limits)
{
    /// <summary>Points that are so many units in the last place apart are one anchor.</summary>
    private const double SamePointInUlps = 8;

    /// <summary>A zero is as good as double if rounding in g leaves the slope at it less certain than this.</summary>
    private const double MostDoubtOfSlope = 1e-10;

    private readonly Dictionary<Node, Node> slopes = [];
    private readonly Dictionary<Node, KnownCurve> curves = [];

    /// <summary>All the zeros, in order. One that the limits cannot resolve is not simple.</summary>
    public IEnumerable<Zero> Of(Node g)
    {
        double reached = double.NegativeInfinity;
        foreach (int anchor in Candidates(g))
        {
            if (At(g, anchor) is not { } zero)
            {
                if (Graph.AsLine(g) is null && MayVanishWithin(g, anchor))
                {
                    yield return new(anchor, Slope: 0, Radius: 0, IsSimple: false);
                }

                continue;
            }

            // Rounding in g can make several anchors of one zero.
            double x = limits[anchor].X;
            if (x - zero.Radius > reached || !zero.IsSimple)
            {
                reached = x + zero.Radius;
                yield return zero;
            }
        }
    }

    /// <summary>The zero at an anchor, if there is one. It may be a limit from one side, as that of mod is.</summary>
    public Zero? At(Node g, int anchor)
    {
        var value = limits.Of(g, anchor);
        var slope = limits.Of(SlopeOf(g), anchor);
        bool fromBefore = Vanishes(value.Before, slope.Before, anchor);
        bool fromAfter = Vanishes(value.After, slope.After, anchor);
        if (!fromBefore && !fromAfter)
        {
            return null;
        }

        var side = fromAfter ? slope.After : slope.Before;
        double noise = fromAfter ? value.After.Noise : value.Before.Noise;
        double radius = noise / Math.Abs(side.Limit);
        double bend = Math.Abs(limits.Of(SlopeOf(SlopeOf(g)), anchor).After.Far);
        bool isFlat = side.Vanishes || radius * bend > MostDoubtOfSlope * Math.Abs(side.Limit);
        bool isKink = fromBefore && fromAfter && Approach.Jump(slope.Before, slope.After) != 0;
        bool isSimple = double.IsFinite(side.Limit) && !isFlat && !isKink;
        return new(anchor, side.Vanishes ? 0 : side.Limit, radius, isSimple)
        {
            SlopeDoubt = side.Doubt + radius * bend,
        };
    }

    private bool Vanishes(Approach value, Approach slope, int anchor)
    {
        double steepness = double.IsFinite(slope.Limit) ? Math.Abs(slope.Limit) : 0;
        double overOnePoint = SamePointInUlps * Floating.Ulp(limits[anchor].X) * steepness;
        return double.IsFinite(value.Limit) && Math.Abs(value.Limit) <= value.Doubt + overOnePoint;
    }

    /// <summary>
    /// Limits are extrapolated from a distance, so they miss a zero where g bends within it, as it does beside another
    /// zero. Bounds on g miss none.
    /// </summary>
    private bool MayVanishWithin(Node g, int anchor)
    {
        if (!curves.TryGetValue(g, out var curve))
        {
            curve = limits.CurveOf(graph.Pointwise(g));
            curves[g] = curve;
        }

        var (low, high) = limits.ExtentOf(anchor);
        var from = curve.At(Math.Max(Math.BitDecrement(low), curve.Map.A.X));
        var to = curve.At(Math.Min(Math.BitIncrement(high), curve.Map.B.X));
        return curve.MayVanishBetween(from, to);
    }

    private Node SlopeOf(Node g)
    {
        if (!slopes.TryGetValue(g, out var slope))
        {
            slope = graph.ByX(graph.Pointwise(g));
            slopes[g] = slope;
        }

        return slope;
    }

    /// <summary>A line can vanish only at the anchor nearest its zero, so a long sum of doses costs linearly.</summary>
    private IEnumerable<int> Candidates(Node g)
    {
        if (Graph.AsLine(g) is not var (leaf, _))
        {
            return Enumerable.Range(0, limits.Last + 1);
        }

        double PastZero(int anchor) => (leaf.Op == Op.X ? limits[anchor].X : limits[anchor].Tau) - leaf.Value;

        int low = 0;
        int high = limits.Last;
        while (high - low > 1)
        {
            int middle = (low + high) / 2;
            if (PastZero(middle) < 0)
            {
                low = middle;
            }
            else
            {
                high = middle;
            }
        }

        return [Math.Abs(PastZero(low)) <= Math.Abs(PastZero(high)) ? low : high];
    }
}

/// <summary>A zero of g at an anchor.</summary>
/// <param name="Anchor">The anchor's number.</param>
/// <param name="Slope">dg/dx there.</param>
/// <param name="Radius">How far in x rounding in g could move it.</param>
/// <param name="IsSimple">Whether g has one finite slope there, and not 0.</param>
internal readonly record struct Zero(int Anchor, double Slope, double Radius, bool IsSimple)
{
    /// <summary>How far the slope may be off.</summary>
    public double SlopeDoubt { get; init; }
}
