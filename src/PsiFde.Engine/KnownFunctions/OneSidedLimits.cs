using PsiFde.Engine.Geometry;
using PsiFde.Engine.Language;
using PsiFde.Engine.Numerics;

namespace PsiFde.Engine.KnownFunctions;

/// <summary>The limits of f, …, f⁽ⁿ⁻¹⁾ at the start of an element, and their jumps at the start of a segment.</summary>
/// <param name="derivatives">f, …, f⁽ⁿ⁾. The last gives only the slope of the one before it.</param>
/// <param name="frame">The frame that the derivatives are taken in.</param>
internal sealed class OneSidedLimits(Sampler derivatives, Frame frame)
{
    /// <summary>A fraction of an element that puts a point past its start, and changes no smooth value.</summary>
    private const double JustAfter = 1e-300;

    /// <summary>The same before the end of a segment, with more room above underflow.</summary>
    private const double JustBefore = 1e-250;

    /// <summary>One disturbed evaluation only samples the rounding in a formula, and may understate it.</summary>
    private const double NoiseMargin = 4;

    /// <summary>Fractions of a segment in geometric sequence, as deep as doubles allow, to extrapolate from.</summary>
    private static readonly double[] Approach = [1e-270, 1e-180, 1e-90];

    private readonly Dictionary<Element, double[]> atStarts = [];

    private int Count => derivatives.Count - 1;

    public double[] AtStartOf(Element element)
    {
        if (!atStarts.TryGetValue(element, out double[]? limits))
        {
            limits = Sample(element.Origin, element.Size, [JustAfter]).Data[..Count];
            atStarts[element] = limits;
        }

        return limits;
    }

    /// <summary>f is 0 before the origin. A jump that rounding could have made is zero.</summary>
    public double[] JumpsAtStartOf(int segment)
    {
        if (Count == 0)
        {
            return [];
        }

        var start = new Place(segment, 0);
        double length = frame.Segments[segment].Length;
        double blur = frame.Segments[segment].From.Blur;
        var after = Sample(start, length, Approach);
        var disturbed = Sample(start, length, Approach, jitter: 1);
        var before = segment == 0 ? new Matrix(derivatives.Count, 1) : SampleEndOf(segment - 1);

        double[] jumps = new double[Count];
        for (int k = 0; k < jumps.Length; k++)
        {
            double right = Floating.Limit(far: after[k, 2], middle: after[k, 1], near: after[k, 0]);
            double left = before[k, 0];
            double rightNoise = NoiseMargin * Math.Abs(disturbed[k, 0] - after[k, 0]);
            double leftNoise = NoiseMargin * Floating.Epsilon * Math.Abs(left);

            // The two sides are sampled a blur from the breakpoint, so even a smooth function differs between them.
            double slopes = Math.Abs(after[k + 1, 0]) + Math.Abs(before[k + 1, 0]);
            double drift = blur == 0 ? 0 : 2 * blur * slopes;
            bool isRounding = Math.Abs(right - left) <= rightNoise + leftNoise + drift && double.IsFinite(right);
            jumps[k] = isRounding ? 0 : right - left;
        }

        return jumps;
    }

    private Matrix SampleEndOf(int segment)
    {
        double length = frame.Segments[segment].Length;
        return Sample(new(segment, length), length * JustBefore, [1]);
    }

    private Matrix Sample(Place start, double size, ReadOnlySpan<double> fractions, int jitter = 0)
    {
        var positions = new Position[fractions.Length];
        frame.Locate(start, size, fractions, positions, derivatives.NeedsX);
        return derivatives.Sample(positions, jitter);
    }
}
