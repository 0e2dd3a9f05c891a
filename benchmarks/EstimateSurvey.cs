using System.Collections.Concurrent;
using PsiFde.Engine;
using PsiFde.Engine.Tests;

namespace PsiFde.Benchmarks;

/// <summary>Solves random problems with known answers, and sets each error estimate beside the true error.</summary>
internal static class EstimateSurvey
{
    public static int Run(int count)
    {
        var solver = new Solver();
        ConcurrentBag<(bool Converged, double Ratio, double Milliseconds)> results = [];
        Parallel.For(0, count, new() { MaxDegreeOfParallelism = Environment.ProcessorCount }, seed =>
        {
            var spec = KnownProblems.Create(seed);

            try
            {
                var solution = solver.Solve(spec);
                var u = solution.Unknowns["u"];
                results.Add((solution.Converged, u.ErrorEstimate / u.Error!.Value, solution.Stats.Milliseconds));
                if (!solution.Converged || u.ErrorEstimate < u.Error)
                {
                    double size = u.Values!.Where(double.IsFinite).Max(Math.Abs);
                    string cause = u.ErrorEstimate < u.Error ? "UNDER" : solution.Warnings[0].Code;
                    string errors = $"estimate {u.ErrorEstimate / size:0.0e0}, error {u.Error / size:0.0e0}";
                    Console.WriteLine($"seed {seed}: {cause}, {errors}: {Describe(spec)}");
                }
            }
            catch (NoAnswerException failure)
            {
                Console.WriteLine($"seed {seed}: {failure.Code}: {Describe(spec)}");
            }
        });

        double[] ratios = [.. results.Select(result => result.Ratio).Order()];
        double[] times = [.. results.Select(result => result.Milliseconds).Order()];
        int converged = results.Count(result => result.Converged);
        int under = ratios.Count(ratio => ratio < 1);
        Console.WriteLine(
            $"{count} problems: {converged} converged, {results.Count - converged} did not, "
                + $"{count - results.Count} had no answer; {under} estimates under the error"
        );
        Console.WriteLine($"estimate/error by quantile: {Spread(ratios)}\nmilliseconds by quantile: {Spread(times)}");
        return under == 0 && converged >= 0.99 * count ? 0 : 1;
    }

    private static string Describe(ProblemSpec spec) =>
        $"{spec.Equations[0]} | {string.Join("; ", spec.Conditions!)} | "
        + $"psi = {spec.Psi} on {spec.Domain[0].Text}..{spec.Domain[1].Text}, tolerance {spec.Tolerance:0e0}";

    private static string Spread(double[] sorted)
    {
        double[] shares = [0, 0.01, 0.1, 0.5, 0.9, 0.99];
        return string.Join(", ", shares.Select(share => $"{share:P0}: {sorted[(int)(share * sorted.Length)]:G3}"));
    }
}
