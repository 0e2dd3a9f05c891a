using PsiFde.Engine.Estimates;
using PsiFde.Engine.Geometry;
using PsiFde.Engine.Methods.Newton;
using PsiFde.Engine.Methods.WholeDomain;

namespace PsiFde.Engine.Methods.WholeMesh;

/// <summary>A system that was solved on a whole mesh, read element by element.</summary>
internal sealed class MeshSolution(Element[] mesh, ElementGrid grid, Discretisation discretisation, SolvedSystem solved)
{
    private readonly double[][] termValues = Array.ConvertAll(solved.System.Monitored, block => block.Values);

    /// <summary>What rounding does to the solution. It costs a solve, and is sampled when first needed.</summary>
    public IRoundingLevel Rounding => field ??= new SampledRounding(solved.System, solved.Coefficients);

    /// <summary>The coefficients of each unknown's start terms.</summary>
    public double[][] StartCoefficients() =>
        [
            .. discretisation.Bases.Zip(discretisation.Columns, (basis, column) =>
                solved.Coefficients.AsSpan(column, basis.Powers.Length).ToArray()
            ),
        ];

    public ElementSolution On(int element)
    {
        int[] columns = new int[discretisation.Bases.Length];
        for (int k = 0; k < columns.Length; k++)
        {
            columns[k] = discretisation.Columns[k] + discretisation.Bases[k].Powers.Length + element * grid.Count;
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
