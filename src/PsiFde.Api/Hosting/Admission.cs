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
    private static readonly TimeSpan QuickCheck = TimeSpan.FromMilliseconds(25);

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

        // Solves occupy pool threads. With threads to spare, /health and refusals never wait for the pool to grow.
        ThreadPool.GetMinThreads(out int workers, out int ports);
        ThreadPool.SetMinThreads(Math.Max(workers, 2 * limits.Solves + 6), ports);
    }

    public long Waiting => limiter.GetStatistics()!.CurrentQueuedCount;

    /// <summary>Runs work under a permit. A <paramref name="spec"/> that would have to wait is checked first, so that a typo is answered at once.</summary>
    public async ValueTask<T> RunAsync<T>(RequestSpec? spec, Func<T> work, CancellationToken cancellation)
    {
        using (var immediate = limiter.AttemptAcquire())
        {
            if (immediate.IsAcquired)
            {
                return work();
            }
        }

        if (spec is not null && QuickFaults(spec) is { Count: > 0 } faults)
        {
            throw new InvalidRequestException(faults);
        }

        using var lease = await limiter.AcquireAsync(1, cancellation);
        return lease.IsAcquired ? work() : throw new BusyException();
    }

    /// <summary>The faults that can be found in a moment. This runs without a permit, so it gives up on a large request.</summary>
    public IReadOnlyList<Fault> QuickFaults(RequestSpec spec)
    {
        using var timeout = new CancellationTokenSource(IsSaturated ? QuickCheck : TimeSpan.FromSeconds(2));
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

    /// <summary>With a core free, a check may take longer, as the first one does while its code is compiled.</summary>
    private bool IsSaturated => limiter.GetStatistics()!.CurrentAvailablePermits == 0;
}
