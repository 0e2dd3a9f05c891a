using System.Diagnostics;

namespace PsiFde.Engine.Numerics;

/// <summary>What one request may spend: time, memory and cores. Every long loop calls <see cref="Check"/>.</summary>
internal sealed class Budget(double seconds, long bytes, Func<int> idleCores, CancellationToken cancellation)
{
    /// <summary>Time to write out an answer that is in hand, yet too little for a caller to notice.</summary>
    private const double GraceSeconds = 0.03;

    /// <summary>Spreads the cost of reading the clock over many short steps.</summary>
    private const int StepsPerCheck = 64;

    private const int BytesPerMegabyte = 1 << 20;

    private readonly long started = Stopwatch.GetTimestamp();
    private double grace;

    public static Budget Unlimited => new(double.PositiveInfinity, long.MaxValue, () => 0, CancellationToken.None);

    /// <summary>What the request's functions have spent of its accuracy.</summary>
    public Doubts Doubts { get; } = new();

    public RuleLevel Rules { get; } = new();

    public long Bytes => bytes;

    public double Milliseconds => Stopwatch.GetElapsedTime(started).TotalMilliseconds;

    public bool IsSpent =>
        cancellation.IsCancellationRequested
        || Stopwatch.GetTimestamp() - started > (seconds + grace) * Stopwatch.Frequency;

    /// <summary>Allows a moment more, to write out the best answer once the time is up.</summary>
    public void GrantGrace() => grace = GraceSeconds;

    /// <summary>Throws if the request is cancelled or its time is up.</summary>
    public void Check()
    {
        if (IsSpent)
        {
            cancellation.ThrowIfCancellationRequested();
            throw new NoAnswerException(
                NoAnswerException.TimeLimit,
                $"No answer was finished within the time limit of {seconds} s (Seconds). "
                    + $"Loosen the tolerance, shorten the domain or lower the degree."
            );
        }
    }

    /// <summary>For loops whose steps are too short to read the clock in each.</summary>
    public void CheckEvery(int step)
    {
        if (step % StepsPerCheck == StepsPerCheck - 1)
        {
            Check();
        }
    }

    /// <summary>The same for a piece of <see cref="For"/>, which must not throw.</summary>
    public bool IsSpentEvery(int step) => step % StepsPerCheck == StepsPerCheck - 1 && IsSpent;

    /// <summary>Whether so many doubles fit in the memory limit, and in one array.</summary>
    public bool Affords(double doubles) => sizeof(double) * doubles <= bytes && doubles < Array.MaxLength;

    /// <summary>
    /// Throws unless so many doubles are affordable. The message starts with <paramref name="what"/>.
    /// </summary>
    public void Require(double doubles, string what)
    {
        if (Affords(doubles))
        {
            return;
        }

        double megabytes = Math.Ceiling(sizeof(double) * doubles / BytesPerMegabyte);
        throw new NoAnswerException(
            NoAnswerException.Unsupported,
            $"{what} would take {megabytes} MB, and the limit for one solve is {bytes / BytesPerMegabyte} MB "
                + $"(SolveMegabytes). "
                + $"Make the problem smaller, or raise SolveMegabytes."
        );
    }

    /// <summary>Runs independent pieces of work, on idle cores too when the work is large.</summary>
    public void For(int count, bool large, Action<int> piece)
    {
        int threads = large ? Math.Min(count, 1 + idleCores()) : 1;
        if (threads > 1)
        {
            ForInParallel(count, threads, piece);
            return;
        }

        for (int i = 0; i < count; i++)
        {
            Check();
            piece(i);
        }
    }

    /// <summary>Workers skip their pieces and the caller throws, since Parallel.For would wrap the exception.</summary>
    private void ForInParallel(int count, int threads, Action<int> piece)
    {
        void RunUnlessSpent(int index)
        {
            if (!IsSpent)
            {
                piece(index);
            }
        }

        Parallel.For(0, count, new ParallelOptions { MaxDegreeOfParallelism = threads }, RunUnlessSpent);
        Check();
    }
}
