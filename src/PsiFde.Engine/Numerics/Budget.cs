using System.Diagnostics;

namespace PsiFde.Engine.Numerics;

/// <summary>What one request may spend: time, memory and cores. Every long loop calls <see cref="Check"/>.</summary>
internal sealed class Budget(double seconds, long bytes, Func<int> idleCores, CancellationToken cancellation)
{
    private readonly long started = Stopwatch.GetTimestamp();
    private double grace;

    public static Budget Unlimited => new(double.PositiveInfinity, long.MaxValue, () => 0, CancellationToken.None);

    public long Bytes => bytes;

    public double Milliseconds => Stopwatch.GetElapsedTime(started).TotalMilliseconds;

    public bool IsSpent =>
        cancellation.IsCancellationRequested
        || Stopwatch.GetTimestamp() - started > (seconds + grace) * Stopwatch.Frequency;

    /// <summary>Allows a moment more, to write out the best answer once the time is up.</summary>
    public void GrantGrace() => grace = 0.03;

    public void Check()
    {
        if (IsSpent)
        {
            cancellation.ThrowIfCancellationRequested();
            throw new NoAnswerException(
                NoAnswerException.TimeLimit,
                $"No answer was finished within the time limit of {seconds} s. Loosen the tolerance, shorten the domain or lower the degree."
            );
        }
    }

    /// <summary>For loops whose steps are too short to read the clock in each.</summary>
    public void CheckEvery(int step)
    {
        if (step % 64 == 63)
        {
            Check();
        }
    }

    public bool Affords(double doubles) => sizeof(double) * doubles <= bytes && doubles < Array.MaxLength;

    public void Require(double doubles, string what)
    {
        if (!Affords(doubles))
        {
            throw new NoAnswerException(
                NoAnswerException.Unsupported,
                $"{what} would take {Math.Ceiling(sizeof(double) * doubles / (1 << 20))} MB, and the limit for one solve is {bytes >> 20} MB. Make the problem smaller, or raise SolveMegabytes."
            );
        }
    }

    /// <summary>Runs independent pieces of work, on idle cores too when the work is large.</summary>
    public void For(int count, bool large, Action<int> piece)
    {
        int threads = large ? Math.Min(count, 1 + idleCores()) : 1;
        if (threads > 1)
        {
            Parallel.For(0, count, new ParallelOptions { MaxDegreeOfParallelism = threads }, i =>
            {
                if (!IsSpent)
                {
                    piece(i);
                }
            });
            Check();
            return;
        }

        for (int i = 0; i < count; i++)
        {
            Check();
            piece(i);
        }
    }
}
