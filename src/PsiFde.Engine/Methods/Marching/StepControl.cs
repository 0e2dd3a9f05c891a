using PsiFde.Engine.Geometry;

namespace PsiFde.Engine.Methods.Marching;

/// <summary>
/// Chooses the sizes of the elements after a segment's first, on the model that the error of p points goes like size^p.
/// An error ratio is an element's error over the goal.
/// </summary>
internal sealed class StepControl(int points)
{
    /// <summary>Aims a little inside the goal, since a rejected element costs a whole Newton solve.</summary>
    private const double Safety = 0.9;

    private const double SafetyAfterRejection = 0.85;

    /// <summary>The model holds only near the size that was tried.</summary>
    private const double MostGrowth = 4;

    /// <summary>
    /// A first element's error is of another kind, and says nothing of the next. This quadruples the offset.
    /// </summary>
    private const double GrowthAfterFirst = 3;

    /// <summary>
    /// Beyond this many times its offset, an element is too near the singularity at 0 for any series.
    /// </summary>
    private const double MostSizeOverOffset = 15;

    /// <summary>
    /// A rejected element is not yet where size^p holds. Its error falls more slowly, by this factor in p.
    /// </summary>
    private const double SlowerWhenRejected = 1.3;

    /// <summary>After a rejection the size is multiplied by a factor between these two.</summary>
    private const double HardestCut = 0.25;

    private const double GentlestCut = 0.8;

    /// <summary>An element that would cover this share of the way to a stop is stretched to reach it.</summary>
    private const double StretchFrom = 0.9;

    /// <summary>
    /// Where two elements are needed to reach a stop, the first takes this share, so that no sliver is left.
    /// </summary>
    private const double FirstOfTwo = 0.6;

    /// <summary>Keeps an error of 0 from giving an infinite growth.</summary>
    private const double LeastRatio = 1e-30;

    /// <summary>The sign, the exponent and the first two stored digits of a double.</summary>
    private const long ThreeDigits = -1L << 50;

    /// <summary>Rounds down to three binary digits, so that a few cached tables serve every element.</summary>
    public static double Quantised(double size) =>
        BitConverter.Int64BitsToDouble(BitConverter.DoubleToInt64Bits(size) & ThreeDigits);

    /// <summary>
    /// The size to use, of about the <paramref name="wanted"/> one, with so far still to go to a stop.
    /// </summary>
    public static double Fit(double wanted, double remaining)
    {
        if (wanted >= StretchFrom * remaining)
        {
            return remaining;
        }

        return Quantised(wanted > remaining / 2 ? FirstOfTwo * remaining : wanted);
    }

    /// <summary>The size that is wanted at <paramref name="offset"/>, after an element that ended there.</summary>
    public double AfterAcceptance(Element accepted, double errorRatio, double offset)
    {
        double predicted = accepted.Size * Growth(accepted, errorRatio);
        double largest = Math.Max(MostSizeOverOffset * offset, accepted.Size);
        return Math.Max(Math.Min(predicted, largest), SizeLimit.At(offset));
    }

    /// <summary>The size that is wanted in place of one that failed.</summary>
    public double AfterRejection(double size, double errorRatio)
    {
        double predicted = SafetyAfterRejection * Math.Pow(errorRatio, -SlowerWhenRejected / points);
        return size * Math.Clamp(predicted, HardestCut, GentlestCut);
    }

    private double Growth(Element accepted, double errorRatio)
    {
        if (accepted.IsFirst)
        {
            return GrowthAfterFirst;
        }

        double predicted = Math.Min(MostGrowth, Safety * Math.Pow(errorRatio + LeastRatio, -1.0 / points));

        // The error depends on size/offset while the mesh is graded, and on the size alone later. This follows both.
        return predicted * accepted.End / accepted.Start;
    }
}
