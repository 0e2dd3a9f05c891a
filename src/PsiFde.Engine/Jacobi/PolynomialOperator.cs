using System.Numerics.Tensors;
using PsiFde.Engine.Numerics;

namespace PsiFde.Engine.Jacobi;

/// <summary>
/// A fractional operator of any real order on the Jacobi polynomials. With n = ⌈μ⌉, the Caputo derivative is I^(n−μ)
/// P⁽ⁿ⁾, and the Riemann–Liouville one adds Σ P⁽ᵏ⁾(−1) (1 + s)^(k−μ)/Γ(k + 1 − μ) over k below n. A right operator is
/// the mirror image.
/// </summary>
internal sealed class PolynomialOperator
{
    private readonly double order;
    private readonly bool right;

    /// <summary>n, which is 0 for an integral.</summary>
    private readonly int wholeOrder;

    /// <summary>I^(n−μ) on the family of the n-th derivatives.</summary>
    private readonly FractionalIntegrals integrals;

    /// <summary>For each polynomial, the factor between its n-th derivative and a member of that family.</summary>
    private readonly double[] derivativeFactors;

    /// <summary>For each k of the Riemann–Liouville sum, Pⱼ⁽ᵏ⁾(−1) for j = k, k + 1, ….</summary>
    private readonly double[][] endDerivatives;

    public PolynomialOperator(JacobiFamily family, int count, double order, bool caputo, bool right)
    {
        this.order = order;
        this.right = right;
        wholeOrder = (int)Math.Max(0, Math.Ceiling(order));

        var leftFamily = right ? family.Mirrored : family;
        integrals = new(leftFamily.Raised(wholeOrder), wholeOrder - order, count);
        derivativeFactors = new double[count];
        for (int j = 0; j < count; j++)
        {
            derivativeFactors[j] = leftFamily.DerivativeFactor(j, wholeOrder);
        }

        bool hasEndTerms = !caputo && wholeOrder != order;
        int endTerms = hasEndTerms ? Math.Min(wholeOrder, count) : 0;
        endDerivatives = new double[endTerms][];
        for (int k = 0; k < endTerms; k++)
        {
            endDerivatives[k] = DerivativesAtLeftEnd(leftFamily, k, count);
        }
    }

    /// <summary>A number for each kind of operator, to tell their matrices apart in the cache.</summary>
    public static int CacheVariant(bool caputo, bool right)
    {
        int caputoBit = caputo ? 1 : 0;
        int rightBit = right ? 2 : 0;
        return caputoBit | rightBit;
    }

    /// <summary>
    /// Only a Riemann–Liouville derivative of fractional order is unbounded, and only at its own end.
    /// </summary>
    public bool IsUnboundedAt(double s)
    {
        double ownEnd = right ? 1 : -1;
        return endDerivatives.Length > 0 && s == ownEnd;
    }

    /// <summary>The operator on P₀, P₁, … at s. Terms that are unbounded there are left out.</summary>
    public void Values(double s, Span<double> values)
    {
        double leftS = right ? -s : s;
        int vanishing = Math.Min(wholeOrder, values.Length);
        values[..vanishing].Clear();
        integrals.Values(leftS, values[vanishing..]);
        TensorPrimitives.Multiply(values, derivativeFactors, values);
        if (!IsUnboundedAt(s))
        {
            AddEndTerms(leftS, values);
        }

        if (right)
        {
            NegateOddDegrees(values);
        }
    }

    /// <summary>A row for each point and a column for each polynomial.</summary>
    public Matrix At(ReadOnlySpan<double> points)
    {
        var matrix = new Matrix(points.Length, derivativeFactors.Length);
        for (int i = 0; i < points.Length; i++)
        {
            Values(points[i], matrix.Row(i));
        }

        return matrix;
    }

    private static double[] DerivativesAtLeftEnd(JacobiFamily family, int k, int count)
    {
        double[] values = family.Raised(k).AtLeftEnd(count - k);
        for (int j = k; j < count; j++)
        {
            values[j - k] *= family.DerivativeFactor(j, k);
        }

        return values;
    }

    private static void NegateOddDegrees(Span<double> values)
    {
        for (int j = 1; j < values.Length; j += 2)
        {
            values[j] = -values[j];
        }
    }

    private void AddEndTerms(double s, Span<double> values)
    {
        for (int k = 0; k < endDerivatives.Length; k++)
        {
            double factor = Math.Pow(1 + s, k - order) * Gamma.Reciprocal(k + 1 - order);
            Vectors.AddScaled(factor, endDerivatives[k], values[k..]);
        }
    }
}
