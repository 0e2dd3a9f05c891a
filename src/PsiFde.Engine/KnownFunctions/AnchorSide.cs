using PsiFde.Engine.Geometry;
using PsiFde.Engine.Language;
using PsiFde.Engine.Numerics;

namespace PsiFde.Engine.KnownFunctions;

/// <summary>
/// The points on one side of an anchor from which a limit is read. An exact anchor is approached deeply, to where only
/// the lowest power of the distance is left. A blurred one is approached only to where the side is beyond doubt.
/// </summary>
internal sealed class AnchorSide
{
    /// <summary>A share of a segment at which no symmetry makes a function vanish.</summary>
    private const double WellInside = 0.382;

    /// <summary>The ratio of the distances of a deep approach. Its cube is well above underflow.</summary>
    private const double DeepRatio = 1e-60;

    /// <summary>The search for a ratio at which x is still resolved ends here, even where ψ is very steep.</summary>
    private const double ShallowestRatio = 1e-4;

    /// <summary>Well above the step in x at which the inverse of ψ gives up.</summary>
    private const double LeastStepInX = 1e-250;

    /// <summary>The nearest point of a clear approach lies so many blurs from the anchor.</summary>
    private const double Clearance = 1024;

    /// <summary>The ratio of the distances of a clear approach, which keeps all three in the linear range.</summary>
    private const double ClearRatio = 0.25;

    private readonly Frame frame;
    private readonly int index;
    private readonly bool after;
    private readonly Segment segment;
    private readonly Anchor anchor;

    /// <param name="frame">The frame from a.</param>
    /// <param name="number">The number of the anchor.</param>
    /// <param name="after">Whether this is the side toward b.</param>
    public AnchorSide(Frame frame, int number, bool after)
    {
        this.frame = frame;
        this.after = after;
        index = after ? number : number - 1;
        segment = frame.Segments[index];
        anchor = after ? segment.From : segment.To;

        double[] deep = DeepDistances();
        IsDeep = Clearance * anchor.Blur <= deep[^1];
        HasCheck = IsDeep && number > 0 && number < frame.Segments.Length;
        double[] approach = IsDeep ? deep : ClearDistances();
        double[] distances = [WellInside * segment.Length, .. approach, .. HasCheck ? ClearDistances() : []];
        Positions = Array.ConvertAll(distances, At);
    }

    public bool IsDeep { get; }

    /// <summary>
    /// Whether a clear approach follows the deep one. Beside 2, x² − 4 rounds to 0, so a deep one alone would miss the
    /// jump of atan(1/(x² − 4)).
    /// </summary>
    public bool HasCheck { get; }

    /// <summary>One point well inside the segment, for the size of a function, and then each approach.</summary>
    public Position[] Positions { get; }

    /// <summary>Under ψ = √x a step of 1e-180 in τ underflows in x, so the ratio may have to be larger.</summary>
    private double[] DeepDistances()
    {
        double ratio = DeepRatio;
        while (ratio < ShallowestRatio && StepInX(segment.Length * ratio * ratio * ratio) < LeastStepInX)
        {
            ratio = Math.Sqrt(ratio);
        }

        double far = segment.Length * ratio;
        return [far, far * ratio, far * ratio * ratio];
    }

    private double[] ClearDistances()
    {
        double meanSlope = segment.Length / (segment.To.X - segment.From.X);
        double rounding = Floating.Ulp(anchor.X) * meanSlope + Floating.Epsilon * Math.Max(anchor.Tau, segment.Length);
        double near = Clearance * Math.Max(anchor.Blur, rounding);
        double far = Math.Min(near / (ClearRatio * ClearRatio), segment.Length / 2);
        return [far, far * ClearRatio, far * ClearRatio * ClearRatio];
    }

    private double StepInX(double distance)
    {
        var position = At(distance);
        return Math.Abs(position.X - anchor.X + position.XRest);
    }

    private Position At(double distance)
    {
        Span<Position> position = stackalloc Position[1];
        frame.Locate(new(index, after ? 0 : segment.Length), distance, [after ? 1 : 0], position, needsX: true);
        return position[0];
    }
}
