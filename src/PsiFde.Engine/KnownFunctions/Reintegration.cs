using PsiFde.Engine.Numerics;

namespace PsiFde.Engine.KnownFunctions;

/// <summary>
/// Checks that f⁽ⁿ⁾ and the jumps integrate back to f. They do not where a jump went unseen, or where the formula for a
/// derivative is lost to underflow or cancellation. Across an element of size h,
/// f⁽ᵏ⁾(end) = Σⱼ f⁽ᵏ⁺ʲ⁾(start) hʲ/j! + Iⁿ⁻ᵏ f⁽ⁿ⁾, and the same with k = −1 is h times the mean of f.
/// </summary>
internal static class Reintegration
{
    /// <summary>The share of the terms' sizes that rounding may leave, over thousands of elements.</summary>
    private const double Rounding = 1e-12;

    /// <summary>The last coefficient of f only samples its noise.</summary>
    private const double NoiseMargin = 64;

    /// <summary>The first element on which the mean of f is not the one that its derivative gives, if any.</summary>
    /// <param name="mesh">f, and then f⁽ⁿ⁾.</param>
    /// <param name="jumps">For each segment, the jumps of f, …, f⁽ⁿ⁻¹⁾ at its start.</param>
    public static int? FirstMismatch(LegendreMesh mesh, double[][] jumps)
    {
        int n = jumps[0].Length;
        if (n == 0)
        {
            return null;
        }

        double floor = TypicalError(mesh);
        double[] derivatives = new double[n];
        double[] sizes = new double[n];
        for (int e = 0; e < mesh.Elements.Length; e++)
        {
            var element = mesh.Elements[e];
            for (int k = 0; k < n && element.IsFirst; k++)
            {
                derivatives[k] += jumps[element.Segment][k];
                sizes[k] += Math.Abs(jumps[element.Segment][k]);
            }

            double h = element.Size;
            var highest = mesh.Series(1, e);
            double mean = Taylor(derivatives, h, lift: 1) + Math.Pow(h, n) * Integral(highest, n + 1);
            for (int k = 0; k < n; k++)
            {
                double gain = Math.Pow(h, n - k) * Integral(highest, n - k);
                derivatives[k] = Taylor(derivatives.AsSpan(k), h, lift: 0) + gain;
                sizes[k] = Taylor(sizes.AsSpan(k), h, lift: 0) + Math.Abs(gain);
            }

            var f = mesh.Series(0, e);
            if (!double.IsFinite(mean) || Math.Abs(mean - f[0]) > floor + Rounding * sizes[0] + ErrorOf(f))
            {
                return e;
            }
        }

        return null;
    }

    private static double ErrorOf(ReadOnlySpan<double> f) => Rounding * Math.Abs(f[0]) + NoiseMargin * Math.Abs(f[^1]);

    /// <summary>The mean over the domain. Next to a zero, f may be rounded to 0 and show no noise of its own.</summary>
    private static double TypicalError(LegendreMesh mesh)
    {
        double sum = 0;
        double length = 0;
        for (int e = 0; e < mesh.Elements.Length; e++)
        {
            double error = ErrorOf(mesh.Series(0, e));
            sum += double.IsFinite(error) ? error * mesh.Elements[e].Size : 0;
            length += mesh.Elements[e].Size;
        }

        return sum / length;
    }

    /// <summary>Σ cⱼ hʲ/(j + lift)!, for a lift of 0 or 1.</summary>
    private static double Taylor(ReadOnlySpan<double> coefficients, double h, int lift)
    {
        double sum = 0;
        for (int j = coefficients.Length - 1; j >= 0; j--)
        {
            sum = coefficients[j] + sum * h / (j + 1 + lift);
        }

        return sum;
    }

    /// <summary>I^(q+1) of a series at the end of a unit element. Pₘ gives (−1)ᵐ q!/((q − m)! (q + m + 1)!).</summary>
    private static double Integral(ReadOnlySpan<double> series, int order)
    {
        double weight = Gamma.Reciprocal(order + 1);
        double sum = 0;
        for (int m = 0; m < order; m++)
        {
            sum += weight * series[m];
            weight *= -(order - 1.0 - m) / (order + 1 + m);
        }

        return sum;
    }
}
