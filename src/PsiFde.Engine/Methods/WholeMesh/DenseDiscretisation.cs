using PsiFde.Engine.Methods.Bases;
using PsiFde.Engine.Methods.Newton;
using PsiFde.Engine.Methods.WholeDomain;
using PsiFde.Engine.Problems;
using PsiFde.Engine.Solutions;

namespace PsiFde.Engine.Methods.WholeMesh;

/// <summary>
/// u = start terms + I^μ φ on a mesh, for any orders. The matrix is block triangular but for the start terms. Marching
/// through it would be shooting, which loses every digit in a boundary layer, so it is factored with pivoting.
/// </summary>
internal sealed class DenseDiscretisation : IMeshDiscretisation
{
    /// <summary>A dense matrix of this size takes 288 MB, and seconds to factor.</summary>
    private const int MostCoefficients = 6000;

    private readonly Discretisation discretisation;
    private readonly int points;

    public DenseDiscretisation(Problem problem, CompiledRelations relations, MeshSetting setting)
    {
        var (frame, mesh, grid, jumps, knownTerms) = setting;
        points = grid.Count;
        var bases = Array.ConvertAll(problem.Unknowns, Basis (unknown) =>
            new IntegratedBasis(frame, unknown, mesh, points, problem.Budget)
        );
        discretisation = new(problem, relations, bases, grid.Grid, mesh) { KnownTerms = knownTerms, Jumps = jumps };
    }

    public SystemBuilder Builder => discretisation;

    /// <summary>The doubles that a system takes, or infinity if it would take too long to factor.</summary>
    public static double Cost(Problem problem, double elements, int points)
    {
        double size = elements * points * problem.Unknowns.Length;
        return size > MostCoefficients
            ? double.PositiveInfinity
            : Discretisation.Cost(problem, size, elements * points);
    }

    public int PhiColumn(int unknown, int element) =>
        discretisation.Columns[unknown] + discretisation.Bases[unknown].Powers.Length + element * points;

    public Approximation Sharpen(Approximation approximation, double[] coefficients) => approximation;
}
