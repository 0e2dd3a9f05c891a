using System.Numerics.Tensors;
using PsiFde.Engine.Numerics;

namespace PsiFde.Engine.Methods.Newton;

/// <summary>
/// The J of an element with many unknowns, which is never written out while a <see cref="StepIteration"/> finds its
/// steps. Where that fails, dense factors serve if they are small, and otherwise the step fails and the element
/// shrinks.
/// </summary>
internal sealed class StructuredJacobian : IJacobian
{
    /// <summary>
    /// Dense factors of this size take 50 MB and 10¹⁰ operations. Past that, smaller elements cost less.
    /// </summary>
    private const int LargestDense = 2500;

    /// <summary>Vectors of the system's size, apart from those of GMRES.</summary>
    private const int WorkVectors = 8;

    private readonly Budget budget;
    private readonly SlopeProducts products;
    private readonly TriangularJacobian near;
    private readonly StepIteration iteration;
    private readonly double[] right;
    private DenseJacobian? dense;
    private bool usesDense;

    /// <summary>For equations that are collocated at every point, with a block for each of their terms.</summary>
    public StructuredJacobian(Residuals equations, TermBlock[] blocks, SchurBasis basis, Budget budget)
    {
        int unknowns = equations.Relations.Length;
        var order = OrderOf(equations);
        double series = equations.Slopes.Length + blocks.Length + unknowns * (WorkVectors + StepIteration.MostSteps);
        budget.Require(basis.Blocks.Length * order.Doubles + series * basis.Count, "The matrices of one element");

        this.budget = budget;
        right = new double[unknowns * basis.Count];
        ColumnScales = new double[right.Length];
        Array.Fill(ColumnScales, 1);
        products = new(equations, blocks, basis);
        near = new(products, basis, order, ColumnScales, budget);
        iteration = new(products, near, ColumnScales, budget);
    }

    /// <summary>The same for all the coefficients of an unknown.</summary>
    public double[] ColumnScales { get; }

    public bool IsDirect => usesDense;

    /// <summary>The order that brings the slopes of the equations into a band.</summary>
    public static BandOrder OrderOf(Residuals equations) =>
        BandOrder.Of(
            equations.Relations.Length,
            Array.ConvertAll(equations.Slopes, slope => (slope.Relation, equations.Terms[slope.Term].Unknown))
        );

    public bool Factor(RelationRows[] parts, TermBlock[] constraints, Budget budget)
    {
        usesDense = false;
        return products.Read(ColumnScales) && (near.Factor() || FactorDense());
    }

    public void Step(Span<double> residual, double accuracy)
    {
        TensorPrimitives.Multiply(residual, products.RowScales.Data, right);
        if (!usesDense && iteration.Solve(right, residual, accuracy))
        {
            TensorPrimitives.Negate(residual, residual);
        }
        else if (usesDense || (Vectors.AllFinite(right) && FactorDense()))
        {
            right.CopyTo(residual);
            dense!.Step(residual, accuracy);
        }
        else
        {
            residual.Fill(double.NaN);
        }
    }

    private bool FactorDense()
    {
        int size = right.Length;
        if (size > LargestDense || !budget.Affords(size * size))
        {
            return false;
        }

        dense ??= new(new(size, size, budget));
        ColumnScales.CopyTo(dense.ColumnScales, 0);
        dense.Clear(budget);
        products.AddTo(dense, budget);
        usesDense = dense.Factor(budget);
        return usesDense;
    }
}
