using System.Numerics;
using PsiFde.Engine.Numerics;

namespace PsiFde.Engine.Kernels;

/// <summary>
/// k(t) = t^(ν−1) E_{μ,ν}(−c t^μ) with c = μ/(1 − μ). With ν = 1 it is the kernel of Atangana and Baleanu, and a lower
/// whole ν gives its derivatives. It has no other ν, so it acts on known functions alone.
/// </summary>
/// <param name="Order">ν.</param>
/// <param name="Mu">μ, between 0 and 1.</param>
internal sealed record MittagLefflerKernel(double Order, double Mu) : Kernel(Order)
{
    public override bool HasMemory => true;

    public override double FadingRate => Math.Pow(C, 1 / Mu);

    public double C => Mu / (1 - Mu);

    public override Kernel AfterIntegral(double order) => this with { Order = order + Order };

    /// <summary>s^(μ−ν)/(s^μ + c).</summary>
    public override Complex Transform(Complex logS) => Complex.Exp(-Order * logS) / (1 + C * Complex.Exp(-Mu * logS));

    /// <summary>Each derivative brings a factor −s to a mode.</summary>
    public override ExponentialSum Exponentials(double horizon)
    {
        var spectrum = new MittagLefflerSpectrum(Mu, horizon);
        return ExponentialSum.On(spectrum, mode => spectrum.Weight(mode) * Math.Pow(-spectrum.Rate(mode), 1 - Order));
    }

    public override IElementIntegrals OnLegendre(int count) => new MittagLefflerIntegrals(this, count);

    /// <summary>K takes t^p/Γ(p + 1) to t^(p+ν) E_{μ,p+ν+1}(−c t^μ).</summary>
    public override void OnPower(double power, double coefficient, ReadOnlySpan<double> distances, Span<double> values)
    {
        double exponent = power + Order;
        for (int i = 0; i < values.Length; i++)
        {
            double shape = MittagLeffler.Of(Mu, exponent + 1, -C * Math.Pow(distances[i], Mu));
            values[i] = coefficient == 0 ? 0 : coefficient * Math.Pow(distances[i], exponent) * shape;
        }
    }
}
