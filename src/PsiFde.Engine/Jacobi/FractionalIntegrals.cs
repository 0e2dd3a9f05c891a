using PsiFde.Engine.Numerics;

namespace PsiFde.Engine.Jacobi;

/// <summary>
/// Sₙ(s) = I^μ Pₙ^(α,β)(s), the left integral from −1 of order μ ≥ 0, by the recurrence of Zhao, Zhao, Li and Li:
/// (1 + μAc) Sₙ₊₁ = (As − B − μAb) Sₙ − (C + μAa) Sₙ₋₁ + A Qₙ(−1) (1 + s)^μ/Γ(μ),
/// where Qₙ = a Pₙ₋₁ + b Pₙ + c Pₙ₊₁ is an antiderivative of Pₙ. It is stable on [−1, 1] only.
/// </summary>
internal sealed class FractionalIntegrals
{
    private readonly (double Slope, double Shift, double Back, double Source)[] steps;
    private readonly double order,
        reciprocalGamma;

    public FractionalIntegrals(JacobiFamily family, double order, int count)
    {
        this.order = order;
        reciprocalGamma = Gamma.Reciprocal(order + 1);
        steps = new (double, double, double, double)[count];
        double[] ends = family.AtLeftEnd(count + 1);
        var (alpha, beta) = family;
        for (int n = 0; n < count; n++)
        {
            var (a, b, c) = family.Recurrence(n);
            double sum = alpha + beta,
                m = 2 * n + sum;

            // A multiple of P₀ is a constant of integration. Leaving it out avoids 0/0 at α + β = 0 and −1.
            double lower = n < 2 ? 0 : -2 * (n + alpha) * (n + beta) / ((n + sum) * m * (m + 1));
            double middle = n < 1 ? 0 : 2 * (alpha - beta) / (m * (m + 2));
            double upper = 1 / (a * (n + 1));
            double end = (n < 2 ? 0 : lower * ends[n - 1]) + middle * ends[n] + upper * ends[n + 1],
                lead = 1 + order / (n + 1);
            steps[n] = (
                a / lead,
                (b + order * a * middle) / lead,
                (c + order * a * lower) / lead,
                order * a * end / lead
            );
        }
    }

    public void Values(double s, Span<double> values)
    {
        double first = Math.Pow(1 + s, order) * reciprocalGamma,
            previous = 0,
            current = first;
        for (int n = 0; n < values.Length; n++)
        {
            values[n] = current;
            var (slope, shift, back, source) = steps[n];
            (previous, current) = (current, (slope * s - shift) * current + (source * first - back * previous));
        }
    }
}
