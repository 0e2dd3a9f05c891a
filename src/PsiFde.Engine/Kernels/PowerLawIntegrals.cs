using PsiFde.Engine.Jacobi;
using PsiFde.Engine.Numerics;

namespace PsiFde.Engine.Kernels;

/// <summary>
/// I^ν of the Legendre polynomials of one element, inside it and beyond it, for any real ν. Beyond it,
/// Jₖ = ∫ (z − s)^(ν−1) Pₖ(s) ds obeys (k + 1 + ν) Jₖ₊₁ = (2k + 1) z Jₖ − (k − ν) Jₖ₋₁.
/// </summary>
internal sealed class PowerLawIntegrals(double order, int count) : IElementIntegrals
{
    private readonly double reciprocalGamma = Gamma.Reciprocal(order + 1);

    private readonly WeightedJacobi closedForm = new(JacobiFamily.Legendre, order, count);

    /// <summary>At <paramref name="distance"/> from the start of an element of that size.</summary>
    public void Inside(double size, double distance, Span<double> values) =>
        closedForm.Values(2 * distance / size - 1, distance, values);

    /// <summary>At <paramref name="gap"/> past the end of an element of that size.</summary>
    public void Beyond(double size, double gap, Span<double> values)
    {
        double ratio = gap / size,
            z = 1 + 2 * ratio;
        values[0] =
            reciprocalGamma
            * (
                ratio < 1e-3 && Math.Abs(order) > 0.2
                    ? Math.Pow(gap + size, order) - Math.Pow(gap, order)
                    : -Math.Pow(gap + size, order) * Floating.ExpM1(-order * Floating.Log1P(1 / ratio))
            );

        // The wanted solution decays like e^(−k·rate), and the other grows as fast: go forward only while that is harmless.
        double rate = ratio < 0.01 ? 2 * Math.Sqrt(ratio) : Math.Log(z + Math.Sqrt(z - 1) * Math.Sqrt(z + 1));
        if (rate * values.Length < 1)
        {
            Forward(size, gap, z, values);
            return;
        }

        int kept = (int)Math.Min(values.Length, 2 + 42 / rate);
        double quotient = 0;
        for (int k = kept + (int)(19 / rate); k > 0; k--)
        {
            quotient = (k - order) / ((2 * k + 1) * z - (k + 1 + order) * quotient);
            if (k < kept)
            {
                values[k] = quotient;
            }
        }

        for (int k = 1; k < kept; k++)
        {
            values[k] *= values[k - 1];
        }

        values[kept..].Clear();
    }

    private void Forward(double size, double gap, double z, Span<double> values)
    {
        if (values.Length > 1)
        {
            values[1] =
                z * values[0]
                - 2
                    * order
                    * reciprocalGamma
                    * (Math.Pow(gap + size, order + 1) - Math.Pow(gap, order + 1))
                    / ((order + 1) * size);
        }

        for (int k = 1; k + 1 < values.Length; k++)
        {
            values[k + 1] = ((2 * k + 1) * z * values[k] - (k - order) * values[k - 1]) / (k + 1 + order);
        }
    }
}
