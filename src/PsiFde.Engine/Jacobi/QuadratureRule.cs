using System.Numerics.Tensors;
using PsiFde.Engine.Numerics;

namespace PsiFde.Engine.Jacobi;

/// <summary>Σ wⱼ f(sⱼ) ≈ ∫ f(s) (1 − s)^α (1 + s)^β ds, with the nodes in increasing order.</summary>
internal sealed record QuadratureRule(JacobiFamily Family, double[] Nodes, double[] Weights)
{
    /// <summary>
    /// How far the skewed Radau nodes are drawn toward the end. At 1 the last two would all but meet.
    /// </summary>
    private const double Skew = 0.97;

    public int Count => Nodes.Length;

    public static QuadratureRule Create(RuleKind kind, JacobiFamily family, int count)
    {
        double[] nodes = NodesOf(kind, family, count);
        double[] norms = family.SquaredNorms(count);
        norms[^1] *= LastNormFactor(kind, family, nodes);
        return new(family, nodes, WeightsOf(family, nodes, norms));
    }

    /// <summary>
    /// Takes values at the nodes to the first coefficients in the rule's family. All of them give the interpolant,
    /// and fewer give the discrete orthogonal projection.
    /// </summary>
    public Matrix Transform(int coefficients)
    {
        var polynomials = new JacobiPolynomials(Family, coefficients);
        var transform = new Matrix(coefficients, Count);
        double[] values = new double[coefficients];
        double[] norms = new double[coefficients];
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

    /// <summary>
    /// The inner nodes are the Gauss nodes of the weight with one more power at each end that is a node.
    /// </summary>
    private static double[] NodesOf(RuleKind kind, JacobiFamily family, int count)
    {
        var radauFamily = family with { Alpha = family.Alpha + 1 };
        return kind switch
        {
            RuleKind.Gauss => JacobiZeros.Of(family, count),
            RuleKind.Radau => [.. JacobiZeros.Of(radauFamily, count - 1), 1],
            RuleKind.SkewedRadau => [.. JacobiZeros.Of(radauFamily, count - 1, Skew), 1],
            _ => [-1, .. JacobiZeros.Of(family.Raised(1), count - 2), 1],
        };
    }

    /// <summary>
    /// The rule's squared norm of the last polynomial, over the true one. Where the rule is not exact for it, the
    /// nodes are the zeros of a last recurrence step with another C, and that norm is in proportion to C.
    /// </summary>
    private static double LastNormFactor(RuleKind kind, JacobiFamily family, double[] nodes)
    {
        if (kind is RuleKind.Gauss or RuleKind.Radau)
        {
            return 1;
        }

        int last = nodes.Length - 1;
        if (kind == RuleKind.Lobatto)
        {
            return 2 + (family.Alpha + family.Beta + 1) / last;
        }

        // At every node A s − B = C Pₙ₋₁(s)/Pₙ(s), so the first and the last node fix C.
        double Quotient(double s) => family.Value(last - 1, s) / family.Value(last, s);
        var (a, _, c) = family.Recurrence(last);
        double skewedC = a * (1 - nodes[0]) / (Quotient(1) - Quotient(nodes[0]));
        return skewedC / c;
    }

    /// <summary>
    /// Each rule keeps the polynomials below its count orthogonal, so 1/wⱼ = Σ Pₙ(sⱼ)²/γₙ, a sum without cancellation.
    /// </summary>
    private static double[] WeightsOf(JacobiFamily family, double[] nodes, double[] norms)
    {
        int count = nodes.Length;
        var polynomials = new JacobiPolynomials(family, count);
        double[] weights = new double[count];
        double[] values = new double[count];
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

        return weights;
    }
}
