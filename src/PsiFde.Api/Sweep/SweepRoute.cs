using System.Runtime.CompilerServices;
using PsiFde.Api.Documentation;
using PsiFde.Api.Formats;
using PsiFde.Api.Hosting;
using PsiFde.Api.Requests;
using PsiFde.Api.Solve;

namespace PsiFde.Api.Sweep;

internal static class SweepRoute
{
    public static void MapSweep(this WebApplication app) =>
        app.MapPost("/v1/sweep", SweepAsync)
            .Describe<SweepSpec, SweepLine>(
                "sweep",
                "Solve one problem for many parameter values or degrees",
                "The reply streams one JSON line for each combination, in order. One failure does not end the sweep. Over degrees, the plot is error against degree.",
                mediaType: Reply.Lines
            );

    private static async Task SweepAsync(HttpContext context, Admission admission, MeteredSolver solver, Limits limits)
    {
        var format = Reply.Wanted(context.Request);
        var sweep = await SpecReader.ReadAsync(context, root =>
        {
            var read = SweepSpec.Read(root);
            root.Faults.AddRange(
                root.Faults.Count == 0 ? SweepChecks.Faults(read, format, admission, limits).Take(Field.MostFaults) : []
            );
            return read;
        });

        var lines = RunAsync(
            sweep,
            format == Format.Svg && sweep.Degrees is not null ? Format.Json : format,
            context,
            admission,
            solver,
            2 * limits.Solves,
            context.RequestAborted
        );
        await (
            format switch
            {
                Format.Csv => SweepFormats.WriteCsvAsync(context, sweep, lines),
                Format.Svg => SweepFormats.WritePlotAsync(context, sweep, lines),
                _ => SweepFormats.WriteLinesAsync(context, lines),
            }
        );
    }

    /// <summary>Keeps a few solves under way and yields them in order, so that memory stays flat however slowly the client reads.</summary>
    private static async IAsyncEnumerable<SweepLine> RunAsync(
        SweepSpec sweep,
        Format format,
        HttpContext context,
        Admission admission,
        MeteredSolver solver,
        int window,
        [EnumeratorCancellation] CancellationToken aborted
    )
    {
        using var stop = CancellationTokenSource.CreateLinkedTokenSource(aborted);
        var (cancellation, traceId) = (stop.Token, context.TraceIdentifier);

        async Task<SweepLine> SolveAsync(int index)
        {
            var (line, problem) = sweep.At(index);
            while (true)
            {
                try
                {
                    return line with
                    {
                        Result = await admission.RunAsync(
                            null,
                            () => solver.Solve(problem.For(format), cancellation),
                            cancellation
                        ),
                    };
                }
                catch (BusyException)
                {
                    await Task.Delay(20, cancellation);
                }
                catch (Exception error) when (error is not OperationCanceledException)
                {
                    return line with { Problem = ErrorBody.Of(error) with { TraceId = traceId } };
                }
            }
        }

        // A full queue refuses a sweep at its start. Once under way, it waits its turn.
        await admission.RunAsync(null, () => 0, cancellation);
        Queue<Task<SweepLine>> running = [];
        try
        {
            for (int next = 0, total = (int)sweep.Size; next < total || running.Count > 0; )
            {
                for (; next < total && running.Count < window; next++)
                {
                    int index = next;
                    running.Enqueue(Task.Run(() => SolveAsync(index), cancellation));
                }

                var line = await running.Dequeue();
                if (line.Problem is { Defect: { } defect })
                {
                    context.Note(line.Problem.Code, defect);
                }

                yield return line;
            }
        }
        finally
        {
            await stop.CancelAsync();
        }
    }
}
