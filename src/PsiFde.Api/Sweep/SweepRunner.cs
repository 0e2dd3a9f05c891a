using System.Runtime.CompilerServices;
using PsiFde.Api.Formats;
using PsiFde.Api.Hosting;

namespace PsiFde.Api.Sweep;

/// <summary>
/// Keeps a few solves of a sweep under way and yields them in order, so that memory stays flat however slowly the
/// client reads.
/// </summary>
internal sealed class SweepRunner(Admission admission, MeteredSolver solver, Limits limits)
{
    /// <summary>One solve runs and one waits, so that a core does not idle while a line is written.</summary>
    private const int SolvesPerCore = 2;

    /// <summary>Each result has the parts that <paramref name="format"/> needs.</summary>
    public async IAsyncEnumerable<SweepLine> RunAsync(
        SweepSpec sweep,
        Format format,
        [EnumeratorCancellation] CancellationToken aborted
    )
    {
        using var stop = CancellationTokenSource.CreateLinkedTokenSource(aborted);
        var cancellation = stop.Token;

        // A full queue refuses a sweep at its start. Once under way, it waits its turn.
        await admission.RunAsync(() => 0, cancellation);

        int window = SolvesPerCore * limits.Solves;
        Queue<Task<SweepLine>> running = [];
        try
        {
            foreach (int index in Enumerable.Range(0, (int)sweep.Size))
            {
                running.Enqueue(Task.Run(() => SolveAsync(sweep, index, format, cancellation), cancellation));
                if (running.Count == window)
                {
                    yield return await running.Dequeue();
                }
            }

            while (running.Count > 0)
            {
                yield return await running.Dequeue();
            }
        }
        finally
        {
            await stop.CancelAsync();
        }
    }

    private async Task<SweepLine> SolveAsync(SweepSpec sweep, int index, Format format, CancellationToken cancellation)
    {
        var (line, problem) = sweep.At(index);
        var spec = problem.For(format);
        try
        {
            var solution = await admission.RunPatientlyAsync(() => solver.Solve(spec, cancellation), cancellation);
            return line with { Result = solution };
        }
        catch (Exception error) when (error is not OperationCanceledException)
        {
            return line with { Problem = ErrorBody.Of(error) };
        }
    }
}
