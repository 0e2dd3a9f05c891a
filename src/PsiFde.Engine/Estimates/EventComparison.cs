using PsiFde.Engine.Geometry;
using PsiFde.Engine.Numerics;
using PsiFde.Engine.Solutions;

namespace PsiFde.Engine.Estimates;

/// <summary>
/// The errors of a fine pass's events, and what they leave in doubt, from their distance to the coarse pass's.
/// </summary>
internal static class EventComparison
{
    /// <summary>As for the unknowns.</summary>
    private const double Safety = 3;

    /// <summary>Rounding that both passes could share, in units of the last place of the domain's ends.</summary>
    private const double SharedRounding = 16;

    /// <summary>
    /// The fine pass's events with their errors. One that the coarse pass lacks is far from its nearest.
    /// </summary>
    public static FiredEvent[] WithErrors(IReadOnlyList<FiredEvent> coarse, IReadOnlyList<FiredEvent> fine, PsiMap map)
    {
        var coarseTimes = coarse
            .GroupBy(fired => fired.Index)
            .ToDictionary(group => group.Key, group => group.Select(fired => fired.X).Order().ToArray());
        double DistanceToNearest(FiredEvent fired)
        {
            if (!coarseTimes.TryGetValue(fired.Index, out double[]? times))
            {
                return map.B.X - map.A.X;
            }

            int found = Array.BinarySearch(times, fired.X);
            int after = Math.Min(found < 0 ? ~found : found, times.Length - 1);
            return Math.Min(Math.Abs(times[after] - fired.X), Math.Abs(times[Math.Max(0, after - 1)] - fired.X));
        }

        double Rounding(int count, double x) =>
            (SharedRounding + count) * Floating.Epsilon * Math.Max(Math.Abs(map.A.X), Math.Abs(x));

        return
        [
            .. fine.Select(
                (fired, count) =>
                    fired with
                    {
                        Error = fired.Error + Safety * DistanceToNearest(fired) + Rounding(count, fired.X),
                    }
            ),
        ];
    }

    /// <summary>
    /// For each unknown, the largest reset that an output point may be on the wrong side of. One that an event was
    /// moved onto is exactly on it, and has the value from before.
    /// </summary>
    public static double[] DoubtfulSteps(FiredEvent[] events, double[] points, ErrorTargets targets, int unknowns)
    {
        double[] doubts = new double[unknowns];
        double[] sorted = events.Length == 0 ? [] : [.. points.Order()];
        foreach (var fired in events)
        {
            int found = Array.BinarySearch(sorted, fired.X - fired.Error);
            int first = found < 0 ? ~found : found;
            bool isNear = first < sorted.Length && sorted[first] <= fired.X + fired.Error;
            bool isOnOutput = fired.Place.Offset == 0 || targets.NearestOutput(fired.Place) == fired.Place.Offset;
            for (int k = 0; k < unknowns && isNear && !isOnOutput; k++)
            {
                doubts[k] = Math.Max(doubts[k], Math.Abs(fired.Steps[k]));
            }
        }

        return doubts;
    }
}
