using PsiFde.Engine.Geometry;
using PsiFde.Engine.Numerics;

namespace PsiFde.Engine.KnownFunctions;

/// <summary>
/// Gathers breakpoints in any order, joins those that differ by rounding alone, and holds them to a limit.
/// </summary>
internal sealed class Breakpoints(PsiMap map, int most)
{
    /// <summary>Two breakpoints within so many units in the last place are one.</summary>
    private const double SameUlps = 8;

    /// <summary>The relative error of an anchor's τ.</summary>
    private const double RoundingOfTau = 4 * Floating.Epsilon;

    /// <summary>ψ is evaluated at so many rows between two looks at the clock.</summary>
    private const int RowsPerCheck = 1024;

    private readonly List<Anchor> added = [];
    private Anchor[] anchors = [map.A, map.B];

    /// <summary>The rows of tables, which do not count toward the limit.</summary>
    public long Rows { get; private set; }

    /// <summary>a, the breakpoints and b, in order.</summary>
    public Anchor[] Anchors
    {
        get
        {
            Merge();
            return anchors;
        }
    }

    public void Add(Anchor anchor)
    {
        if (anchor.X >= map.A.X && anchor.X <= map.B.X)
        {
            added.Add(anchor);
        }

        if (added.Count > most + Rows)
        {
            Merge();
        }
    }

    /// <summary>Adds those of some rising points that lie inside the domain.</summary>
    public void AddRows(double[] points, Budget budget)
    {
        var inside = Spacing.Within(points, Math.BitIncrement(map.A.X), Math.BitDecrement(map.B.X));
        Rows += inside.Length;
        added.EnsureCapacity(added.Count + inside.Length);
        for (int first = 0; first < inside.Length; first += RowsPerCheck)
        {
            budget.Check();
            var batch = inside.Slice(first, Math.Min(RowsPerCheck, inside.Length - first));
            double[] rises = map.Rises(map.A, batch);
            for (int i = 0; i < batch.Length; i++)
            {
                added.Add(new(batch[i], rises[i]));
            }
        }
    }

    public void Add(BlurredZero zero)
    {
        var anchor = map.AnchorAt(zero.X);
        double inward = zero.X < (map.A.X + map.B.X) / 2 ? zero.Blur : -zero.Blur;
        double blur = Math.Abs(map.Rises(anchor, [zero.X + inward])[0]);
        Add(anchor with { Blur = blur + RoundingOfTau * anchor.Tau });
    }

    private void Merge()
    {
        if (added.Count == 0)
        {
            return;
        }

        Anchor[] all = [.. anchors[..^1], .. added, anchors[^1]];
        List<Anchor> merged = new(all.Length);
        foreach (var next in IsInOrder(all) ? all : [.. all.OrderBy(anchor => anchor.X)])
        {
            bool wouldJoinEnds = merged.Count == 1 && next.X == map.B.X;
            if (merged is [.., var last] && AreSame(last, next) && !wouldJoinEnds)
            {
                merged[^1] = Joined(last, next);
            }
            else
            {
                merged.Add(next);
            }
        }

        added.Clear();
        anchors = [.. merged];
        if (anchors.Length - 2 > most + Rows)
        {
            throw new NoAnswerException(
                NoAnswerException.Unsupported,
                $"The data has more breakpoints than the limit Events, of {most}. Shorten the domain."
            );
        }
    }

    private static bool IsInOrder(Anchor[] all)
    {
        int count = 1;
        while (count < all.Length && all[count - 1].X <= all[count].X)
        {
            count++;
        }

        return count == all.Length;
    }

    private static bool AreSame(Anchor last, Anchor next) =>
        next.X - last.X <= SameUlps * Floating.Ulp(next.X) || next.Tau - last.Tau <= last.Blur + next.Blur;

    private Anchor Joined(Anchor last, Anchor next)
    {
        var kept = next.X == map.B.X ? map.B : last;
        double rise = next.X > last.X ? Math.Abs(map.Rises(last, [next.X])[0]) : 0;
        double gap = Math.Abs(next.Tau - last.Tau) + rise;
        return kept with { Blur = Math.Max(last.Blur, next.Blur) + 2 * gap };
    }
}
