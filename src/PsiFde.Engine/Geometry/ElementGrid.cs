using System.Numerics.Tensors;
using PsiFde.Engine.Jacobi;
using PsiFde.Engine.Numerics;

namespace PsiFde.Engine.Geometry;

/// <summary>The points of an element, of which the last is its end, and the series through them and the element's start.</summary>
internal sealed class ElementGrid
{
    private readonly Matrix interpolation;

    public ElementGrid(Grid grid)
    {
        Grid = grid;
        int count = Width + 1;
        Legendre = new(JacobiFamily.Legendre, count);
        interpolation = grid.Cached(nameof(Interpolate), 0, 0, () =>
        {
            var lu = new LuFactorization(
                new PolynomialOperator(JacobiFamily.Legendre, count, 0, true, false).At([-1, .. grid.Points])
            );
            lu.Factor(Budget.Unlimited);
            var columns = new Matrix(count, count);
            for (int j = 0; j < count; j++)
            {
                columns[j, j] = 1;
                lu.Solve(columns.Row(j));
            }

            return columns;
        });
    }

    public Grid Grid { get; }

    /// <summary>The collocation points, which come first, and the terms in the series of φ.</summary>
    public int Count => Grid.Rule.Count;

    /// <summary>All the points.</summary>
    public int Width => Grid.Points.Length;

    public JacobiPolynomials Legendre { get; }

    /// <summary>
    /// Marching needs points under which a stiff mode dies out, however large the element. Radau points do that up to an order
    /// of about 1.6, and points skewed toward the end up to 2.
    /// </summary>
    public static ElementGrid ForMarching(OperatorCache cache, int count, double order) =>
        new(new(cache, order > 1.5 ? RuleKind.SkewedRadau : RuleKind.Radau, JacobiFamily.Legendre, count));

    /// <summary>A boundary value problem needs its growing modes to stay growing, which takes the symmetry of Gauss points.</summary>
    public static ElementGrid ForWholeMesh(OperatorCache cache, int count) =>
        new(new(cache, RuleKind.Gauss, JacobiFamily.Legendre, count));

    /// <summary>The start value is taken out first, so that a large constant leaves no rounding in the tail.</summary>
    public void Interpolate(double start, ReadOnlySpan<double> values, Span<double> series)
    {
        Span<double> rises = stackalloc double[values.Length];
        TensorPrimitives.Subtract(values, start, rises);
        series.Clear();
        Vectors.AddRows(1, rises, interpolation.Data.AsSpan(series.Length), series.Length, series);
        series[0] += start;
    }
}
