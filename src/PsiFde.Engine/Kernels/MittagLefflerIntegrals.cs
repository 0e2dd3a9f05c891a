using System.Numerics.Tensors;
using PsiFde.Engine.Jacobi;
using PsiFde.Engine.Numerics;

namespace PsiFde.Engine.Kernels;

/// <summary>
/// A <see cref="MittagLefflerKernel"/> on the Legendre polynomials of one element, as the sum of what its exponentials
/// do to them. Inside the element its order must be 1 or 0.
/// </summary>
internal sealed class MittagLefflerIntegrals(MittagLefflerKernel kernel, int count) : IElementIntegrals
{
    /// <summary>Modes that decay within this share of a stretch add nothing to an integral over it.</summary>
    private const double ShortestShare = 1e-16;

    /// <summary>Evenly spaced rows or points give a few lengths again and again.</summary>
    private const int MostLengths = 256;

    /// <summary>
    /// Up to this c t^μ the kernel's power series does not cancel, and is far quicker than its modes.
    /// </summary>
    private const double SeriesReach = 0.5;

    /// <summary>Within that reach, so many terms leave less than a rounding.</summary>
    private const int SeriesTerms = 58;

    private readonly MittagLefflerKernel integral = kernel with { Order = 1 };
    private readonly Dictionary<double, double[]> momentsByLength = [];
    private readonly Dictionary<(double Order, int Octave), (double[] Rates, double[] Weights)> modes = [];

    private (double[] Rates, double Size, Matrix Moments) latest = ([], 0, new(0, 0));

    /// <summary>Row n holds the moments of (1 − y)^(nμ)/Γ(nμ + 1) on [0, 1].</summary>
    private Matrix PowerMoments => field ??= BuildPowerMoments();

    public void Inside(double size, double distance, Span<double> values)
    {
        values.Clear();
        if (distance > 0)
        {
            double share = distance / size;
            var parts = LegendreRestriction.Of(centre: share - 1, radius: share, count);
            double[] moments = MomentsUpTo(distance);
            for (int k = 0; k < count; k++)
            {
                values[k] = Vectors.Dot(parts.Row(k), moments);
            }
        }

        if (kernel.Order == 0)
        {
            Differentiate(size, distance, values);
        }
    }

    public void Beyond(double size, double gap, Span<double> values) => Moments(kernel, size, gap).CopyTo(values);

    /// <summary>(K Pₖ)′ = K Pₖ′ + Pₖ(−1) k(t), and P′ₖ₊₁ = P′ₖ₋₁ + (2k + 1) Pₖ.</summary>
    private void Differentiate(double size, double distance, Span<double> values)
    {
        double[] slopes = new double[count];
        for (int k = 0; k + 1 < count; k++)
        {
            slopes[k + 1] = (k == 0 ? 0 : slopes[k - 1]) + (2 * k + 1) * values[k];
        }

        double atStart = integral.OnPower(-1, 1, distance);
        for (int k = 0; k < count; k++)
        {
            values[k] = 2 * slopes[k] / size + (k % 2 == 0 ? atStart : -atStart);
        }
    }

    private double[] MomentsUpTo(double length)
    {
        double argument = kernel.C * Math.Pow(length, kernel.Mu);
        if (argument <= SeriesReach)
        {
            return MomentsBySeries(length, argument);
        }

        if (momentsByLength.Count == MostLengths)
        {
            momentsByLength.Clear();
        }

        return momentsByLength.TryGetValue(length, out double[]? known)
            ? known
            : momentsByLength[length] = Moments(integral, length, gap: 0);
    }

    /// <summary>Horner's rule in −c t^μ.</summary>
    private double[] MomentsBySeries(double length, double argument)
    {
        double[] moments = new double[count];
        for (int n = SeriesTerms - 1; n >= 0; n--)
        {
            TensorPrimitives.MultiplyAdd(moments, -argument, PowerMoments.Row(n), moments);
        }

        TensorPrimitives.Multiply(moments, length, moments);
        return moments;
    }

    /// <summary>
    /// For the power p, moment 0 is 1/Γ(p + 2), and moment k + 1 is (k − p)/(k + p + 2) times moment k.
    /// </summary>
    private Matrix BuildPowerMoments()
    {
        var moments = new Matrix(SeriesTerms, count);
        for (int n = 0; n < SeriesTerms; n++)
        {
            double power = n * kernel.Mu;
            moments[n, 0] = Gamma.Reciprocal(power + 2);
            for (int k = 0; k + 1 < count; k++)
            {
                moments[n, k + 1] = moments[n, k] * (k - power) / (k + power + 2);
            }
        }

        return moments;
    }

    /// <summary>Σⱼ wⱼ e^(−sⱼ·gap) · size · Mₖ(sⱼ · size), for each k.</summary>
    private double[] Moments(MittagLefflerKernel of, double size, double gap)
    {
        var (rates, weights) = ModesFor(of, gap + size);

        double[] decayed = new double[rates.Length];

        TensorPrimitives.Multiply(rates, -gap, decayed);
        TensorPrimitives.Exp(decayed, decayed);
        TensorPrimitives.Multiply(decayed, weights, decayed);

        var ofModes = MomentsOfModes(rates, size);

        double[] moments = new double[count];
        for (int k = 0; k < count; k++)
        {
            moments[k] = size * Vectors.Dot(ofModes.Row(k), decayed);
        }

        return moments;
    }

    /// <summary>Mₖ(sⱼ · size), a row for each k. Points that follow one another lie beyond the same element.</summary>
    private Matrix MomentsOfModes(double[] rates, double size)
    {
        if (latest.Rates != rates || latest.Size != size)
        {
            double[] z = new double[rates.Length];
            TensorPrimitives.Multiply(rates, size, z);
            var moments = latest.Rates == rates ? latest.Moments : new(count, z.Length);
            ExponentialMoments.Fill(z, count, moments.Data);
            latest = (rates, size, moments);
        }

        return latest.Moments;
    }

    /// <summary>The modes that count for lags up to this one. They serve a whole octave of such lags.</summary>
    private (double[] Rates, double[] Weights) ModesFor(MittagLefflerKernel of, double longest)
    {
        int octave = Math.ILogB(longest);
        if (!modes.TryGetValue((of.Order, octave), out var found))
        {
            var sum = of.Exponentials(Math.ScaleB(2, octave));
            var spectrum = sum.Spectrum!;

            // Most of a sharp kernel lies within 1 − μ of its start, however long the stretch.
            int modeCount = spectrum.CountAt(ShortestShare * Math.Min(Math.ScaleB(1, octave), 1 - of.Mu));
            found = ([.. Enumerable.Range(0, modeCount).Select(spectrum.Rate)], sum.Weights(modeCount).ToArray());
            modes[(of.Order, octave)] = found;
        }

        return found;
    }
}
