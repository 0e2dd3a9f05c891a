using PsiFde.Engine.Jacobi;
using PsiFde.Engine.Numerics;

namespace PsiFde.Engine.Methods;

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
        Points = kind == RuleKind.Lobatto ? [-1, double.Lerp(-1, s[1], 0.4), .. s[1..^1], double.Lerp(1, s[^2], 0.4), 1] : kind == RuleKind.Gauss ? [.. s, 1] : s;
        Fractions = Array.ConvertAll(Points, point => (1 + point) / 2);
    }

    public RuleKind Kind { get; }

    public QuadratureRule Rule { get; }

    public double[] Points { get; }

    /// <summary>The points as fractions of an element.</summary>
    public double[] Fractions { get; }

    /// <summary>I^ν of the first Legendre polynomials at the points of an element of size 1. It is zero where that is unbounded.</summary>
    public Matrix Integrals(double order, int count) => Cached(nameof(Integrals), order, count, () =>
    {
        var integrals = new LegendreIntegrals(order, count);
        var matrix = new Matrix(Points.Length, count);
        for (int i = Fractions[0] == 0 && order < 0 ? 1 : 0; i < Points.Length; i++)
        {
            integrals.Inside(1, Fractions[i], matrix.Row(i));
        }

        return matrix;
    });

    /// <summary>A matrix that depends on this grid and on the given parameters alone.</summary>
    public Matrix Cached(string what, double order, int variant, Func<Matrix> build) =>
        cache.Matrix(new(what, Rule.Count, Rule.Family, order, 4 * variant + (int)Kind), _ => build());
}
