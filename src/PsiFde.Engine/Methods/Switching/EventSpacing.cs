namespace PsiFde.Engine.Methods.Switching;

/// <summary>
/// Watches the times at which one event fires, for a pile-up such as that of a ball that comes to rest.
/// </summary>
internal sealed class EventSpacing
{
    /// <summary>
    /// A bounce this much briefer than the longest is 1e-10 as high, and the next may be lost in rounding.
    /// </summary>
    private const double LeastShare = 1e-5;

    /// <summary>One short interval may be chance. So many that shrink in a row are not.</summary>
    private const int ShrinkingInARow = 2;

    private double lastTime = double.NaN;
    private double lastInterval;
    private double longestInterval;
    private int shrinking;

    /// <summary>Notes that the event fired at this distance from the origin. Returns whether it is piling up.</summary>
    public bool PilesUpAt(double time)
    {
        double interval = time - lastTime;
        shrinking = interval < lastInterval ? shrinking + 1 : 0;
        longestInterval = interval > longestInterval ? interval : longestInterval;
        lastTime = time;
        lastInterval = interval;
        return interval == 0 || (shrinking >= ShrinkingInARow && interval < LeastShare * longestInterval);
    }
}
