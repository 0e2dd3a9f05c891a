using PsiFde.Engine.Jacobi;
using PsiFde.Engine.Numerics;

namespace PsiFde.Engine.Kernels;

/// <summary>
/// ∫ e^(−λd) d^(ν−1)/Γ(ν) Pₖ dd over the lags d that fall on one element, for any λ · size. The lags are cut into
/// panels on each of which the kernel is as good as a polynomial. Inside the element ν must be positive.
/// </summary>
internal sealed class TemperedIntegrals(double order, double rate, int count) : IElementIntegrals
{
    /// <summary>The panel that holds the singularity ends where λd is this.</summary>
    private const double FirstDecay = 2;

    /// <summary>Up to there e^(−λd) is a polynomial of degree 16 to rounding, which takes so many more nodes.</summary>
    private const int SpareFirstNodes = 9;

    /// <summary>A later panel is at most so many times as wide as its distance from the singularity.</summary>
    private const double PanelGrowth = 3;

    /// <summary>Nor does λd grow by more than this across it.</summary>
    private const double PanelDecay = 24;

    /// <summary>On such a panel the kernel is a polynomial of degree 40 to rounding.</summary>
    private const int SparePanelNodes = 21;

    /// <summary>The power delays the kernel's fall to rounding by less than this λd for each unit of ν.</summary>
    private const double DecayPerOrder = 3;

    private readonly double reciprocalGamma = Gamma.Reciprocal(order);
    private readonly double reach = (Modes.Forgotten + DecayPerOrder * Math.Max(order, 0)) / rate;
    private readonly JacobiPolynomials legendre = new(JacobiFamily.Legendre, count);
    private readonly double[] polynomials = new double[count];

    private QuadratureRule PanelRule =>
        field ??= QuadratureRule.Create(RuleKind.Gauss, JacobiFamily.Legendre, count / 2 + SparePanelNodes);

    private (double Node, double Weight)[] FirstRule => field ??= SingularRule(order, count / 2 + SpareFirstNodes);

    public void Inside(double size, double distance, Span<double> values)
    {
        values.Clear();
        AddFromZero(distance, top: 2 * distance / size - 1, size, sign: 1, values);
    }

    public void Beyond(double size, double gap, Span<double> values)
    {
        values.Clear();

        // So near the element its polynomials are still small, and the lags short of it can be added and taken off.
        if (order > 0 && gap * count * count < size && rate * gap < FirstDecay)
        {
            double top = 1 + 2 * gap / size;
            AddFromZero(gap + size, top, size, sign: 1, values);
            AddFromZero(gap, top, size, sign: -1, values);
        }
        else if (gap > 0 && Math.Exp(-rate * gap) > 0)
        {
            AddPanels(gap, Math.Min(size, reach), top: 1, size, sign: 1, values);
        }
    }

    /// <summary>
    /// For ∫₀¹ y^(ν−1)/Γ(ν) g(y) dy: Gauss's rule with the weight y^ν on (g(y) − g(0))/y. Unlike that with the weight
    /// y^(ν−1), it keeps its digits as ν falls to 0.
    /// </summary>
    private static (double Node, double Weight)[] SingularRule(double order, int nodes)
    {
        var gauss = QuadratureRule.Create(RuleKind.Gauss, new(0, order), nodes);
        double scale = Gamma.Reciprocal(order) * Math.Pow(2, -order);
        (double Node, double Weight)[] inner =
        [
            .. gauss.Nodes.Zip(gauss.Weights, (s, weight) => ((1 + s) / 2, scale * weight / (1 + s))),
        ];
        return [(0, Gamma.Reciprocal(order + 1) - inner.Sum(point => point.Weight)), .. inner];
    }

    /// <summary>Over the lags up to <paramref name="length"/>. The lag 0 lies at s = <paramref name="top"/>.</summary>
    private void AddFromZero(double length, double top, double size, double sign, Span<double> values)
    {
        double first = Math.Min(length, FirstDecay / rate);
        double scale = sign * Math.Pow(first, order);
        foreach (var (node, weight) in FirstRule)
        {
            double lag = first * node;
            AddPoint(top - 2 * lag / size, scale * weight * Math.Exp(-rate * lag), values);
        }

        AddPanels(first, Math.Min(length, reach) - first, top - 2 * first / size, size, sign, values);
    }

    /// <summary>Over a length of lags from the nearest on, which lies at s = <paramref name="top"/>.</summary>
    private void AddPanels(double nearest, double length, double top, double size, double sign, Span<double> values)
    {
        double from = 0;
        while (from < length)
        {
            double to = Math.Min(length, from + Math.Min(PanelGrowth * (nearest + from), PanelDecay / rate));
            double half = (to - from) / 2;
            for (int i = 0; i < PanelRule.Count; i++)
            {
                double offset = from + half * (1 + PanelRule.Nodes[i]);
                double lag = nearest + offset;
                double kernelTimesLag = reciprocalGamma * Math.Pow(lag, order) * Math.Exp(-rate * lag);
                AddPoint(top - 2 * offset / size, sign * PanelRule.Weights[i] * (half / lag) * kernelTimesLag, values);
            }

            from = to;
        }
    }

    private void AddPoint(double s, double weight, Span<double> values)
    {
        legendre.Values(s, polynomials);
        Vectors.AddScaled(weight, polynomials.AsSpan(0, values.Length), values);
    }
}
