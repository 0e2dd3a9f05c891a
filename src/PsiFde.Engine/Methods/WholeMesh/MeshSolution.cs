using PsiFde.Engine.Estimates;
using PsiFde.Engine.Geometry;
using PsiFde.Engine.Methods.Newton;
using PsiFde.Engine.Methods.Passes;
using PsiFde.Engine.Methods.WholeDomain;

namespace PsiFde.Engine.Methods.WholeMesh;

/// <summary>A system that was solved on a whole mesh, read element by element.</summary>
internal sealed class MeshSolution(MeshSetting setting, IMeshDiscretisation discretisation, SolvedSystem solved)
{
    private readonly Element[] mesh = setting.Mesh;
    private readonly ElementGrid grid = setting.Grid;
    private readonly double[][] termValues = Array.ConvertAll(solved.System.Monitored, block => block.Values);

    public MeshSetting Setting => setting;

    public SolvedSystem Solved => solved;

    public bool IsNearlySingular => solved.System.IsLinear && Singularity.IsNear(discretisation.Builder, solved.System);

    /// <summary>What rounding does to the solution. It costs a solve, and is sampled when first needed.</summary>
    public IRoundingLevel Rounding => field ??= new SampledRounding(solved.System, solved.Coefficients);

    /// <summary>The coefficients of each unknown's start terms.</summary>
    public double[][] StartCoefficients() =>
        [
            .. discretisation.Builder.Columns.Select(
                (column, k) => solved.Coefficients[column..(column + discretisation.Builder.SmoothCount(k))]
            ),
        ];

    /// <summary>The part of a vector of the system that is an unknown's φ on an element.</summary>
    public ReadOnlySpan<double> Phi(int unknown, int element, double[] vector) =>
        vector.AsSpan(discretisation.PhiColumn(unknown, element), grid.Count);

    /// <summary>The pass that was gathered from this solution's elements.</summary>
    public Pass Complete(PassBuilder gathered)
    {
        var pass = gathered.Build();
        return pass with { Approximation = discretisation.Sharpen(pass.Approximation, solved.Coefficients) };
    }

    public ElementSolution On(int element)
    {
        int[] columns = new int[discretisation.Builder.Columns.Length];
        for (int k = 0; k < columns.Length; k++)
        {
            columns[k] = discretisation.PhiColumn(k, element);
        }

        return new(mesh[element], grid, solved.Coefficients, columns, termValues, element * grid.Width);
    }

    /// <summary>The edges of the next element, or none at the end of a segment.</summary>
    public Edge[] EdgesAfter(int element, MonitoredTerm[] terms)
    {
        if (element + 1 == mesh.Length || mesh[element + 1].IsFirst)
        {
            return [];
        }

        var next = On(element + 1);
        return [.. terms.Select((term, t) => Edge.AtStart(next, t, term))];
    }
}
