using System.Numerics;
using PsiFde.Engine.Jacobi;
using PsiFde.Engine.Numerics;

namespace PsiFde.Engine.Kernels;

/// <summary>
/// k(t) = e^(−λt) t^(ν−1)/Γ(ν), which makes K = e^(−λt) I^ν e^(λt). Every rule of the power law holds for it once the
/// integrals and the powers in that rule are tempered too, and that is how they are read here. So it must not meet the
/// I^μ or the start terms of an unknown: it acts on unknowns of order 0.
/// </summary>
/// <param name="Order">ν.</param>
/// <param name="Rate">λ &gt; 0.</param>
internal sealed record TemperedKernel(double Order, double Rate) : Kernel(Order)
{
    /// <summary>Room for the sizes that recur in a march.</summary>
    private const int MostSizes = 256;

    public override bool HasMemory => Untempered.HasMemory;

    public override double FadingRate => Rate;

    private PowerLawKernel Untempered => new(Order);

    public override Kernel AfterIntegral(double order) => this with { Order = Floating.SnapToWhole(order + Order) };

    public override ExponentialSum Exponentials(double horizon) =>
        Untempered.Exponentials(horizon).Tempered(Rate, horizon);

    /// <summary>(s + λ)^(−ν). The larger of s and λ is taken out, since s may overflow.</summary>
    public override Complex Transform(Complex logS)
    {
        double logLarger = Math.Max(logS.Real, Math.Log(Rate));
        var rest = Complex.Exp(logS - logLarger) + Math.Exp(Math.Log(Rate) - logLarger);
        return Untempered.Transform(logLarger + Complex.Log(rest));
    }

    public override IElementIntegrals OnLegendre(int count) =>
        Order == 0 ? Untempered.OnLegendre(count) : new TemperedIntegrals(Order, Rate, count);

    public override void OnPower(double power, double coefficient, ReadOnlySpan<double> distances, Span<double> values)
    {
        Untempered.OnPower(power, coefficient, distances, values);
        for (int i = 0; i < values.Length; i++)
        {
            values[i] *= Math.Exp(-Rate * distances[i]);
        }
    }

    public override Func<double, ScaledMatrix> OnElement(Grid grid, int count)
    {
        var build = base.OnElement(grid, count);
        Dictionary<double, ScaledMatrix> bySize = [];
        return size =>
        {
            if (bySize.Count == MostSizes)
            {
                bySize.Clear();
            }

            return bySize.TryGetValue(size, out var known) ? known : bySize[size] = build(size);
        };
    }
}
