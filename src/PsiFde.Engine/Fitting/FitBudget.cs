using PsiFde.Engine.Numerics;

namespace PsiFde.Engine.Fitting;

/// <summary>The time of a fit, and the budget of each of its solves.</summary>
internal sealed class FitBudget(SolverLimits limits, Func<int> idleCores, CancellationToken cancellation)
{
    /// <summary>The search leaves the rest of the time for solving at the best values that it found.</summary>
    private const double SearchShare = 0.9;

    /// <summary>A solve that is quicker than this is not worth waking another thread for.</summary>
    private const double LeastParallelMilliseconds = 0.1;

    private const double MillisecondsPerSecond = 1000;

    private readonly Budget whole = new(limits.FitSeconds, long.MaxValue, idleCores, cancellation);
    private double seconds = SearchShare * limits.FitSeconds;
    private double lastSolveMilliseconds;
    private int solves;

    public double Milliseconds => whole.Milliseconds;

    public int Solves => solves;

    public double Limit => limits.FitSeconds;

    public bool IsSpent => SecondsLeft <= 0;

    private double SecondsLeft => seconds - Milliseconds / MillisecondsPerSecond;

    /// <summary>Frees the time that was kept back.</summary>
    public void EndSearch() => seconds = limits.FitSeconds;

    /// <summary>Throws if the fit is cancelled or its time is up.</summary>
    public void Check()
    {
        cancellation.ThrowIfCancellationRequested();
        if (IsSpent)
        {
            throw new NoAnswerException(
                NoAnswerException.TimeLimit,
                $"The model was not solved once within the limit FitSeconds, of {Limit} s. "
                    + $"Thin the table out, or shorten the domain."
            );
        }
    }

    /// <summary>A budget for reading or solving once.</summary>
    public Budget ForOne()
    {
        Check();
        return new(Math.Min(limits.Seconds, SecondsLeft), (long)limits.SolveMegabytes << 20, () => 0, cancellation);
    }

    /// <summary>Runs one solve, and counts it.</summary>
    public T Solve<T>(Func<Budget, T> solve)
    {
        var budget = ForOne();
        Interlocked.Increment(ref solves);
        var result = solve(budget);
        Volatile.Write(ref lastSolveMilliseconds, budget.Milliseconds);
        return result;
    }

    /// <summary>
    /// Runs independent pieces of work that solve. Time decides only where they run, never what they give.
    /// </summary>
    public void ForEach(int count, Action<int> piece)
    {
        void RunUntilStopped(int index)
        {
            try
            {
                piece(index);
            }
            catch (Exception stop) when (stop is OperationCanceledException || (stop is NoAnswerException && IsSpent))
            {
                // The check below throws it again, on the caller's thread.
            }
        }

        whole.For(count, Volatile.Read(ref lastSolveMilliseconds) > LeastParallelMilliseconds, RunUntilStopped);
        Check();
    }
}
