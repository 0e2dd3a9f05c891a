using PsiFde.Engine.Geometry;
using PsiFde.Engine.Language;
using PsiFde.Engine.Numerics;

namespace PsiFde.Engine.KnownFunctions;

/// <summary>f(c−) and f(c+) at the anchors c, which are numbered from a. At an end, both are the inner limit.</summary>
/// <param name="graph">Holds the functions.</param>
/// <param name="frame">The frame from a.</param>
/// <param name="knownValues">Computes the operators in the functions.</param>
internal sealed class AnchorLimits(Graph graph, Frame frame, KnownTermValues knownValues)
{
    /// <summary>Neighbours are sampled together, which spreads the fixed cost of each step of a long formula.</summary>
    private const int AnchorsPerBatch = 16;

    /// <summary>Disturbed evaluations only sample the rounding in a formula, so there are several.</summary>
    private const int Trials = 3;

    private const double NoiseMargin = 8;

    /// <summary>A disturbance that moves f by more than this share of its size has flipped a switch.</summary>
    private const double MostNoise = 1e-9;

    private readonly Dictionary<Node, Sampler> samplers = [];
    private readonly Dictionary<int, (AnchorSide[] Sides, Position[] Positions)> pointsByBatch = [];
    private readonly Dictionary<(Node Function, int Batch), Approach[]> approaches = [];

    /// <summary>The number of b.</summary>
    public int Last => frame.Segments.Length;

    public Anchor this[int anchor] => anchor == Last ? frame.Segments[^1].To : frame.Segments[anchor].From;

    /// <summary>The number of the end that operators of a side start from.</summary>
    public int OriginOf(Side side) => side == Side.Right ? Last : 0;

    public bool IsEnd(int anchor) => anchor == 0 || anchor == Last;

    /// <summary>f as a curve, for bounds on it.</summary>
    public KnownCurve CurveOf(Node f) => new(graph, frame.Map, f, knownValues);

    /// <summary>The stretch of x that an anchor stands for, which is its blur on either side.</summary>
    public (double Low, double High) ExtentOf(int anchor)
    {
        var centre = this[anchor];
        if (centre.Blur == 0)
        {
            return (centre.X, centre.X);
        }

        double[] rises = [anchor == 0 ? 0 : -centre.Blur, anchor == Last ? 0 : centre.Blur];
        var edges = new Position[rises.Length];
        frame.Map.Locate(centre, rises, rests: [0, 0], edges, needsX: true);
        return (edges[0].X, edges[1].X);
    }

    public (Approach Before, Approach After) Of(Node f, int anchor)
    {
        if (f.IsConstant)
        {
            var constant = new Approach(f.Value, f.Value, f.Value, Noise: 0);
            return (constant, constant);
        }

        var (batch, index) = Math.DivRem(anchor, AnchorsPerBatch);
        if (!approaches.TryGetValue((f, batch), out var sides))
        {
            sides = Sample(f, batch);
            approaches[(f, batch)] = sides;
        }

        return (sides[2 * index], sides[2 * index + 1]);
    }

    /// <summary>From the points that start at <paramref name="far"/>, in a plain run and then disturbed ones.</summary>
    private static Approach ApproachFrom(double[][] runs, int far, double sizeInside, double mostNoise)
    {
        int nearest = far + Approach.Points - 1;
        double near = runs[0][nearest];
        double size = double.IsFinite(near) ? Math.Abs(near) : 0;
        var moves = runs.Select(run => Math.Abs(run[nearest] - near));
        double move = moves.Where(each => each <= mostNoise * (size + sizeInside)).DefaultIfEmpty().Max();
        return new(runs[0][far], runs[0][far + 1], near, NoiseMargin * (move + Floating.Epsilon * size));
    }

    private Approach[] Sample(Node f, int batch)
    {
        if (!samplers.TryGetValue(f, out var sampler))
        {
            sampler = new(graph, [f], knownValues);
            samplers[f] = sampler;
        }

        var (sides, positions) = PointsOf(batch);
        double[][] runs = [.. Enumerable.Range(0, Trials + 1).Select(seed => sampler.Sample(positions, seed).Data)];
        var found = new Approach[sides.Length];
        int first = 0;
        foreach (var (i, side) in sides.Index())
        {
            double inside = runs[0][first];
            double size = double.IsFinite(inside) ? Math.Abs(inside) : 0;
            found[i] = ApproachFrom(runs, first + 1, size, MostNoise) with { IsDeep = side.IsDeep };
            if (side.HasCheck)
            {
                var check = ApproachFrom(runs, first + 1 + Approach.Points, size, double.PositiveInfinity);
                found[i] = check.Contradicts(found[i]) ? check : found[i];
            }

            first += side.Positions.Length;
        }

        return found;
    }

    private (AnchorSide[] Sides, Position[] Positions) PointsOf(int batch)
    {
        if (!pointsByBatch.TryGetValue(batch, out var points))
        {
            int first = batch * AnchorsPerBatch;
            List<AnchorSide> sides = [];
            foreach (int anchor in Enumerable.Range(first, Math.Min(AnchorsPerBatch, Last + 1 - first)))
            {
                sides.Add(new(frame, anchor, after: anchor == 0));
                sides.Add(new(frame, anchor, after: anchor < Last));
            }

            points = ([.. sides], [.. sides.SelectMany(side => side.Positions)]);
            pointsByBatch[batch] = points;
        }

        return points;
    }
}
