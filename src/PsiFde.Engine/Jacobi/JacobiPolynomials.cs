namespace PsiFde.Engine.Jacobi;

/// <summary>The first polynomials of a family, by Pₙ₊₁ = (A s − B) Pₙ − C Pₙ₋₁ with A, B and C tabulated.</summary>
internal sealed class JacobiPolynomials
{
    private readonly (double A, double B, double C)[] recurrence;

    public JacobiPolynomials(JacobiFamily family, int count)
    {
        Family = family;
        recurrence = new (double, double, double)[count];
        for (int n = 0; n < count; n++)
        {
            recurrence[n] = family.Recurrence(n);
        }
    }

    public JacobiFamily Family { get; }

    /// <summary>P₀(s), P₁(s), …, as many as <paramref name="values"/> holds.</summary>
    public void Values(double s, Span<double> values)
    {
        double previous = 0;
        double current = 1;
        for (int n = 0; n < values.Length; n++)
        {
            values[n] = current;
            var (a, b, c) = recurrence[n];
            double next = (a * s - b) * current - c * previous;
            previous = current;
            current = next;
        }
    }

    /// <summary>Σ cₙ Pₙ(s).</summary>
    public double Sum(ReadOnlySpan<double> coefficients, double s)
    {
        double previous = 0;
        double current = 1;
        double sum = 0;
        for (int n = 0; n < coefficients.Length; n++)
        {
            sum += coefficients[n] * current;
            var (a, b, c) = recurrence[n];
            double next = (a * s - b) * current - c * previous;
            previous = current;
            current = next;
        }

        return sum;
    }
}
