using PsiFde.Engine.Jacobi;

namespace PsiFde.Engine.Solutions;

/// <summary>t^power · Σ cₖ Pₖ(s) on an element, where t is the distance from its start.</summary>
internal readonly record struct Series(double Power, JacobiPolynomials Polynomials, ArraySegment<double> Coefficients)
{
    private static readonly JacobiPolynomials Constant = new(JacobiFamily.Legendre, 1);

    /// <summary>A power of t that is added to the series. Mostly its coefficient is 0.</summary>
    public (double Power, double Coefficient) Apart { get; init; }

    /// <summary>coefficient · t^power.</summary>
    public static Series Monomial(double power, double coefficient) => new(power, Constant, new[] { coefficient });

    /// <summary>
    /// The value at a distance from the start of an element of that size. A sum of 0 outweighs any power.
    /// </summary>
    public double At(double distance, double size)
    {
        double sum = Polynomials.Sum(Coefficients, 2 * distance / size - 1);
        double weighted = Power == 0 || sum == 0 ? sum : Math.Pow(distance, Power) * sum;
        return Apart.Coefficient == 0 ? weighted : weighted + Apart.Coefficient * Math.Pow(distance, Apart.Power);
    }
}
