using PsiFde.Engine.Numerics;

namespace PsiFde.Engine.Jacobi;

/// <summary>
/// The Jacobi polynomials Pₙ^(α,β) on [−1, 1]. With s = κ(ψ(x) − ψ(a)) − 1 they are the mapped Jacobi functions,
/// and each ψ-operator of order μ is κ^μ times the classical one in s.
/// </summary>
internal readonly record struct JacobiFamily(double Alpha, double Beta)
{
    public static JacobiFamily Legendre => default;

    /// <summary>Pₙ^(α,β)(−s) = (−1)ⁿ Pₙ^(β,α)(s).</summary>
    public JacobiFamily Mirrored => new(Beta, Alpha);

    /// <summary>The family of the k-th derivatives.</summary>
    public JacobiFamily Raised(int k) => new(Alpha + k, Beta + k);

    /// <summary>Pₙ₊₁ = (A s − B) Pₙ − C Pₙ₋₁. The general formula is 0/0 at n = 0 when α + β is 0 or −1.</summary>
    public (double A, double B, double C) Recurrence(int n)
    {
        double sum = Alpha + Beta;
        if (n == 0)
        {
            return ((sum + 2) / 2, (Beta - Alpha) / 2, 0);
        }

        double m = 2 * n + sum;
        double common = (n + 1) * (n + sum + 1);
        double a = (m + 1) * (m + 2) / (2 * common);
        double b = (Beta - Alpha) * sum * (m + 1) / (2 * common * m);
        double c = (n + Alpha) * (n + Beta) * (m + 2) / (common * m);
        return (a, b, c);
    }

    /// <summary>Pₙ(s) for one degree n.</summary>
    public double Value(int degree, double s)
    {
        double previous = 0;
        double current = 1;
        for (int n = 0; n < degree; n++)
        {
            var (a, b, c) = Recurrence(n);
            double next = (a * s - b) * current - c * previous;
            previous = current;
            current = next;
        }

        return current;
    }

    /// <summary>The factor in dᵏ/dsᵏ Pₙ^(α,β) = factor · Pₙ₋ₖ^(α+k,β+k).</summary>
    public double DerivativeFactor(int n, int k)
    {
        double factor = n < k ? 0 : 1;
        for (int j = 1; j <= k; j++)
        {
            factor *= (n + Alpha + Beta + j) / 2;
        }

        return factor;
    }

    /// <summary>P₀(−1), P₁(−1), …: (−1)ⁿ (β + 1)ₙ / n!.</summary>
    public double[] AtLeftEnd(int count)
    {
        double[] values = new double[count];
        for (int n = 0; n < count; n++)
        {
            values[n] = n == 0 ? 1 : -values[n - 1] * (n + Beta) / n;
        }

        return values;
    }

    /// <summary>γₙ = ∫ Pₙ² (1 − s)^α (1 + s)^β ds, for n below <paramref name="count"/>.</summary>
    public double[] SquaredNorms(int count)
    {
        double[] norms = new double[count];
        double sum = Alpha + Beta;
        norms[0] = Gamma.Of(Alpha + 1) / Gamma.Of(sum + 2) * Gamma.Of(Beta + 1) * Math.Pow(2, sum + 1);
        for (int n = 1; n < count; n++)
        {
            // At n = 1 this is (α + β + 1)/(α + β + 1), which may be 0/0.
            double quotient = n == 1 ? 1 : (2 * n + sum - 1) / (n + sum);
            norms[n] = norms[n - 1] * (n + Alpha) * (n + Beta) / (n * (2 * n + sum + 1)) * quotient;
        }

        return norms;
    }
}
