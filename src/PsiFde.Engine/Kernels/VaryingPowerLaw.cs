using PsiFde.Engine.Numerics;

namespace PsiFde.Engine.Kernels;

/// <summary>I^ν where each point has a ν of its own, so that no table would be used twice.</summary>
internal static class VaryingPowerLaw
{
    /// <summary>A kernel whose <see cref="History"/> can be read at every order up to this one.</summary>
    public static ExponentialSum Widest(double order, double horizon)
    {
        // Its own order is not whole, since the history of a polynomial kernel keeps no decaying modes.
        double highest = Math.Max(1, Math.Ceiling(Floating.SnapToWhole(order)));
        return new PowerLawKernel(highest - 0.5).Exponentials(horizon);
    }

    /// <summary>
    /// I^ν of an element's Legendre polynomials at a fraction of it, for ν above −1. The recurrence of
    /// <see cref="PowerLawIntegrals"/> holds inside the element too, where it is stable.
    /// </summary>
    public static void Inside(double order, double size, double fraction, Span<double> values)
    {
        double s = 2 * fraction - 1;
        double current = Math.Pow(size * fraction, order) * Gamma.Reciprocal(order + 1);
        double previous = -current;
        for (int k = 0; k < values.Length; k++)
        {
            values[k] = current;
            (previous, current) = (current, ((2 * k + 1) * s * current - (k - order) * previous) / (k + 1 + order));
        }
    }
}
