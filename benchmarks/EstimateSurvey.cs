using System.Diagnostics;
using PsiFde.Engine;
using PsiFde.Engine.Tests;
using PsiFde.Engine.Tests.Generator;

namespace PsiFde.Benchmarks;

/// <summary>Solves random problems with known answers, and sets each error estimate beside the true error.</summary>
internal static class EstimateSurvey
{
    /// <summary>The share of well-conditioned problems that must converge.</summary>
    private const double LeastConverged = 0.99;

    /// <summary>All the problems are small, so one that takes longer is stuck.</summary>
    private const double MostSeconds = 10;

    private static readonly double[] Quantiles = [0, 0.01, 0.1, 0.5, 0.9, 0.99];

    /// <summary>Runs the seeds from <paramref name="first"/> on, each as the kind that it is given.</summary>
    public static int Run(int count, int first, Func<int, string> kindOf)
    {
        var solver = new Solver(new() { Seconds = MostSeconds });
        var trials = new Trial[count];
        Parallel.For(0, count, new() { MaxDegreeOfParallelism = Environment.ProcessorCount }, i =>
            trials[i] = Try(solver, kindOf(first + i), first + i)
        );

        Console.WriteLine(
            "| Kind | Problems | Well-conditioned | Of those, converged | Under | False blow-up | No answer | Defect "
                + "| Estimate ÷ error: least, 1%, 10%, 50%, 90%, 99% | Mean ms |\n"
                + "|---|---|---|---|---|---|---|---|---|---|"
        );
        foreach (var kind in trials.GroupBy(trial => trial.Kind))
        {
            Console.WriteLine(Row(kind.Key, [.. kind]));
        }

        Console.WriteLine(Row("all", trials));
        return trials.All(trial => trial.Verdict.IsHonest) && !(ConvergedShare(trials) < LeastConverged) ? 0 : 1;
    }

    /// <summary>Prints all but a converged answer, and an honest shortfall on an ill-conditioned problem.</summary>
    private static Trial Try(Solver solver, string kind, int seed)
    {
        var problem = KnownProblems.Draw(kind, seed);
        long start = Stopwatch.GetTimestamp();
        var verdict = Verdict.Of(problem, solver);
        double milliseconds = Stopwatch.GetElapsedTime(start).TotalMilliseconds;

        bool isExcused = verdict.Outcome == Outcome.NotConverged && !problem.IsWellConditioned;
        if (verdict.Outcome != Outcome.Converged && !isExcused)
        {
            string conditioning = problem.IsWellConditioned ? "well-conditioned" : "ill-conditioned";
            Console.WriteLine(
                $"seed {seed}, {kind}, {conditioning}: {verdict.Outcome}: {verdict.Detail}\n"
                    + $"  {RequestJson.Of(problem.Spec)}"
            );
        }

        return new(kind, problem.IsWellConditioned, verdict, milliseconds);
    }

    private static string Row(string kind, Trial[] trials)
    {
        int Count(Outcome outcome) => trials.Count(trial => trial.Verdict.Outcome == outcome);

        double[] ratios = [.. trials.Select(trial => trial.Verdict.Ratio).Where(double.IsFinite).Order()];
        var spread = Quantiles
            .Where(_ => ratios.Length > 0)
            .Select(share => $"{ratios[(int)(share * ratios.Length)]:G2}");
        return $"| {kind} | {trials.Length} | {trials.Count(trial => trial.IsWellConditioned)} "
            + $"| {100 * ConvergedShare(trials):0.0}% | {Count(Outcome.Under)} | {Count(Outcome.FalseBlowUp)} "
            + $"| {Count(Outcome.NoAnswer)} | {Count(Outcome.Defect)} | {string.Join(", ", spread)} "
            + $"| {trials.Average(trial => trial.Milliseconds):0.0} |";
    }

    private static double ConvergedShare(Trial[] trials)
    {
        Trial[] wellConditioned = [.. trials.Where(trial => trial.IsWellConditioned)];
        return (double)wellConditioned.Count(trial => trial.Verdict.Outcome == Outcome.Converged)
            / wellConditioned.Length;
    }

    private sealed record Trial(string Kind, bool IsWellConditioned, Verdict Verdict, double Milliseconds);
}
