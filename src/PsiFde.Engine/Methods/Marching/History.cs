using System.Numerics.Tensors;
using PsiFde.Engine.Kernels;
using PsiFde.Engine.Numerics;

namespace PsiFde.Engine.Methods.Marching;

/// <summary>
/// All that the finished elements of one φ contribute to its integrals, kept as Yₘⱼ = ∫ (t − r)^m e^(−sⱼ(t−r)) φ(r) dr
/// at the current t. An element costs the same however many came before, so the cost grows linearly with the horizon.
/// </summary>
internal sealed class History
{
    private readonly double[][] states;
    private readonly Matrix last;
    private readonly double[] fractions,
        sums,
        moments;
    private readonly int lowest;
    private double[] weighted = [];
    private double lastSize;
    private int valid = 1;

    /// <summary>For kernels with powers of t up to <paramref name="power"/>, on elements with points at these fractions.</summary>
    public History(int power, double[] fractions, double horizon)
    {
        (this.fractions, lowest, sums) = (fractions, Modes.LowestIndex(horizon), new double[fractions.Length]);
        states = [.. Enumerable.Range(0, power + 1).Select(_ => new double[1])];
        (last, moments) = (new(power + 1, fractions.Length + power), new double[fractions.Length + power]);
    }

    /// <summary>Adds the integral of the past at the points of the next element. The table is null if all orders are whole.</summary>
    public void AddTo(Span<double> values, ExponentialSum kernel, double size, ExponentialTable? table)
    {
        if (lastSize == 0)
        {
            return;
        }

        var (flat, skipped, count) = Window(size, kernel.IsPolynomial ? null : table);
        var weights = kernel.Weights(count);
        double binomial = 1;
        for (int m = kernel.Power; m >= 0; binomial *= m / (kernel.Power - m + 1.0), m--)
        {
            sums.AsSpan().Fill(Vectors.Dot(weights[..flat], states[m]));
            if (count > flat)
            {
                TensorPrimitives.Multiply(weights[flat..], states[m].AsSpan(flat..count), weighted);
                Vectors.AddRows(
                    1,
                    weighted.AsSpan(0, count - flat),
                    table!.Decay.Data.AsSpan(skipped * sums.Length),
                    sums.Length,
                    sums
                );
            }

            for (int i = 0; i < values.Length; i++)
            {
                values[i] +=
                    m == kernel.Power ? sums[i] : binomial * Math.Pow(size * fractions[i], kernel.Power - m) * sums[i];
            }
        }
    }

    /// <summary>Moves t past an element on which φ has these Legendre coefficients times <paramref name="factor"/>.</summary>
    public void Append(double size, ReadOnlySpan<double> coefficients, double factor, ExponentialTable? table)
    {
        var (flat, skipped, count) = Window(size, table);
        last.Row(0).Clear();
        TensorPrimitives.Multiply(coefficients, factor * size, last.Row(0));
        for (int m = 1; m < states.Length; m++)
        {
            MultiplyByDistance(last.Row(m - 1), size, last.Row(m));
        }

        for (int m = states.Length - 1; m >= 0; m--)
        {
            var state = states[m].AsSpan(0, count);
            double shift = 1;
            for (int lower = m - 1; lower >= 0; lower--)
            {
                shift *= size * (lower + 1) / (m - lower);
                Vectors.AddScaled(shift, states[lower].AsSpan(0, count), state);
            }

            TensorPrimitives.Add(state[..flat], last[m, 0], state);
            if (count > flat)
            {
                TensorPrimitives.Multiply(state[flat..], table!.Across.AsSpan(skipped), state[flat..]);
                Vectors.AddRows(
                    1,
                    last.Row(m)[..(coefficients.Length + m)],
                    table.Moments.Data.AsSpan(skipped),
                    table.Count,
                    state[flat..]
                );
            }
        }

        (valid, lastSize) = (count, size);
    }

    /// <summary>The first n for which a table must hold z = mantissa · 2^(n/3), for an element of this size.</summary>
    public static int FirstNeeded(double size, double horizon) =>
        Math.Max(ExponentialTable.Lowest, Modes.LowestIndex(horizon) + 3 * Math.ILogB(size));

    /// <summary>Times the distance to the element's end, size · (1 − s)/2, by (2k + 1) s Pₖ = (k + 1) Pₖ₊₁ + k Pₖ₋₁.</summary>
    private static void MultiplyByDistance(ReadOnlySpan<double> series, double size, Span<double> product)
    {
        for (int k = 0; k < series.Length; k++)
        {
            double below = k == 0 ? 0 : series[k - 1] * k / (2 * k - 1),
                above = k + 1 == series.Length ? 0 : series[k + 1] * (k + 1) / (2 * k + 3);
            product[k] = size * (series[k] - below - above) / 2;
        }
    }

    /// <summary>The modes that do not decay on an element, the table's rows below the next mode, and all modes that matter. Brings those up to date.</summary>
    private (int Flat, int Skipped, int Count) Window(double size, ExponentialTable? table)
    {
        if (table is null)
        {
            return (1, 0, 1);
        }

        int firstRow = lowest + 3 * Math.ILogB(size) - table.First,
            count = table.Count - firstRow + 1;
        if (weighted.Length < count)
        {
            weighted = new double[count + 24];
            for (int m = 0; m < states.Length; m++)
            {
                Array.Resize(ref states[m], weighted.Length);
            }
        }

        // Modes that were too fast for the last element remember nothing but that element.
        for (; valid < count && lastSize > 0; valid++)
        {
            ExponentialTable.MomentsAt(Modes.Rate(lowest + valid - 1) * lastSize, moments);
            for (int m = 0; m < states.Length; m++)
            {
                states[m][valid] = Vectors.Dot(moments, last.Row(m));
            }
        }

        return (1 + Math.Max(0, -firstRow), Math.Max(0, firstRow), count);
    }
}
