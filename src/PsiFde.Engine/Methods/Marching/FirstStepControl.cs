using PsiFde.Engine.Geometry;

namespace PsiFde.Engine.Methods.Marching;

/// <summary>
/// Shrinks the first element of a segment. The solution has singular powers there, so the error goes like size^q for
/// some small q, whatever the number of points. Each two trials measure q.
/// </summary>
/// <param name="integralOrder">The least order ν of the monitored terms. Before any trial, q is taken to be 2ν.</param>
/// <param name="limit">The least size.</param>
internal sealed class FirstStepControl(double integralOrder, SizeLimit limit)
{
    /// <summary>
    /// The first trial covers this share of the way to the first stop. It counts as the cut before the first.
    /// </summary>
    private const double FirstShare = 0.25;

    /// <summary>A term that is φ itself has ν = 0, which would ask for an endless leap.</summary>
    private const double LeastAssumedOrder = 0.25;

    /// <summary>An error that does not fall is treated as one that falls this slowly.</summary>
    private const double LeastExponent = 0.02;

    /// <summary>Aims at the allowed error over this.</summary>
    private const double Margin = 2;

    private const double GentlestCut = 0.5;

    /// <summary>
    /// A cut is at most this, or the square of the one before, since the trials may not have reached the scale where
    /// the power law sets in.
    /// </summary>
    private const double HardestEarlyCut = 1e-4;

    private const double HardestCut = 1e-30;

    /// <summary>Two sizes are alike within this factor.</summary>
    private const double AlikeSizes = 2;

    /// <summary>A full search is made this often all the same, in case the breakpoints have become milder.</summary>
    private const int RepeatsPerSearch = 16;

    /// <summary>
    /// A breakpoint is mild if its element could have reached the stop with an error that grows like this power of the
    /// size, as after a kink. Most rows of a table are, so after a mild one the whole way is tried first.
    /// </summary>
    private const double MildExponent = 2;

    private int repeats;
    private double exponent;
    private double lastCut;
    private double lastSize;
    private double lastRatio;

    /// <summary>The sizes of the last two first elements that were kept.</summary>
    private double lastKept;

    private double keptBefore;

    private bool wasMild;

    /// <summary>A longer first element could hide a layer, also where the march restarts inside a segment.</summary>
    public double Longest { get; init; } = double.PositiveInfinity;

    /// <summary>Begins a new search, and gives the size to try first.</summary>
    public double FirstSize(double firstStop)
    {
        firstStop = Math.Min(firstStop, Longest);
        exponent = 2 * Math.Max(integralOrder, LeastAssumedOrder);
        lastCut = FirstShare;
        lastSize = 0;
        if (wasMild)
        {
            return firstStop;
        }

        double share = StepControl.Quantised(FirstShare * firstStop);

        // Breakpoints of one kind need the same size, so two searches that agree spare the next few.
        repeats =
            lastKept > 0 && Math.Max(lastKept / keptBefore, keptBefore / lastKept) <= AlikeSizes ? repeats + 1 : 0;
        return repeats % RepeatsPerSearch != 0 ? Math.Min(lastKept, share) : share;
    }

    /// <summary>
    /// Notes the size that ended a search, its error ratio, and the way that it had to the first stop.
    /// </summary>
    public void Keep(double size, double errorRatio, double firstStop)
    {
        wasMild = errorRatio * Math.Pow(firstStop / size, MildExponent) <= 1;
        keptBefore = lastKept;
        lastKept = size;
    }

    /// <summary>The size to try after one that failed. The ratio is infinite if there was no solution.</summary>
    public double AfterRejection(double size, double errorRatio)
    {
        if (lastSize > 0 && double.IsFinite(errorRatio + lastRatio))
        {
            double measured = Math.Log(lastRatio / errorRatio) / Math.Log(lastSize / size);
            exponent = Math.Max(LeastExponent, measured);
        }

        double hardest = lastCut * lastCut;
        if (double.IsFinite(errorRatio))
        {
            hardest = Math.Min(hardest, HardestEarlyCut);
        }

        double predicted = Math.Pow(Margin * errorRatio, -1 / exponent);
        lastCut = Math.Clamp(predicted, Math.Max(HardestCut, hardest), GentlestCut);
        lastSize = size;
        lastRatio = errorRatio;
        return StepControl.Quantised(Math.Max(size * lastCut, limit.First));
    }
}
