using PsiFde.Engine.Jacobi;
using PsiFde.Engine.Numerics;

namespace PsiFde.Engine.KnownFunctions;

/// <summary>Gauss–Legendre points on [0, 1]. Refinement toward a singularity stops <paramref name="shallowness"/> times short of the deepest possible.</summary>
internal sealed class GaussGrid(int count, double shallowness)
{
    private readonly QuadratureRule rule = QuadratureRule.Create(RuleKind.Gauss, JacobiFamily.Legendre, count);

    public int Count => count;

    public double Shallowness => shallowness;

    public double[] Fractions => field ??= Array.ConvertAll(rule.Nodes, s => (1 + s) / 2);

    public Matrix Transform => field ??= rule.Transform(count);
}
