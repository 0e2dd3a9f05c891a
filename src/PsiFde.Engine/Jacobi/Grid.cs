using PsiFde.Engine.Numerics;

namespace PsiFde.Engine.Jacobi;

/// <summary>
/// Collocation points on [−1, 1]: the nodes of a rule. A Lobatto grid also has a spare point next to each end,
/// which stands in for that end where an operator or the data is unbounded. A Gauss grid also has the right end, to read values at.
/// </summary>
internal sealed class Grid
{
    private readonly OperatorCache cache;

    public Grid(OperatorCache cache, RuleKind kind, JacobiFamily family, int count)
    {
        (this.cache, Kind, Rule) = (cache, kind, cache.Rule(kind, family, count));
        double[] s = Rule.Nodes;
        Points =
            kind == RuleKind.Lobatto ? [-1, double.Lerp(-1, s[1], 0.4), .. s[1..^1], double.Lerp(1, s[^2], 0.4), 1]
            : kind == RuleKind.Gauss ? [.. s, 1]
            : s;
        Fractions = Array.ConvertAll(Points, point => (1 + point) / 2);
    }

    public RuleKind Kind { get; }

    public QuadratureRule Rule { get; }

    public double[] Points { get; }

    /// <summary>The points as fractions of an element.</summary>
    public double[] Fractions { get; }

    /// <summary>A matrix that depends on this grid and on the given parameters alone.</summary>
    public Matrix Cached(string what, double order, int variant, Func<Matrix> build) =>
        cache.Matrix(new(what, Rule.Count, Rule.Family, order, 4 * variant + (int)Kind), _ => build());
}
