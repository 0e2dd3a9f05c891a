using System.Diagnostics;

namespace PsiFde.Benchmarks;

internal static class Timing
{
    /// <summary>
    /// The median time in milliseconds over the second half of a run. The first half lets the compiler finish.
    /// </summary>
    public static double Median(Action action, double seconds = 1.5)
    {
        List<double> times = [];
        long start = Stopwatch.GetTimestamp();
        while (times.Count < 2 || Stopwatch.GetElapsedTime(start).TotalSeconds < seconds)
        {
            long before = Stopwatch.GetTimestamp();
            action();
            times.Add(Stopwatch.GetElapsedTime(before).TotalMilliseconds);
        }

        return times.Skip(times.Count / 2).Order().ElementAt(times.Count / 4);
    }
}
