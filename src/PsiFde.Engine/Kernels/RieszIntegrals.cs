using PsiFde.Engine.Numerics;

namespace PsiFde.Engine.Kernels;

/// <summary>
/// The Riesz derivative of order μ is <see cref="Weight"/> · (I^ν − I^ν from the right) δu, with ν = 1 − μ. Toward μ =
/// 1 the weight grows without bound, and on the element that holds the point the two sides cancel. There they are taken
/// together.
/// </summary>
internal sealed class RieszIntegrals(double order)
{
    /// <summary>Every formula keeps its relative precision as ν tends to 0, so this ν gives the limit.</summary>
    private const double NearlyZero = 1e-30;

    /// <summary>ν.</summary>
    public double KernelOrder { get; } = order == 1 ? NearlyZero : 1 - order;

    /// <summary>−1/(2 cos(πμ/2)).</summary>
    public double Weight => -1 / (2 * double.SinPi(KernelOrder / 2));

    /// <summary>
    /// (I^ν − I^ν from the right) Pₖ, at these distances from the two ends of the element. It obeys the recurrence of
    /// <see cref="PowerLawIntegrals"/>, which inside the element is stable forward.
    /// </summary>
    public void Inside(double fromStart, double toEnd, Span<double> values)
    {
        double nu = KernelOrder;
        double size = fromStart + toEnd;
        double z = (fromStart - toEnd) / size;
        double reciprocalGamma = Gamma.Reciprocal(nu + 1);
        double sumOfPowers = Math.Pow(fromStart, nu + 1) + Math.Pow(toEnd, nu + 1);

        values[0] = reciprocalGamma * Math.Pow(toEnd, nu) * Floating.ExpM1(nu * Math.Log(fromStart / toEnd));
        values[1] = z * values[0] - 2 * nu * reciprocalGamma * sumOfPowers / ((nu + 1) * size);
        for (int k = 1; k + 1 < values.Length; k++)
        {
            values[k + 1] = ((2 * k + 1) * z * values[k] - (k - nu) * values[k - 1]) / (k + 1 + nu);
        }
    }
}
