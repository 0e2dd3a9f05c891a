using System.Numerics;
using System.Runtime.InteropServices;
using PsiFde.Engine.Numerics;

namespace PsiFde.Engine.Methods.Newton;

/// <summary>
/// A matrix near an element's J that is cheap to solve with. Each slope is its mean over the element, and each term's
/// matrix is its block triangular part in a <see cref="SchurBasis"/>. A solve is then a back substitution over the
/// blocks, with one complex system for each that has the size and the sparsity of the equations. With constant slopes
/// and one order it is J itself.
/// </summary>
internal sealed class TriangularJacobian
{
    /// <summary>From so many multiplications in one factorisation on, it repays waking another core.</summary>
    private const double ParallelWork = 2e5;

    private readonly SlopeProducts products;
    private readonly SchurBasis basis;
    private readonly BandOrder order;
    private readonly double[] columnScales;
    private readonly Budget budget;
    private readonly int points;
    private readonly ComplexBand[] factors;
    private readonly double[] meanSlopes;
    private readonly Matrix right;
    private readonly Matrix solved;
    private readonly Complex[] termValues;
    private readonly Complex[] column;

    /// <summary>The summands through which the blocks that are solved act on the others.</summary>
    private readonly List<(int Row, int Term, double Slope)> couplings = [];

    public TriangularJacobian(
        SlopeProducts products,
        SchurBasis basis,
        BandOrder order,
        double[] columnScales,
        Budget budget
    )
    {
        this.budget = budget;
        this.products = products;
        this.basis = basis;
        this.order = order;
        this.columnScales = columnScales;
        points = basis.Count;
        factors = Array.ConvertAll(basis.Blocks, _ => order.NewMatrix());
        meanSlopes = new double[products.Summands.Length];
        right = new(order.Size, points);
        solved = new(order.Size, points);
        termValues = new Complex[products.Matrices.Length];
        column = new Complex[order.Size];
    }

    /// <summary>Returns false if a block is singular.</summary>
    public bool Factor()
    {
        couplings.Clear();
        for (int k = 0; k < meanSlopes.Length; k++)
        {
            var (equation, term, _) = products.Summands[k];
            meanSlopes[k] = Mean(products.Slopes.Row(k));
            if (products.Matrices[term].HasUpper)
            {
                couplings.Add((order.RowPlaces[equation], term, meanSlopes[k]));
            }
        }

        bool[] isRegular = new bool[factors.Length];
        budget.For(factors.Length, order.Work > ParallelWork, block => isRegular[block] = FactorBlock(block));
        budget.Check();
        return !isRegular.Contains(false);
    }

    /// <summary>From values at the points to Legendre series. The two may be the same memory.</summary>
    public void Solve(ReadOnlySpan<double> values, Span<double> series)
    {
        values.CopyTo(solved.Data);
        Array.Clear(right.Data);
        MatrixProduct.AddTo(right, solved, basis.Coordinates, budget);
        Array.Clear(solved.Data);
        for (int block = factors.Length - 1; block >= 0; block--)
        {
            SolveBlock(block);
        }

        Array.Clear(right.Data);
        MatrixProduct.AddTo(right, solved, basis.Series, budget).Data.CopyTo(series);
    }

    /// <summary>The mean of equal slopes is exact, so that a row which sums to 0 still does.</summary>
    private static double Mean(ReadOnlySpan<double> slopes)
    {
        double rise = 0;
        foreach (double slope in slopes)
        {
            rise += slope - slopes[0];
        }

        return slopes[0] + rise / slopes.Length;
    }

    private bool FactorBlock(int block)
    {
        var matrix = factors[block];
        matrix.Clear();
        for (int k = 0; k < meanSlopes.Length; k++)
        {
            var (equation, term, unknown) = products.Summands[k];
            double slope = meanSlopes[k] * columnScales[unknown * points];
            matrix[order.RowPlaces[equation], order.ColumnPlaces[unknown]] +=
                slope * products.Matrices[term].Diagonal[block];
        }

        return matrix.Factor(budget);
    }

    /// <summary>A real block is solved as a complex one whose second coordinate is its first again.</summary>
    private void SolveBlock(int block)
    {
        var (first, isPair) = basis.Blocks[block];
        int second = isPair ? first + 1 : first;
        int[] rows = order.RowPlaces;
        int[] columns = order.ColumnPlaces;
        for (int i = 0; i < column.Length; i++)
        {
            column[rows[i]] = new(right[i, first], right[i, second]);
        }

        if (block < factors.Length - 1)
        {
            SubtractSolved(first, second);
        }

        factors[block].Solve(column);
        for (int u = 0; u < column.Length; u++)
        {
            double scale = columnScales[u * points];
            solved[u, second] = scale * column[columns[u]].Imaginary;
            solved[u, first] = scale * column[columns[u]].Real;
        }
    }

    /// <summary>Moves what the later blocks add to two coordinates over to the right side.</summary>
    private void SubtractSolved(int first, int second)
    {
        for (int t = 0; t < termValues.Length; t++)
        {
            if (products.Matrices[t] is { HasUpper: true, Upper: var upper })
            {
                var known = solved.Row(products.UnknownOfTerm[t]);
                termValues[t] = Vectors.DotPair(upper.Row(first), upper.Row(second), known, second + 1);
            }
        }

        foreach (var (row, term, slope) in CollectionsMarshal.AsSpan(couplings))
        {
            var (sum, value) = (column[row], termValues[term]);
            column[row] = new(sum.Real - slope * value.Real, sum.Imaginary - slope * value.Imaginary);
        }
    }
}
