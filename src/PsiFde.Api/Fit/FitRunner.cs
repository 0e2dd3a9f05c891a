using System.Diagnostics;
using System.Diagnostics.Metrics;
using PsiFde.Api.Formats;
using PsiFde.Api.Hosting;
using PsiFde.Engine;

namespace PsiFde.Api.Fit;

/// <summary>
/// Runs fits, with a metric and a span for each. A fit queues anew for each iteration, so that a long one shares the
/// cores, and holds none while a slow client reads.
/// </summary>
internal sealed class FitRunner
{
    private static readonly ActivitySource Spans = new(MeteredSolver.Name);

    private readonly Solver solver;
    private readonly Admission admission;
    private readonly Counter<long> fits;
    private readonly Histogram<double> durations;

    public FitRunner(Solver solver, Admission admission, IMeterFactory meters)
    {
        var meter = meters.Create(MeteredSolver.Name);
        this.solver = solver;
        this.admission = admission;
        fits = meter.CreateCounter<long>("psifde.fits", "{fit}", "Fits by outcome.");
        durations = meter.CreateHistogram(
            "psifde.fit.duration",
            "s",
            "The time of a fit, with its waits for a core.",
            advice: new InstrumentAdvice<double>
            {
                HistogramBucketBoundaries = [0.003, 0.01, 0.03, 0.1, 0.3, 1, 3, 10, 30, 100],
            }
        );
    }

    public async Task<FitResult> RunAsync(FitSpec spec, Func<FitProgress, Task>? report, CancellationToken cancellation)
    {
        using var span = Spans.StartActivity("fit");
        long started = Stopwatch.GetTimestamp();
        string outcome = "abandoned";
        try
        {
            var result = await IterateAsync(spec, report, cancellation);
            outcome = Reply.Outcome(result.Converged);
            return result;
        }
        catch (Exception error) when (error is not OperationCanceledException)
        {
            outcome = ErrorBody.Of(error).Code;
            throw;
        }
        finally
        {
            TagList tags = new() { { "outcome", outcome } };
            fits.Add(1, tags);
            durations.Record(Stopwatch.GetElapsedTime(started).TotalSeconds, tags);
            span?.SetTag("outcome", outcome);
        }
    }

    private async Task<FitResult> IterateAsync(
        FitSpec spec,
        Func<FitProgress, Task>? report,
        CancellationToken cancellation
    )
    {
        var run = solver.StartFit(spec, cancellation);

        // A full queue refuses a fit at its start. Once under way, it waits its turn.
        var progress = await admission.RunAsync(run.Advance, cancellation);
        while (progress is not null)
        {
            if (report is not null)
            {
                await report(progress);
            }

            progress = await admission.RunPatientlyAsync(run.Advance, cancellation);
        }

        return run.Result!;
    }
}
