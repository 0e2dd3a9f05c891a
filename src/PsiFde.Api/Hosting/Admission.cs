using System.Diagnostics.CodeAnalysis;
using System.Threading.RateLimiting;
using PsiFde.Api.Formats;
using PsiFde.Engine;

namespace PsiFde.Api.Hosting;

/// <summary>
/// About one solve a core, then a bounded queue in order of arrival. A permit covers the computing alone, so a slow
/// upload holds none, and a sweep queues for each of its solves like anyone else.
/// </summary>
internal sealed class Admission : IDisposable
{
    /// <summary>
    /// A permit has a thread for its solve, and one for the request that is read or written beside it.
    /// </summary>
    private const int ThreadsPerPermit = 2;

    /// <summary>With threads to spare, /health and refusals never wait for the pool to grow.</summary>
    private const int SpareThreads = 6;

    /// <summary>With every core taken, a check runs at the expense of the solves.</summary>
    private static readonly TimeSpan CheckTimeWhenSaturated = TimeSpan.FromMilliseconds(25);

    /// <summary>With a core free, a check may take longer, as the first one does while its code is compiled.</summary>
    private static readonly TimeSpan CheckTime = TimeSpan.FromSeconds(2);

    /// <summary>Keeps a sweep or a fit from spinning on a full queue.</summary>
    private static readonly TimeSpan RetryDelay = TimeSpan.FromMilliseconds(20);

    private readonly ConcurrencyLimiter limiter;
    private readonly Solver solver;

    public Admission(Limits limits, Solver solver)
    {
        this.solver = solver;
        limiter = new(
            new()
            {
                PermitLimit = limits.Solves,
                QueueLimit = limits.Queue,
                QueueProcessingOrder = QueueProcessingOrder.OldestFirst,
            }
        );

        // Solves occupy pool threads.
        ThreadPool.GetMinThreads(out int workers, out int ports);
        ThreadPool.SetMinThreads(Math.Max(workers, ThreadsPerPermit * limits.Solves + SpareThreads), ports);
    }

    public long Waiting => limiter.GetStatistics()!.CurrentQueuedCount;

    /// <summary>Runs work under a permit.</summary>
    /// <exception cref="BusyException">The queue is full.</exception>
    public async ValueTask<T> RunAsync<T>(Func<T> work, CancellationToken cancellation) =>
        TryRunNow(work, out var result) ? result : await RunInTurnAsync(work, cancellation);

    /// <summary>
    /// The same, but a spec that would have to wait is checked first, so that a typo is answered at once.
    /// </summary>
    public async ValueTask<T> RunAsync<T>(RequestSpec spec, Func<T> work, CancellationToken cancellation)
    {
        if (TryRunNow(work, out var result))
        {
            return result;
        }

        var faults = QuickFaults(spec);
        if (faults.Count > 0)
        {
            throw new InvalidRequestException(faults);
        }

        return await RunInTurnAsync(work, cancellation);
    }

    /// <summary>For a sweep or a fit that is under way: it waits for room in a full queue.</summary>
    public async ValueTask<T> RunPatientlyAsync<T>(Func<T> work, CancellationToken cancellation)
    {
        while (true)
        {
            try
            {
                return await RunAsync(work, cancellation);
            }
            catch (BusyException)
            {
                await Task.Delay(RetryDelay, cancellation);
            }
        }
    }

    /// <summary>
    /// The faults that can be found in a moment. This runs without a permit, so it gives up on a large request.
    /// </summary>
    public IReadOnlyList<Fault> QuickFaults(RequestSpec spec)
    {
        bool isSaturated = limiter.GetStatistics()!.CurrentAvailablePermits == 0;
        using var timeout = new CancellationTokenSource(isSaturated ? CheckTimeWhenSaturated : CheckTime);
        try
        {
            return solver.Check(spec, timeout.Token);
        }
        catch (OperationCanceledException)
        {
            return [];
        }
    }

    public void Dispose() => limiter.Dispose();

    private bool TryRunNow<T>(Func<T> work, [MaybeNullWhen(false)] out T result)
    {
        using var lease = limiter.AttemptAcquire();
        result = lease.IsAcquired ? work() : default;
        return lease.IsAcquired;
    }

    private async ValueTask<T> RunInTurnAsync<T>(Func<T> work, CancellationToken cancellation)
    {
        using var lease = await limiter.AcquireAsync(1, cancellation);
        return lease.IsAcquired ? work() : throw BusyException.QueueIsFull();
    }
}
