using PsiFde.Engine.Geometry;
using PsiFde.Engine.Language;
using PsiFde.Engine.Problems;
using PsiFde.Engine.Solutions;

namespace PsiFde.Engine.Methods.SingleDomain;

/// <summary>
/// The stretches from the output points that lie next to an end, inward. Nearer an end than its first nodes, a
/// polynomial hardly changes with the degree, however wrong it is. Its error there is like the largest one among those
/// nodes, so solutions are compared over the whole stretch.
/// </summary>
internal sealed class EndZones(Problem problem)
{
    /// <summary>
    /// A zone ends at this share of the domain. Further in, even points see every degree that is used.
    /// </summary>
    private const double ZoneShare = 0.05;

    /// <summary>The nodes of the highest degree are further from an end than this share of the domain.</summary>
    private const double LeastShare = 1e-9;

    /// <summary>The difference of two degrees swings once between nodes, whose distances grow by 2 or more.</summary>
    private const double Ratio = 1.5;

    private readonly Dictionary<SampledApproximation, SampledApproximation> inZones = [];
    private double[]? points;

    /// <summary>For each quantity, the largest distance in the zones.</summary>
    public double[] Distances(SampledApproximation p, SampledApproximation q)
    {
        points ??= [.. Zone(Side.Left), .. Zone(Side.Right)];
        return points.Length == 0 ? new double[p.Values.Length] : InZones(p, points).Distances(InZones(q, points));
    }

    /// <summary>
    /// Whether an output point lies between an end and the first nodes, which are about 1/degree² away.
    /// </summary>
    public bool HasPointBeforeNodes(int degree) =>
        Math.Min(NearestOutput(Side.Left), NearestOutput(Side.Right)) * degree * degree < problem.Map.Length;

    /// <summary>The least distance in τ from an end to an output point that is not on it.</summary>
    private double NearestOutput(Side end)
    {
        var offsets = Frame.Whole(problem.Map, end).Places(problem.Points).Select(place => place.Offset);
        return offsets.Where(offset => offset > 0).DefaultIfEmpty(problem.Map.Length).Min();
    }

    private SampledApproximation InZones(SampledApproximation whole, double[] x)
    {
        if (!inZones.TryGetValue(whole, out var sampled))
        {
            sampled = new OutputSampler(problem, x).Sample(whole.Approximation, problem.KnownOperators.Fine);
            inZones[whole] = sampled;
        }

        return sampled;
    }

    /// <summary>Points whose distances in τ from an end grow geometrically, from that of the nearest output.</summary>
    private IEnumerable<double> Zone(Side end)
    {
        var frame = Frame.Whole(problem.Map, end);
        double nearest = Math.Max(NearestOutput(end), LeastShare * frame.Length);
        for (double offset = Ratio * nearest; offset < ZoneShare * frame.Length; offset *= Ratio)
        {
            yield return frame.X(new(0, offset));
        }
    }
}
