using PsiFde.Engine.Numerics;

namespace PsiFde.Engine.Jacobi;

/// <summary>
/// The closed form for weighted functions, which holds for derivatives too, as ν &lt; 0:
/// I^ν [(1 + s)^β Pₙ^(α,β)] = Γ(n + β + 1)/Γ(n + β + ν + 1) · (1 + s)^(β+ν) Pₙ^(α−ν,β+ν).
/// </summary>
internal sealed class WeightedJacobi
{
    public WeightedJacobi(JacobiFamily family, double order, int count)
    {
        Image = new(new(family.Alpha - order, family.Beta + order), count);
        Factors = new double[count];
        for (int n = 0; n < count; n++)
        {
            double top = n + family.Beta;

            // Each ratio follows from the one before, once the lower gamma is past its poles.
            if (n == 0 || top + order < 1)
            {
                Factors[n] = Gamma.Of(top + 1) * Gamma.Reciprocal(top + order + 1);
            }
            else
            {
                Factors[n] = Factors[n - 1] * top / (top + order);
            }
        }
    }

    /// <summary>The polynomials Pₙ^(α−ν,β+ν).</summary>
    public JacobiPolynomials Image { get; }

    /// <summary>The ratios of gammas.</summary>
    public double[] Factors { get; }

    /// <summary>
    /// The integrals at s, with <paramref name="distance"/> in the place of 1 + s so that any interval can use them.
    /// </summary>
    public void Values(double s, double distance, Span<double> values)
    {
        Image.Values(s, values);
        double power = Math.Pow(distance, Image.Family.Beta);
        for (int n = 0; n < values.Length; n++)
        {
            values[n] *= Factors[n] * power;
        }
    }
}
