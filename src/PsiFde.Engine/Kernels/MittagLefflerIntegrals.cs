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

    private readonly MittagLefflerKernel integral = kernel with { Order = 1 };
    private readonly Dictionary<double, double[]> momentsByLength = [];
    private readonly Dictionary<(double Order, int Octave), (double[] Rates, double[] Weights)> modes = [];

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
        if (momentsByLength.Count == MostLengths)
        {
            momentsByLength.Clear();
        }

        return momentsByLength.TryGetValue(length, out double[]? known)
            ? known
            : momentsByLength[length] = Moments(integral, length, gap: 0);
    }

    /// <summary>Σⱼ wⱼ e^(−sⱼ·gap) · size · Mₖ(sⱼ · size), for each k.</summary>
    private double[] Moments(MittagLefflerKernel of, double size, double gap)
    {
        var (rates, weights) = ModesFor(of, gap + size);
        double[] z = new double[rates.Length];
        double[] decayed = new double[rates.Length];
        TensorPrimitives.Multiply(rates, size, z);
        TensorPrimitives.Multiply(rates, -gap, decayed);
        TensorPrimitives.Exp(decayed, decayed);
        TensorPrimitives.Multiply(decayed, weights, decayed);

        var ofModes = new Matrix(count, z.Length);
        ExponentialMoments.Fill(z, count, ofModes.Data);
        double[] moments = new double[count];
        for (int k = 0; k < count; k++)
        {
            moments[k] = size * Vectors.Dot(ofModes.Row(k), decayed);
        }

        return moments;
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
