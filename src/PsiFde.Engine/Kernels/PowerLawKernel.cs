using System.Numerics;
using PsiFde.Engine.Jacobi;
using PsiFde.Engine.Numerics;

namespace PsiFde.Engine.Kernels;

/// <summary>k(t) = t^(ν−1)/Γ(ν): the Riemann–Liouville integral I^ν, which for ν &lt; 0 is a derivative.</summary>
internal sealed record PowerLawKernel(double Order) : Kernel(Order)
{
    public override bool HasMemory => Order > 0 || !double.IsInteger(Order);

    public override bool HasClosedForm => true;

    /// <summary>I^ν I^μ = I^(ν+μ).</summary>
    public override Kernel AfterIntegral(double order) => new PowerLawKernel(Floating.SnapToWhole(order + Order));

    /// <summary>With m = max(⌈ν⌉ − 1, 0) and θ = m + 1 − ν, t^(ν−1) = t^m ∫ s^θ e^(−st) d(log s)/Γ(θ).</summary>
    public override ExponentialSum Exponentials(double horizon)
    {
        int power = Math.Max(0, (int)Math.Ceiling(Order) - 1);
        double theta = power + 1 - Order;
        if (theta == 0)
        {
            return ExponentialSum.Monomial(power, Gamma.Reciprocal(Order));
        }

        double factor = Modes.LogStep * Gamma.Reciprocal(theta) * Gamma.Reciprocal(Order);
        return ExponentialSum.Trapezoid(power, horizon, rate => factor * Math.Pow(rate, theta), slowExponent: theta);
    }

    /// <summary>s^(−ν).</summary>
    public override Complex Transform(Complex logS) => Order == 0 ? 1 : Complex.Exp(-Order * logS);

    public override IElementIntegrals OnLegendre(int count) => new PowerLawIntegrals(Order, count);

    /// <summary>I^ν takes t^p/Γ(p + 1) to t^(p+ν)/Γ(p + ν + 1).</summary>
    public override void OnPower(double power, double coefficient, ReadOnlySpan<double> distances, Span<double> values)
    {
        double factor = coefficient == 0 ? 0 : coefficient * Gamma.Reciprocal(power + Order + 1);
        double exponent = Floating.SnapToWhole(power + Order);
        if (factor == 0 || exponent == 0)
        {
            values.Fill(factor == 0 ? 0 : factor);
            return;
        }

        for (int i = 0; i < values.Length; i++)
        {
            values[i] = factor * Math.Pow(distances[i], exponent);
        }
    }

    /// <summary>The matrix for the size h is h^ν times that for the size 1, which is cached.</summary>
    public override Func<double, ScaledMatrix> OnElement(Grid grid, int count)
    {
        var unit = grid.Cached(nameof(PowerLawKernel), Order, count, () => AtPoints(OnLegendre(count), grid, count, 1));
        return size => new(Order == 0 ? 1 : Math.Pow(size, Order), unit);
    }
}
