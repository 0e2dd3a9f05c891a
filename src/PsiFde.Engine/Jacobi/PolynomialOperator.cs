using System.Numerics.Tensors;
using PsiFde.Engine.Numerics;

namespace PsiFde.Engine.Jacobi;

/// <summary>
/// A fractional operator of any real order on the Jacobi polynomials. With n = ⌈μ⌉, the Caputo derivative is I^(n−μ) P⁽ⁿ⁾,
/// and the Riemann–Liouville one adds Σ P⁽ᵏ⁾(−1) (1 + s)^(k−μ)/Γ(k + 1 − μ) over k below n. A right operator is the mirror image.
/// </summary>
internal sealed class PolynomialOperator
{
    private readonly FractionalIntegrals integrals;
    private readonly double[] factors;
    private readonly double[][] endDerivatives;
    private readonly double order;
    private readonly int whole;
    private readonly bool right;

    public PolynomialOperator(JacobiFamily family, int count, double order, bool caputo, bool right)
    {
        (this.order, this.right) = (order, right);
        family = right ? family.Mirrored : family;
        whole = (int)Math.Max(0, Math.Ceiling(order));
        integrals = new(family.Raised(whole), whole - order, count);
        factors = new double[count];
        for (int n = 0; n < count; n++)
        {
            factors[n] = family.DerivativeFactor(n, whole);
        }

        endDerivatives = new double[caputo || whole == order ? 0 : Math.Min(whole, count)][];
        for (int k = 0; k < endDerivatives.Length; k++)
        {
            endDerivatives[k] = family.Raised(k).AtLeftEnd(count - k);
            for (int n = k; n < count; n++)
            {
                endDerivatives[k][n - k] *= family.DerivativeFactor(n, k);
            }
        }
    }

    public bool IsUnboundedAt(double s) => endDerivatives.Length > 0 && s == (right ? 1 : -1);

    /// <summary>The operator on P₀, P₁, … at s. Terms that are unbounded there are left out.</summary>
    public void Values(double s, Span<double> values)
    {
        bool unbounded = IsUnboundedAt(s);
        s = right ? -s : s;
        values[..Math.Min(whole, values.Length)].Clear();
        integrals.Values(s, values[Math.Min(whole, values.Length)..]);
        TensorPrimitives.Multiply(values, factors, values);
        for (int k = 0; k < endDerivatives.Length && !unbounded; k++)
        {
            Vectors.AddScaled(
                Math.Pow(1 + s, k - order) * Gamma.Reciprocal(k + 1 - order),
                endDerivatives[k],
                values[k..]
            );
        }

        for (int n = 1; right && n < values.Length; n += 2)
        {
            values[n] = -values[n];
        }
    }

    public Matrix At(ReadOnlySpan<double> points)
    {
        var matrix = new Matrix(points.Length, factors.Length);
        for (int i = 0; i < points.Length; i++)
        {
            Values(points[i], matrix.Row(i));
        }

        return matrix;
    }
}
