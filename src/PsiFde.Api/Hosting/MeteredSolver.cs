using System.Diagnostics;
using System.Diagnostics.Metrics;
using PsiFde.Api.Formats;
using PsiFde.Engine;

namespace PsiFde.Api.Hosting;

/// <summary>The solver, with a metric and a span for each solve.</summary>
internal sealed class MeteredSolver
{
    public const string Name = "PsiFde";

    private static readonly ActivitySource Spans = new(Name);

    private readonly Solver solver;
    private readonly Counter<long> solves;
    private readonly Histogram<double> durations;

    public MeteredSolver(Solver solver, Admission admission, IMeterFactory meters)
    {
        var meter = meters.Create(Name);
        this.solver = solver;
        solves = meter.CreateCounter<long>("psifde.solves", "{solve}", "Solves by method and outcome.");
        durations = meter.CreateHistogram(
            "psifde.solve.duration",
            "s",
            "The time in the solver.",
            advice: new InstrumentAdvice<double>
            {
                HistogramBucketBoundaries = [0.0003, 0.001, 0.003, 0.01, 0.03, 0.1, 0.3, 1, 3, 10, 30],
            }
        );
        meter.CreateObservableGauge(
            "psifde.queue.length",
            () => admission.Waiting,
            "{solve}",
            "Solves that wait for a core."
        );
        meter.CreateObservableCounter(
            "psifde.cache.hits",
            () => solver.CacheHits,
            "{entry}",
            "Rules and matrices found in the cache."
        );
        meter.CreateObservableCounter(
            "psifde.cache.misses",
            () => solver.CacheMisses,
            "{entry}",
            "Rules and matrices built."
        );
    }

    public Solution Solve(ProblemSpec spec, CancellationToken cancellation) =>
        Measured(() => solver.Solve(spec, cancellation), solution => solution.Method.Name);

    public PdeSolution Solve(PdeSpec spec, CancellationToken cancellation) =>
        Measured(() => solver.SolvePde(spec, cancellation), _ => "pde");

    private T Measured<T>(Func<T> solve, Func<T, string> methodOf)
        where T : IExperimentResult
    {
        using var span = Spans.StartActivity("solve");
        long started = Stopwatch.GetTimestamp();
        string method = "none";
        string outcome = "abandoned";
        try
        {
            var solution = solve();
            method = methodOf(solution);
            outcome = Reply.Outcome(solution.Converged);
            return solution;
        }
        catch (Exception error) when (error is not OperationCanceledException)
        {
            outcome = ErrorBody.Of(error).Code;
            throw;
        }
        finally
        {
            TagList tags = new() { { "method", method }, { "outcome", outcome } };
            solves.Add(1, tags);
            durations.Record(Stopwatch.GetElapsedTime(started).TotalSeconds, tags);
            span?.SetTag("method", method).SetTag("outcome", outcome);
        }
    }
}
