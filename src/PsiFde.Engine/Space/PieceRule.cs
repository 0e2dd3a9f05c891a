using PsiFde.Engine.Jacobi;
using PsiFde.Engine.Numerics;

namespace PsiFde.Engine.Space;

/// <summary>
/// The points of a piece on [−1, 1]: its left end, the Gauss nodes at which the equations hold, and its right end.
/// The formulas are the barycentric ones of Berrut and Trefethen, SIAM Review 46 (2004).
/// </summary>
internal sealed class PieceRule
{
    private readonly double[] barycentric;

    /// <summary>The first and second derivatives at the points.</summary>
    private readonly Matrix[] derivatives;

    public PieceRule(QuadratureRule gauss)
    {
        Gauss = gauss;
        Points = [-1, .. gauss.Nodes, 1];
        barycentric = BarycentricWeights(Points);
        var first = Differentiated(lower: null, order: 1);
        derivatives = [first, Differentiated(first, order: 2)];
    }

    public QuadratureRule Gauss { get; }

    public double[] Points { get; }

    /// <summary>The index of the right end.</summary>
    public int Last => Points.Length - 1;

    /// <summary>The weights on all the points that give a derivative at s, or the value for the order 0.</summary>
    public double[] Weights(double s, int order)
    {
        double[] values = Lagrange(Points, barycentric, s);
        if (order == 0)
        {
            return values;
        }

        double[] weights = new double[Points.Length];
        foreach (var (i, value) in values.Index().Where(each => each.Item != 0))
        {
            for (int j = 0; j < weights.Length; j++)
            {
                weights[j] += value * derivatives[order - 1][i, j];
            }
        }

        return weights;
    }

    /// <summary>The weights on some of the points that give the value at s.</summary>
    public double[] Extrapolation(Range from, double s) => Lagrange(Points[from], BarycentricWeights(Points[from]), s);

    /// <summary>The factor 2 keeps the products near 1, since the interval's capacity is 1/2.</summary>
    private static double[] BarycentricWeights(double[] points) =>
        Array.ConvertAll(points, own =>
            1 / points.Where(other => other != own).Aggregate(1.0, (product, other) => product * 2 * (own - other))
        );

    private static double[] Lagrange(double[] points, double[] weights, double s)
    {
        if (points.Contains(s))
        {
            return Array.ConvertAll(points, point => point == s ? 1.0 : 0.0);
        }

        double[] shares = [.. points.Zip(weights, (point, weight) => weight / (s - point))];
        double sum = shares.Sum();
        return Array.ConvertAll(shares, share => share / sum);
    }

    /// <summary>Each diagonal entry is minus the sum of its row, so that a constant has no derivative.</summary>
    private Matrix Differentiated(Matrix? lower, int order)
    {
        var matrix = new Matrix(Points.Length, Points.Length);
        for (int i = 0; i <= Last; i++)
        {
            for (int j = 0; j <= Last; j++)
            {
                if (j != i)
                {
                    double ratio = barycentric[j] / barycentric[i];
                    double rise = lower is null ? ratio : ratio * lower[i, i] - lower[i, j];
                    matrix[i, j] = order * rise / (Points[i] - Points[j]);
                    matrix[i, i] -= matrix[i, j];
                }
            }
        }

        return matrix;
    }
}
