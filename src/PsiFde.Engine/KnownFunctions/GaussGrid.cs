using PsiFde.Engine.Jacobi;
using PsiFde.Engine.Numerics;

namespace PsiFde.Engine.KnownFunctions;

/// <summary>
/// Gauss–Legendre points on [0, 1], and how near a quadrature on them goes to a singularity. The two grids differ in
/// every setting, so that the difference of their results shows each kind of error.
/// </summary>
internal sealed class GaussGrid
{
    private static readonly Lazy<GaussGrid> CoarseGrid = new(() => new(count: 24, shallowness: 4096, probeDepth: 0.15));
    private static readonly Lazy<GaussGrid> FineGrid = new(() => new(count: 32, shallowness: 1, probeDepth: 0.25));

    private GaussGrid(int count, double shallowness, double probeDepth)
    {
        Count = count;
        Shallowness = shallowness;
        ProbeDepth = probeDepth;
        var rule = QuadratureRule.Create(RuleKind.Gauss, JacobiFamily.Legendre, count);
        Fractions = Array.ConvertAll(rule.Nodes, s => (1 + s) / 2);
        Transform = rule.Transform(count);
    }

    public static GaussGrid Coarse => CoarseGrid.Value;

    public static GaussGrid Fine => FineGrid.Value;

    public int Count { get; }

    /// <summary>Refinement toward a singularity stops at elements this many times the smallest possible.</summary>
    public double Shallowness { get; }

    /// <summary>
    /// A limit at the origin is taken from d^p, d^2p and d^3p, where d is the depth of the mesh and p is this.
    /// It is below 1/3, so that all three lie well clear of the deepest element.
    /// </summary>
    public double ProbeDepth { get; }

    public double[] Fractions { get; }

    /// <summary>Takes values at the points to Legendre coefficients.</summary>
    public Matrix Transform { get; }
}
