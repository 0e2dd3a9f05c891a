using PsiFde.Engine;
using PsiFde.Engine.Tests;

namespace PsiFde.Benchmarks;

/// <summary>How often the 95% intervals of a fit hold the values that made its data.</summary>
internal static class Coverage
{
    /// <summary>For 1,000 fits, 95% and three standard deviations either way.</summary>
    private const double Least = 0.93;

    private const double Most = 0.97;

    public static int Run(int count)
    {
        var coverage = NoisyRelaxation.Coverage(new Solver(), count);
        Console.WriteLine($"| Interval | Covers the truth, of {count} |\n|---|---|");
        foreach (var (name, share) in coverage)
        {
            Console.WriteLine($"| {name} | {100 * share:F1}% |");
        }

        return coverage.Values.All(share => share is >= Least and <= Most) ? 0 : 1;
    }
}
