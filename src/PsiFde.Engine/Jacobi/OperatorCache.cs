using System.Collections.Concurrent;
using PsiFde.Engine.Numerics;

namespace PsiFde.Engine.Jacobi;

/// <summary>
/// Quadrature rules and operator matrices on the reference interval, shared by every ψ, domain and thread.
/// An entry is built once however many requests race for it, and the least recently used go when the cache is full.
/// </summary>
internal sealed class OperatorCache(long capacityBytes)
{
    /// <summary>A scan over orders adds small entries without end. This keeps them from filling the capacity.</summary>
    private const int CapacityEntries = 2048;

    /// <summary>An allowance for an entry's key, its place in the dictionary and the headers of its objects.</summary>
    private const int OverheadBytes = 256;

    /// <summary>A rule holds a node and a weight for each point.</summary>
    private const long RuleBytesPerPoint = 2 * sizeof(double);

    private readonly ConcurrentDictionary<Key, Entry> entries = new();
    private readonly Lock bookkeeping = new();
    private long bytes;
    private long hits;
    private long builds;

    public long Bytes => Interlocked.Read(ref bytes);

    public int Count => entries.Count;

    public long Hits => Interlocked.Read(ref hits);

    public long Builds => Interlocked.Read(ref builds);

    public QuadratureRule Rule(RuleKind kind, JacobiFamily family, int count) =>
        Get(
            new(nameof(Rule), count, family, Variant: (int)kind),
            static key => QuadratureRule.Create((RuleKind)key.Variant, key.Family, key.Count),
            static rule => RuleBytesPerPoint * rule.Count
        );

    public Matrix Matrix(Key key, Func<Key, Matrix> build) => Get(key, build, static matrix => matrix.Bytes);

    /// <summary>
    /// <paramref name="build"/> must depend on the key alone, and no caller may change what it returns.
    /// </summary>
    public T Get<T>(Key key, Func<Key, T> build, Func<T, long> measure)
        where T : class
    {
        var entry = entries.GetOrAdd(key, static _ => new Entry());
        entry.LastUsed = Builds;
        if (Volatile.Read(ref entry.Value) is null)
        {
            lock (entry)
            {
                if (entry.IsAbandoned)
                {
                    return Get(key, build, measure);
                }

                if (entry.Value is null)
                {
                    var value = BuildOrAbandon(key, entry, build);
                    Volatile.Write(ref entry.Value, value);
                    Admit(entry, measure(value) + OverheadBytes);
                    return value;
                }
            }
        }

        Interlocked.Increment(ref hits);
        return (T)entry.Value!;
    }

    /// <summary>Three quarters of a capacity. Making a quarter free at once spreads the cost of sorting.</summary>
    private static long LowWaterMark(long capacity) => capacity / 4 * 3;

    /// <summary>An empty entry would never be evicted, so a build that fails takes its entry out.</summary>
    private T BuildOrAbandon<T>(Key key, Entry entry, Func<Key, T> build)
    {
        try
        {
            return build(key);
        }
        catch
        {
            entry.IsAbandoned = true;
            entries.TryRemove(KeyValuePair.Create(key, entry));
            throw;
        }
    }

    private void Admit(Entry entry, long size)
    {
        lock (bookkeeping)
        {
            entry.Bytes = size;
            entry.LastUsed = Interlocked.Increment(ref builds);
            long total = bytes + size;
            if (total > capacityBytes || entries.Count > CapacityEntries)
            {
                total = Evict(total, newest: entry);
            }

            Interlocked.Exchange(ref bytes, total);
        }
    }

    /// <summary>Removes entries down to the low-water marks, and returns the bytes that are left.</summary>
    private long Evict(long total, Entry newest)
    {
        // An entry that can never fit goes first, or it would push out all the others before it went.
        bool newestFits = newest.Bytes <= capacityBytes;
        long Rank(Entry entry) => entry == newest && !newestFits ? -1 : entry.LastUsed;

        var snapshot = entries.ToArray();
        var admitted = snapshot.Where(pair => pair.Value.Bytes > 0);
        int count = snapshot.Length;
        foreach (var (key, entry) in admitted.OrderBy(pair => Rank(pair.Value)))
        {
            if (total <= LowWaterMark(capacityBytes) && count <= LowWaterMark(CapacityEntries))
            {
                break;
            }

            entries.TryRemove(key, out _);
            total -= entry.Bytes;
            count--;
        }

        return total;
    }

    /// <summary>All that an entry depends on. The meaning of the variant is up to whoever names the entry.</summary>
    internal readonly record struct Key(
        string What,
        int Count,
        JacobiFamily Family = default,
        double Order = 0,
        int Variant = 0
    );

    private sealed class Entry
    {
        public object? Value;

        /// <summary>Its build failed. Whoever waited for it starts again with a new entry.</summary>
        public bool IsAbandoned;

        /// <summary>0 until the entry is built and admitted.</summary>
        public long Bytes;

        /// <summary>The number of builds so far at its last use. Only builds evict, so that is clock enough.</summary>
        public long LastUsed;
    }
}
