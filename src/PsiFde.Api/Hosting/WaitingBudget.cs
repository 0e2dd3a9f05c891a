using PsiFde.Api.Formats;

namespace PsiFde.Api.Hosting;

/// <summary>
/// The bytes of the bodies and finished results that wait, for a core or for a client. What finds no room is refused,
/// and clients that have long kept their bytes waiting are then cut off, so that a retry finds room.
/// </summary>
internal sealed class WaitingBudget(Limits limits, TimeProvider clock)
{
    /// <summary>The server buffers this much for any connection. Less is not counted, and so never refused.</summary>
    private const int LeastCounted = 64 << 10;

    /// <summary>The largest body passes in this time at 30 Mbit/s.</summary>
    private static readonly TimeSpan Patience = TimeSpan.FromSeconds(10);

    private readonly Lock gate = new();
    private readonly HashSet<Holding> holders = [];
    private readonly long capacity = (long)limits.WaitingMegabytes << 20;
    private long bodies;
    private long results;

    public long Held
    {
        get
        {
            lock (gate)
            {
                return bodies + results;
            }
        }
    }

    private TimeProvider Clock => clock;

    /// <summary>Starts the account of a request. <paramref name="abort"/> ends its connection.</summary>
    public Holding Open(Action abort) => new(this, abort);

    /// <summary>A result's size is not known before it exists, so the last one may overdraw the budget.</summary>
    private bool HasRoomForResult()
    {
        // Bodies leave only once their results have, so alone they must not bar the way.
        bool hasRoom = bodies + results < capacity || results == 0;
        if (!hasRoom)
        {
            CutOffSlowClients();
        }

        return hasRoom;
    }

    private void CutOffSlowClients()
    {
        foreach (var holder in holders.ToArray())
        {
            holder.AbortIfSlow();
        }
    }

    /// <summary>What one request holds of the budget, until it is disposed of.</summary>
    internal sealed class Holding(WaitingBudget budget, Action abort) : IDisposable
    {
        private readonly long opened = budget.Clock.GetTimestamp();
        private long body;
        private long results;
        private long? waitingSince;
        private TimeSpan waitedBefore;
        private bool isClosed;

        /// <summary>Raises what the body holds. One that is alone may be larger than the budget.</summary>
        /// <exception cref="BusyException">There is no room.</exception>
        public void HoldBody(long bytes)
        {
            if (bytes < LeastCounted)
            {
                return;
            }

            lock (budget.gate)
            {
                long others = budget.bodies + budget.results - body;
                if (others > 0 && others + bytes > budget.capacity)
                {
                    Add(-body, 0);
                    budget.CutOffSlowClients();
                    throw BusyException.NoRoom();
                }

                Add(bytes - body, 0);
            }
        }

        public bool TryHoldResult(long bytes)
        {
            if (bytes < LeastCounted)
            {
                return true;
            }

            lock (budget.gate)
            {
                bool hasRoom = budget.HasRoomForResult();
                Add(0, hasRoom ? bytes : 0);
                return hasRoom;
            }
        }

        public bool HasRoomForResult()
        {
            lock (budget.gate)
            {
                return budget.HasRoomForResult();
            }
        }

        public void ReleaseResult(long bytes)
        {
            if (bytes < LeastCounted)
            {
                return;
            }

            lock (budget.gate)
            {
                Add(0, -bytes);
            }
        }

        /// <summary>The time until the wait is disposed of counts against the client.</summary>
        public IDisposable WaitForClient()
        {
            lock (budget.gate)
            {
                waitingSince = budget.Clock.GetTimestamp();
            }

            return new Wait(this);
        }

        public void Dispose()
        {
            lock (budget.gate)
            {
                Add(-body, -results);
                isClosed = true;
            }
        }

        /// <summary>A long sweep adds up many short waits, but spends most of its time in solving.</summary>
        internal void AbortIfSlow()
        {
            if (waitingSince is not { } since)
            {
                return;
            }

            var waited = waitedBefore + budget.Clock.GetElapsedTime(since);
            if (waited > Patience && waited > budget.Clock.GetElapsedTime(opened) / 2)
            {
                budget.holders.Remove(this);
                abort();
            }
        }

        /// <summary>A solve that outlives its request adds nothing.</summary>
        private void Add(long toBody, long toResults)
        {
            if (isClosed)
            {
                return;
            }

            body += toBody;
            results += toResults;
            budget.bodies += toBody;
            budget.results += toResults;
            _ = body + results > 0 ? budget.holders.Add(this) : budget.holders.Remove(this);
        }

        private void EndWait()
        {
            lock (budget.gate)
            {
                waitedBefore += budget.Clock.GetElapsedTime(waitingSince!.Value);
                waitingSince = null;
            }
        }

        private sealed class Wait(Holding holding) : IDisposable
        {
            public void Dispose() => holding.EndWait();
        }
    }
}
