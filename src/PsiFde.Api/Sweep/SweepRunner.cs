using System.Runtime.CompilerServices;
using PsiFde.Api.Formats;
using PsiFde.Api.Hosting;
using PsiFde.Engine;

namespace PsiFde.Api.Sweep;

/// <summary>
/// Keeps a few solves of a sweep under way and yields them in order, so that memory stays flat however slowly the
/// client reads.
/// </summary>
internal sealed class SweepRunner(
    Admission admission,
    MeteredSolver solver,
    Limits limits,
    WaitingBudget.Holding holding
)
{
    /// <summary>One solve runs and one waits, so that a core does not idle while a line is written.</summary>
    private const int SolvesPerCore = 2;

    /// <summary>Keeps a sweep from spinning while there is no room for its results.</summary>
    private static readonly TimeSpan RetryDelay = TimeSpan.FromMilliseconds(20);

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
        Queue<Task<SweepLine?>> running = [];
        try
        {
            for (int next = 0; next < sweep.Size; )
            {
                while (running.Count < window && next + running.Count < sweep.Size)
                {
                    int index = next + running.Count;
                    running.Enqueue(Task.Run(() => SolveAsync(sweep, index, format, cancellation), cancellation));
                }

                if (await running.Dequeue() is not { } line)
                {
                    window = 1;
                    await MakeRoomAsync(running, cancellation);
                    continue;
                }

                using (holding.WaitForClient())
                {
                    yield return line;
                }

                Release(line);
                next++;
            }
        }
        finally
        {
            await stop.CancelAsync();
        }
    }

    /// <summary>
    /// Gives up the later lines too, or two sweeps could each wait for the room that the other holds.
    /// </summary>
    private async Task MakeRoomAsync(Queue<Task<SweepLine?>> running, CancellationToken cancellation)
    {
        while (running.Count > 0)
        {
            Release(await running.Dequeue());
        }

        while (!holding.HasRoomForResult())
        {
            await Task.Delay(RetryDelay, cancellation);
        }
    }

    private void Release(SweepLine? line) => holding.ReleaseResult(line?.Result?.Bytes() ?? 0);

    /// <summary>Null if there was no room to keep the result.</summary>
    private async Task<SweepLine?> SolveAsync(SweepSpec sweep, int index, Format format, CancellationToken cancellation)
    {
        var (line, problem) = sweep.At(index);

        try
        {
            var solution = await admission.RunPatientlyAsync(Solve, cancellation);
            return holding.TryHoldResult(solution.Bytes()) ? line with { Result = solution } : null;
        }
        catch (Exception error) when (error is not OperationCanceledException)
        {
            return line with { Problem = ErrorBody.Of(error) };
        }

        IExperimentResult Solve() =>
            problem is PdeSpec pde
                ? solver.Solve(pde.For(format), cancellation)
                : solver.Solve(((ProblemSpec)problem).For(format), cancellation);
    }
}
