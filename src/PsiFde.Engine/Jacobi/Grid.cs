using PsiFde.Engine.Numerics;

namespace PsiFde.Engine.Jacobi;

/// <summary>
/// Collocation points on [−1, 1]: the nodes of a rule. A Lobatto grid also has a spare point next to each end, which
/// stands in for that end where an operator or the data is unbounded. A Gauss grid also has the right end, to read
/// values at.
/// </summary>
internal sealed class Grid
{
    /// <summary>How far a spare point lies from its end toward the next node: well clear of both.</summary>
    private const double SpareFraction = 0.4;

    private static readonly int KindCount = Enum.GetValues<RuleKind>().Length;

    private readonly OperatorCache cache;

    public Grid(OperatorCache cache, RuleKind kind, JacobiFamily family, int count)
    {
        this.cache = cache;
        Kind = kind;
        Rule = cache.Rule(kind, family, count);
        Points = PointsOf(kind, Rule.Nodes);
        Fractions = Array.ConvertAll(Points, point => (1 + point) / 2);
    }

    public RuleKind Kind { get; }

    public QuadratureRule Rule { get; }

    public double[] Points { get; }

    /// <summary>The points as fractions of an element.</summary>
    public double[] Fractions { get; }

    /// <summary>A matrix that depends on this grid and on the given parameters alone.</summary>
    public Matrix Cached(string what, double order, int variant, Func<Matrix> build)
    {
        int variantAndKind = KindCount * variant + (int)Kind;
        return cache.Matrix(new(what, Rule.Count, Rule.Family, order, variantAndKind), _ => build());
    }

    /// <summary>The same for anything else, with its size in bytes.</summary>
    public T Cached<T>(string what, double order, Func<T> build, Func<T, long> measure)
        where T : class => cache.Get(new(what, Rule.Count, Rule.Family, order, (int)Kind), _ => build(), measure);

    private static double[] PointsOf(RuleKind kind, double[] nodes)
    {
        if (kind == RuleKind.Lobatto)
        {
            double leftSpare = double.Lerp(-1, nodes[1], SpareFraction);
            double rightSpare = double.Lerp(1, nodes[^2], SpareFraction);
            return [-1, leftSpare, .. nodes[1..^1], rightSpare, 1];
        }

        return kind == RuleKind.Gauss ? [.. nodes, 1] : nodes;
    }
}
