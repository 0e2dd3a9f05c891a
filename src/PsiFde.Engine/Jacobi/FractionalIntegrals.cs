using PsiFde.Engine.Numerics;

namespace PsiFde.Engine.Jacobi;

/// <summary>
/// Sₙ(s) = I^μ Pₙ^(α,β)(s), the left integral from −1 of order μ ≥ 0, by the recurrence of Zhao, Zhao, Li and Li:
/// (1 + μAc) Sₙ₊₁ = (As − B − μAb) Sₙ − (C + μAa) Sₙ₋₁ + A Qₙ(−1) (1 + s)^μ/Γ(μ),
/// where Qₙ = a Pₙ₋₁ + b Pₙ + c Pₙ₊₁ is an antiderivative of Pₙ. It is stable on [−1, 1] only.
/// </summary>
internal sealed class FractionalIntegrals
{
    private readonly Step[] steps;
    private readonly double order;
    private readonly double reciprocalGamma;

    public FractionalIntegrals(JacobiFamily family, double order, int count)
    {
        this.order = order;
        reciprocalGamma = Gamma.Reciprocal(order + 1);
        steps = new Step[count];
        double[] atLeftEnd = family.AtLeftEnd(count + 1);
        for (int n = 0; n < count; n++)
        {
            steps[n] = StepFrom(n, family, order, atLeftEnd);
        }
    }

    /// <summary>S₀(s), S₁(s), …, as many as <paramref name="values"/> holds.</summary>
    public void Values(double s, Span<double> values)
    {
        double first = Math.Pow(1 + s, order) * reciprocalGamma;
        double previous = 0;
        double current = first;
        for (int n = 0; n < values.Length; n++)
        {
            values[n] = current;
            var (slope, shift, back, source) = steps[n];
            double next = (slope * s - shift) * current + (source * first - back * previous);
            previous = current;
            current = next;
        }
    }

    private static Step StepFrom(int n, JacobiFamily family, double order, double[] atLeftEnd)
    {
        var (alpha, beta) = family;
        var recurrence = family.Recurrence(n);
        double sum = alpha + beta;
        double m = 2 * n + sum;

        // A multiple of P₀ in Qₙ is a constant of integration. Leaving it out avoids 0/0 at α + β = 0 and −1.
        double a = n < 2 ? 0 : -2 * (n + alpha) * (n + beta) / ((n + sum) * m * (m + 1));
        double b = n < 1 ? 0 : 2 * (alpha - beta) / (m * (m + 2));
        double c = 1 / (recurrence.A * (n + 1));
        double lowestTerm = n < 2 ? 0 : a * atLeftEnd[n - 1];
        double antiderivativeAtEnd = lowestTerm + b * atLeftEnd[n] + c * atLeftEnd[n + 1];

        double lead = 1 + order / (n + 1);
        return new(
            Slope: recurrence.A / lead,
            Shift: (recurrence.B + order * recurrence.A * b) / lead,
            Back: (recurrence.C + order * recurrence.A * a) / lead,
            Source: order * recurrence.A * antiderivativeAtEnd / lead
        );
    }

    /// <summary>Sₙ₊₁ = (slope · s − shift) Sₙ − back · Sₙ₋₁ + source · S₀.</summary>
    private readonly record struct Step(double Slope, double Shift, double Back, double Source);
}
