using System.Numerics;
using PsiFde.Engine.Numerics;

namespace PsiFde.Engine.Kernels;

/// <summary>
/// Mₖ(z) = ∫₀¹ e^(−z(1−y)) Pₖ(2y − 1) dy, a scaled modified spherical Bessel function: Mₖ₊₁ = Mₖ₋₁ − (4k + 2) Mₖ/z.
/// The recurrence is stable upward only while k² is below z. It runs on a register of z at a time.
/// </summary>
internal static class ExponentialMoments
{
    /// <summary>Moments below this are set to 0, so that no product is a subnormal number, which is slow.</summary>
    private const double SmallestMoment = 1e-30;

    /// <summary>The downward recurrence starts so many terms beyond where its error bound asks.</summary>
    private const int SpareTerms = 6;

    /// <summary>Writes a row for each of <paramref name="count"/> degrees, and a column for each rising z.</summary>
    public static void Fill(ReadOnlySpan<double> z, int count, Span<double> moments)
    {
        Span<Vector<double>> lanes = stackalloc Vector<double>[count];
        int first = 0;
        while (first < z.Length)
        {
            bool isUpward = z[first] > count * count;
            int width = Math.Min(Vector<double>.Count, z.Length - first);
            while (!isUpward && z[first + width - 1] > count * count)
            {
                width--;
            }

            Recur(z.Slice(first, width), isUpward, lanes);
            for (int k = 0; k < count; k++)
            {
                var row = moments.Slice(k * z.Length + first, width);
                if (lanes[k].TryCopyTo(row))
                {
                    continue;
                }

                for (int lane = 0; lane < row.Length; lane++)
                {
                    row[lane] = lanes[k][lane];
                }
            }

            first += width;
        }
    }

    private static void Recur(ReadOnlySpan<double> z, bool isUpward, Span<Vector<double>> values)
    {
        Span<double> padded = stackalloc double[Vector<double>.Count];
        Span<double> lost = stackalloc double[Vector<double>.Count];
        for (int lane = 0; lane < padded.Length; lane++)
        {
            padded[lane] = z[Math.Min(lane, z.Length - 1)];
            lost[lane] = padded[lane] > Modes.Forgotten ? 1 : -Floating.ExpM1(-padded[lane]);
        }

        values[0] = new Vector<double>(lost) / new Vector<double>(padded);
        if (values.Length == 1)
        {
            return;
        }

        if (isUpward)
        {
            RecurUpward(new(padded), new(lost), values);
        }
        else
        {
            int kept = Math.Min(values.Length, CountAboveSmallest(padded[^1]));
            RecurDownward(new(padded), values[..kept]);
            values[kept..].Clear();
        }
    }

    /// <summary>Each moment is below z/6 times the one before, so a slow mode has only a few.</summary>
    private static int CountAboveSmallest(double z) =>
        z is > 0 and < 1 ? 2 + Math.ILogB(SmallestMoment) / (Math.ILogB(z) - 1) : int.MaxValue;

    /// <summary>From M₀ and 1 − e^(−z).</summary>
    private static void RecurUpward(Vector<double> z, Vector<double> lost, Span<Vector<double>> values)
    {
        values[1] = (new Vector<double>(2) - lost - 2 * values[0]) / z;
        var reciprocal = Vector<double>.One / z;
        for (int k = 1; k + 1 < values.Length; k++)
        {
            values[k + 1] = values[k - 1] - (4.0 * k + 2) * reciprocal * values[k];
        }
    }

    /// <summary>Miller's method, as a continued fraction for Mₖ/Mₖ₋₁.</summary>
    private static void RecurDownward(Vector<double> z, Span<Vector<double>> values)
    {
        // Mₖ falls like e^(−k²/z), so the error of starting at K has shrunk by e^(−2(K² − k²)/z) at k.
        int count = values.Length;
        int start = (int)Math.Sqrt(count * count + Modes.Forgotten / 2 * z[Vector<double>.Count - 1]) + SpareTerms;
        var quotient = Vector<double>.Zero;
        for (int k = start; k > 0; k--)
        {
            quotient = z / (new Vector<double>(4 * k + 2) + z * quotient);
            if (k < count)
            {
                values[k] = quotient;
            }
        }

        for (int k = 1; k < count; k++)
        {
            var isNegligible = Vector.LessThan(values[k - 1], new(SmallestMoment));
            values[k] = Vector.ConditionalSelect(isNegligible, Vector<double>.Zero, values[k] * values[k - 1]);
        }
    }
}
