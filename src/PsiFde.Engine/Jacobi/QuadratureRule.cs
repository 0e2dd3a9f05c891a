using System.Numerics.Tensors;
using PsiFde.Engine.Numerics;

namespace PsiFde.Engine.Jacobi;

/// <summary>Which ends of [−1, 1] are nodes.</summary>
internal enum RuleKind
{
    /// <summary>Neither. Exact to degree 2n − 1 on n nodes.</summary>
    Gauss,

    /// <summary>The right end. Exact to degree 2n − 2.</summary>
    Radau,

    /// <summary>The right end, with the other nodes drawn toward it at the price of one degree of exactness.</summary>
    SkewedRadau,

    /// <summary>Both. Exact to degree 2n − 3.</summary>
    Lobatto,
}

/// <summary>Σ wⱼ f(sⱼ) ≈ ∫ f(s) (1 − s)^α (1 + s)^β ds, with the nodes in increasing order.</summary>
internal sealed record QuadratureRule(JacobiFamily Family, double[] Nodes, double[] Weights)
{
    /// <summary>At 1 the last two nodes would all but meet.</summary>
    private const double Skew = 0.97;

    public int Count => Nodes.Length;

    public static QuadratureRule Create(RuleKind kind, JacobiFamily family, int count)
    {
        double[] nodes = kind switch
        {
            RuleKind.Gauss => JacobiZeros.Of(family, count),
            RuleKind.Radau => [.. JacobiZeros.Of(family with { Alpha = family.Alpha + 1 }, count - 1), 1],
            RuleKind.SkewedRadau => [.. JacobiZeros.Of(family with { Alpha = family.Alpha + 1 }, count - 1, Skew), 1],
            _ => [-1, .. JacobiZeros.Of(family.Raised(1), count - 2), 1],
        };

        // Each rule keeps the polynomials below its count orthogonal, so 1/wⱼ = Σ Pₙ(sⱼ)²/γₙ, a sum without cancellation.
        double[] norms = family.SquaredNorms(count),
            weights = new double[count],
            values = new double[count];
        if (kind is RuleKind.Lobatto or RuleKind.SkewedRadau)
        {
            // These nodes are the zeros of a last recurrence step with another C, and the last norm is in proportion to C.
            var (a, _, c) = family.Recurrence(count - 1);
            double Quotient(double s) => family.Value(count - 2, s) / family.Value(count - 1, s);
            norms[^1] *=
                kind == RuleKind.Lobatto
                    ? 2 + (family.Alpha + family.Beta + 1) / (count - 1)
                    : a * (1 - nodes[0]) / (Quotient(1) - Quotient(nodes[0])) / c;
        }

        var polynomials = new JacobiPolynomials(family, count);
        for (int j = 0; j < count; j++)
        {
            polynomials.Values(nodes[j], values);
            double sum = 0;
            for (int n = 0; n < count; n++)
            {
                sum += values[n] * values[n] / norms[n];
            }

            weights[j] = 1 / sum;
        }

        return new(family, nodes, weights);
    }

    /// <summary>
    /// Takes values at the nodes to the first coefficients in the rule's family. All of them give the interpolant,
    /// and fewer give the discrete orthogonal projection.
    /// </summary>
    public Matrix Transform(int coefficients)
    {
        var polynomials = new JacobiPolynomials(Family, coefficients);
        var transform = new Matrix(coefficients, Count);
        double[] values = new double[coefficients],
            norms = new double[coefficients];
        for (int j = 0; j < Count; j++)
        {
            polynomials.Values(Nodes[j], values);
            for (int n = 0; n < coefficients; n++)
            {
                transform[n, j] = Weights[j] * values[n];
                norms[n] += transform[n, j] * values[n];
            }
        }

        for (int n = 0; n < coefficients; n++)
        {
            TensorPrimitives.Divide(transform.Row(n), norms[n], transform.Row(n));
        }

        return transform;
    }
}
