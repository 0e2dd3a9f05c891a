using PsiFde.Engine.Jacobi;
using PsiFde.Engine.Numerics;

namespace PsiFde.Engine.Kernels;

/// <summary>
/// I^ν of the Legendre polynomials of one element, inside it and beyond it, for any real ν. Beyond it,
/// Jₖ = ∫ (z − s)^(ν−1) Pₖ(s) ds obeys (k + 1 + ν) Jₖ₊₁ = (2k + 1) z Jₖ − (k − ν) Jₖ₋₁.
/// </summary>
internal sealed class PowerLawIntegrals(double order, int count) : IElementIntegrals
{
    /// <summary>
    /// With gap/size below this and |ν| above <see cref="DistinctOrder"/>, the two powers in J₀ differ by a factor
    /// of about 4 or more, so they can be subtracted.
    /// </summary>
    private const double DistinctRatio = 1e-3;

    private const double DistinctOrder = 0.2;

    /// <summary>Below this gap/size, 2√(gap/size) is arcosh z to 0.2%, and holds where z rounds to 1.</summary>
    private const double SmallRatio = 0.01;

    /// <summary>Values that have decayed by e⁻⁴², which is 6e-19, are left at zero.</summary>
    private const double NegligibleDecay = 42;

    /// <summary>The backward recurrence forgets its start like e^(−2·rate·steps), and e^(−2·19) is 3e-17.</summary>
    private const double RunInDecay = 19;

    private readonly double reciprocalGamma = Gamma.Reciprocal(order + 1);

    private readonly WeightedJacobi closedForm = new(JacobiFamily.Legendre, order, count);

    /// <summary>At <paramref name="distance"/> from the start of an element of that size.</summary>
    public void Inside(double size, double distance, Span<double> values) =>
        closedForm.Values(2 * distance / size - 1, distance, values);

    /// <summary>At <paramref name="gap"/> past the end of an element of that size.</summary>
    public void Beyond(double size, double gap, Span<double> values)
    {
        double ratio = gap / size;
        double z = 1 + 2 * ratio;
        values[0] = reciprocalGamma * DifferenceOfPowers(size, gap, ratio);

        // The wanted solution decays like e^(−k·rate) and the other grows as fast, which spoils a long forward run.
        double rate = DecayRate(ratio, z);
        bool forwardIsStable = rate * values.Length < 1;
        if (forwardIsStable)
        {
            Forward(size, gap, z, values);
        }
        else
        {
            Backward(z, rate, values);
        }
    }

    /// <summary>arcosh z.</summary>
    private static double DecayRate(double ratio, double z) =>
        ratio < SmallRatio ? 2 * Math.Sqrt(ratio) : Math.Log(z + Math.Sqrt(z - 1) * Math.Sqrt(z + 1));

    /// <summary>(gap + size)^ν − gap^ν, without cancellation.</summary>
    private double DifferenceOfPowers(double size, double gap, double ratio)
    {
        double fromStart = Math.Pow(gap + size, order);
        if (ratio < DistinctRatio && Math.Abs(order) > DistinctOrder)
        {
            return fromStart - Math.Pow(gap, order);
        }

        return -fromStart * Floating.ExpM1(-order * Floating.Log1P(1 / ratio));
    }

    /// <summary>From J₀, by the quotients Jₖ/Jₖ₋₁, which are a continued fraction (Miller's method).</summary>
    private void Backward(double z, double rate, Span<double> values)
    {
        int kept = (int)Math.Min(values.Length, 2 + NegligibleDecay / rate);
        int runIn = (int)(RunInDecay / rate);
        double quotient = 0;
        for (int k = kept + runIn; k > 0; k--)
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

    /// <summary>From J₀, by the closed form of J₁ and then the recurrence.</summary>
    private void Forward(double size, double gap, double z, Span<double> values)
    {
        if (values.Length > 1)
        {
            double difference = Math.Pow(gap + size, order + 1) - Math.Pow(gap, order + 1);
            values[1] = z * values[0] - 2 * order * reciprocalGamma * difference / ((order + 1) * size);
        }

        for (int k = 1; k + 1 < values.Length; k++)
        {
            values[k + 1] = ((2 * k + 1) * z * values[k] - (k - order) * values[k - 1]) / (k + 1 + order);
        }
    }
}
