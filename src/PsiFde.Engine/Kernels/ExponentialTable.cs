using System.Numerics.Tensors;
using PsiFde.Engine.Numerics;

namespace PsiFde.Engine.Kernels;

/// <summary>
/// What the exponentials e^(−st) of a history do on an element of size h, as functions of z = s·h.
/// The rates are s = 2^(n/3), so one table serves all sizes with the same binary mantissa, and every order.
/// </summary>
internal sealed class ExponentialTable
{
    /// <summary>Below 2^(Lowest/3), e^(−z) rounds to 1.</summary>
    public const int Lowest = -171;

    private readonly double[] z;
    private readonly int moments;

    /// <summary>For z = mantissa · 2^(n/3), from n = <paramref name="first"/> until e^(−z·fraction) is negligible at the first point.</summary>
    public ExponentialTable(double mantissa, double[] fractions, int moments, int first)
    {
        (First, this.moments) = (first, moments);
        z = new double[(int)Math.Ceiling(3 * Math.Log2(40 / (fractions[0] * mantissa))) - first + 1];
        Decay = new(z.Length, fractions.Length);
        Across = new double[z.Length];
        for (int n = 0; n < z.Length; n++)
        {
            z[n] = mantissa * Modes.Rate(first + n);
            TensorPrimitives.Multiply(fractions, -z[n], Decay.Row(n));
        }

        TensorPrimitives.Max(Decay.Data, -100, Decay.Data);
        TensorPrimitives.Exp(Decay.Data, Decay.Data);
        for (int n = 0; n < z.Length; n++)
        {
            Across[n] = z[n] > 100 ? 0 : Math.Exp(-z[n]);
        }
    }

    public int First { get; }

    public int Count => z.Length;

    /// <summary>e^(−z·fraction): a row for each z, a column for each point.</summary>
    public Matrix Decay { get; }

    /// <summary>e^(−z).</summary>
    public double[] Across { get; }

    /// <summary>See <see cref="MomentsAt"/>: a row for each degree, a column for each z. The last element of a run never needs them.</summary>
    public Matrix Moments => field ??= BuildMoments();

    public long Bytes => Decay.Bytes + sizeof(double) * (moments + 2L) * Count;

    /// <summary>Mₖ = ∫₀¹ e^(−z(1−y)) Pₖ(2y − 1) dy, a scaled modified spherical Bessel function: Mₖ₊₁ = Mₖ₋₁ − (4k + 2) Mₖ/z.</summary>
    public static void MomentsAt(double z, Span<double> values)
    {
        int count = values.Length;
        values[0] = -Floating.ExpM1(-z) / z;
        if (z > count * count)
        {
            for (int k = 0; k + 1 < count; k++)
            {
                values[k + 1] =
                    k == 0 ? (1 + Math.Exp(-z) - 2 * values[0]) / z : values[k - 1] - (4 * k + 2) * values[k] / z;
            }

            return;
        }

        double quotient = 0;
        for (int k = (int)Math.Sqrt(count * count + 20 * z) + 6; k > 0; k--)
        {
            quotient = z / (4 * k + 2 + z * quotient);
            if (k < count)
            {
                values[k] = quotient;
            }
        }

        for (int k = 1; k < count; k++)
        {
            values[k] = values[k - 1] < 1e-30 ? 0 : values[k] * values[k - 1];
        }
    }

    private Matrix BuildMoments()
    {
        var byRate = new Matrix(z.Length, moments);
        for (int n = 0; n < z.Length; n++)
        {
            MomentsAt(z[n], byRate.Row(n));
        }

        return byRate.Transpose();
    }
}
