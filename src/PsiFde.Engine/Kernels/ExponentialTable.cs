using System.Numerics.Tensors;
using PsiFde.Engine.Numerics;

namespace PsiFde.Engine.Kernels;

/// <summary>
/// What the <see cref="Modes"/> e^(−st) do on an element of size h, as functions of z = s·h. The rates are s = 2^(n/3),
/// so one table serves all sizes with the same binary mantissa, and every kernel.
/// </summary>
internal sealed class ExponentialTable
{
    /// <summary>Below the z of this lattice index, 2⁻⁵⁷, e^(−z) rounds to 1.</summary>
    public const int LowestIndex = -171;

    /// <summary>e⁻⁴⁰ is 4e-18. A mode that has decayed so far by the element's first point is left out.</summary>
    private const double Forgotten = 40;

    /// <summary>Exponents are cut off here, so that no product is a subnormal number, which is slow.</summary>
    private const double LargestExponent = 100;

    /// <summary>Moments below this are set to 0, for the same reason.</summary>
    private const double SmallestMoment = 1e-30;

    private readonly double[] z;
    private readonly int momentCount;

    /// <summary>For z = mantissa · 2^(n/3), from n = <paramref name="firstIndex"/> on.</summary>
    public ExponentialTable(double mantissa, double[] fractions, int momentCount, int firstIndex)
    {
        this.momentCount = momentCount;
        FirstIndex = firstIndex;
        int lastIndex = (int)Math.Ceiling(Modes.PerOctave * Math.Log2(Forgotten / (fractions[0] * mantissa)));
        z = new double[lastIndex - firstIndex + 1];
        Decay = new(z.Length, fractions.Length);
        DecayAcross = new double[z.Length];
        for (int n = 0; n < z.Length; n++)
        {
            z[n] = mantissa * Modes.Rate(firstIndex + n);
            TensorPrimitives.Multiply(fractions, -z[n], Decay.Row(n));
            DecayAcross[n] = z[n] > LargestExponent ? 0 : Math.Exp(-z[n]);
        }

        TensorPrimitives.Max(Decay.Data, -LargestExponent, Decay.Data);
        TensorPrimitives.Exp(Decay.Data, Decay.Data);
    }

    public int FirstIndex { get; }

    public int Count => z.Length;

    /// <summary>e^(−z·fraction): a row for each z, a column for each point.</summary>
    public Matrix Decay { get; }

    /// <summary>e^(−z).</summary>
    public double[] DecayAcross { get; }

    /// <summary>
    /// See <see cref="MomentsAt"/>: a row for each degree, a column for each z. A last element needs none.
    /// </summary>
    public Matrix Moments => field ??= BuildMoments();

    public long Bytes => Decay.Bytes + sizeof(double) * (momentCount + 2L) * Count;

    /// <summary>
    /// Mₖ = ∫₀¹ e^(−z(1−y)) Pₖ(2y − 1) dy, a scaled modified spherical Bessel function: Mₖ₊₁ = Mₖ₋₁ − (4k + 2) Mₖ/z.
    /// The recurrence is stable upward only while k² is below z.
    /// </summary>
    public static void MomentsAt(double z, Span<double> values)
    {
        values[0] = -Floating.ExpM1(-z) / z;
        if (z > values.Length * values.Length)
        {
            RecurUpward(z, values);
        }
        else
        {
            RecurDownward(z, values);
        }
    }

    private static void RecurUpward(double z, Span<double> values)
    {
        if (values.Length > 1)
        {
            values[1] = (1 + Math.Exp(-z) - 2 * values[0]) / z;
        }

        double reciprocal = 1 / z;
        for (int k = 1; k + 1 < values.Length; k++)
        {
            values[k + 1] = values[k - 1] - (4 * k + 2) * reciprocal * values[k];
        }
    }

    /// <summary>Miller's method, as a continued fraction for Mₖ/Mₖ₋₁.</summary>
    private static void RecurDownward(double z, Span<double> values)
    {
        // Mₖ falls like e^(−k²/z), so the error of starting at K has shrunk by e^(−2(K² − k²)/z) at k.
        const int SpareTerms = 6;
        int count = values.Length;
        int start = (int)Math.Sqrt(count * count + Forgotten / 2 * z) + SpareTerms;
        double quotient = 0;
        for (int k = start; k > 0; k--)
        {
            quotient = z / (4 * k + 2 + z * quotient);
            if (k < count)
            {
                values[k] = quotient;
            }
        }

        for (int k = 1; k < count; k++)
        {
            values[k] = values[k - 1] < SmallestMoment ? 0 : values[k] * values[k - 1];
        }
    }

    private Matrix BuildMoments()
    {
        var byRate = new Matrix(z.Length, momentCount);
        for (int n = 0; n < z.Length; n++)
        {
            MomentsAt(z[n], byRate.Row(n));
        }

        return byRate.Transpose();
    }
}
