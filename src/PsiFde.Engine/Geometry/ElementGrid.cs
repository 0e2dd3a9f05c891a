using System.Numerics.Tensors;
using PsiFde.Engine.Jacobi;
using PsiFde.Engine.Numerics;

namespace PsiFde.Engine.Geometry;

/// <summary>
/// The points of an element, of which the last is its end, and the Legendre series through them and the element's
/// start.
/// </summary>
internal sealed class ElementGrid
{
    /// <summary>Radau points damp a stiff mode up to an order of about 1.6, and skewed ones up to 2.</summary>
    private const double HighestRadauOrder = 1.5;

    /// <summary>
    /// Row j holds the series that is 1 at point j and 0 at the others. The element's start is point 0.
    /// </summary>
    private readonly Matrix cardinalSeries;

    private ElementGrid(Grid grid)
    {
        Grid = grid;
        Legendre = new(JacobiFamily.Legendre, Width + 1);
        cardinalSeries = grid.Cached(nameof(Interpolate), 0, 0, () => CardinalSeries([-1, .. grid.Points]));
    }

    public Grid Grid { get; }

    /// <summary>The collocation points, which come first, and the terms in the series of φ.</summary>
    public int Count => Grid.Rule.Count;

    /// <summary>All the points.</summary>
    public int Width => Grid.Points.Length;

    /// <summary>The points as fractions of the element.</summary>
    public double[] Fractions => Grid.Fractions;

    public JacobiPolynomials Legendre { get; }

    /// <summary>Like <see cref="cardinalSeries"/>, without the start.</summary>
    private Matrix PointSeries =>
        field ??= Grid.Cached(nameof(InterpolatePoints), 0, 0, () => CardinalSeries(Grid.Points));

    /// <summary>Marching needs points under which a stiff mode dies out, however large the element.</summary>
    public static ElementGrid ForMarching(OperatorCache cache, int count, double order)
    {
        var kind = order > HighestRadauOrder ? RuleKind.SkewedRadau : RuleKind.Radau;
        return new(new(cache, kind, JacobiFamily.Legendre, count));
    }

    /// <summary>
    /// A boundary value problem's growing modes must stay growing, which takes the symmetry of Gauss points.
    /// </summary>
    public static ElementGrid ForWholeMesh(OperatorCache cache, int count) =>
        new(new(cache, RuleKind.Gauss, JacobiFamily.Legendre, count));

    /// <summary>The start value is taken out first, so that a large constant leaves no rounding in the tail.</summary>
    public void Interpolate(double start, ReadOnlySpan<double> values, Span<double> series)
    {
        Span<double> rises = stackalloc double[values.Length];
        TensorPrimitives.Subtract(values, start, rises);
        series.Clear();
        Vectors.AddRows(1, rises, cardinalSeries.Data.AsSpan(series.Length), series.Length, series);
        series[0] += start;
    }

    /// <summary>The series through values at the points alone, for a function whose start value is not known.</summary>
    public void InterpolatePoints(ReadOnlySpan<double> values, Span<double> series)
    {
        Span<double> rises = stackalloc double[values.Length];
        TensorPrimitives.Subtract(values, values[0], rises);
        series.Clear();
        Vectors.AddRows(1, rises, PointSeries.Data, series.Length, series);
        series[0] += values[0];
    }

    /// <summary>The weights of the start value and of those at the points, in either series at s.</summary>
    public void Weights(double s, bool usesStart, Span<double> weights)
    {
        var cardinals = usesStart ? cardinalSeries : PointSeries;
        Span<double> polynomials = stackalloc double[Width + 1];
        Legendre.Values(s, polynomials);
        weights[0] = 0;
        cardinals.Apply(polynomials[..cardinals.Columns], weights[^cardinals.Rows..]);
    }

    private static Matrix CardinalSeries(double[] points)
    {
        var identity = new PolynomialOperator(JacobiFamily.Legendre, points.Length, 0, caputo: true, right: false);
        var vandermonde = new LuFactorization(identity.At(points));
        vandermonde.Factor(Budget.Unlimited);
        var series = new Matrix(points.Length, points.Length);
        for (int j = 0; j < points.Length; j++)
        {
            series[j, j] = 1;
            vandermonde.Solve(series.Row(j));
        }

        return series;
    }
}
