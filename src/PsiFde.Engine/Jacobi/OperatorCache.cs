using System.Collections.Concurrent;
using PsiFde.Engine.Numerics;

namespace PsiFde.Engine.Jacobi;

/// <summary>
/// Quadrature rules and operator matrices on the reference interval, shared by every ψ, domain and thread.
/// An entry is built once however many requests race for it, and the least recently used go when the cache is full.
/// </summary>
internal sealed class OperatorCache(long capacityBytes)
{
    // A scan over orders adds small entries without end. This keeps them from filling the whole capacity.
    private const int CapacityEntries = 2048;

    private readonly ConcurrentDictionary<Key, Entry> entries = new();
    private readonly Lock bookkeeping = new();
    private long bytes,
        hits,
        builds;

    public long Bytes => Interlocked.Read(ref bytes);

    public long Hits => Interlocked.Read(ref hits);

    public long Builds => Interlocked.Read(ref builds);

    public QuadratureRule Rule(RuleKind kind, JacobiFamily family, int count) =>
        Get(
            new(nameof(Rule), count, family, Variant: (int)kind),
            static key => QuadratureRule.Create((RuleKind)key.Variant, key.Family, key.Count),
            static rule => 16L * rule.Count
        );

    public Matrix Matrix(Key key, Func<Key, Matrix> build) => Get(key, build, static matrix => matrix.Bytes);

    /// <summary><paramref name="build"/> must depend on the key alone, and no caller may change what it returns.</summary>
    public T Get<T>(Key key, Func<Key, T> build, Func<T, long> measure)
        where T : class
    {
        var entry = entries.GetOrAdd(key, static _ => new Entry());
        entry.LastUsed = Builds;
        if (Volatile.Read(ref entry.Value) is null)
        {
            lock (entry)
            {
                if (entry.Value is null)
                {
                    var value = build(key);
                    Volatile.Write(ref entry.Value, value);
                    Admit(entry, measure(value) + 256);
                    return value;
                }
            }
        }

        Interlocked.Increment(ref hits);
        return (T)entry.Value!;
    }

    private void Admit(Entry entry, long size)
    {
        lock (bookkeeping)
        {
            (entry.Bytes, entry.LastUsed) = (size, Interlocked.Increment(ref builds));
            long total = bytes + size;
            int count = entries.Count;
            if (total > capacityBytes || count > CapacityEntries)
            {
                // Making a quarter free at once spreads the cost of sorting.
                foreach (
                    var (key, old) in entries
                        .ToArray()
                        .Where(pair => pair.Value.Bytes > 0)
                        .OrderBy(pair => size > capacityBytes && pair.Value == entry ? -1 : pair.Value.LastUsed)
                )
                {
                    if (total > capacityBytes / 4 * 3 || count > CapacityEntries / 4 * 3)
                    {
                        entries.TryRemove(key, out _);
                        (total, count) = (total - old.Bytes, count - 1);
                    }
                }
            }

            Interlocked.Exchange(ref bytes, total);
        }
    }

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
        public long Bytes,
            LastUsed;
    }
}
