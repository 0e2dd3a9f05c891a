using MathNet.Numerics.Interpolation;

namespace PsiFde.Engine.Tables;

/// <summary>The slopes of a piecewise cubic at three or more rising points.</summary>
internal static class CubicSlopes
{
    /// <summary>Those of Fritsch and Butland, with which the cubic overshoots no row.</summary>
    public static double[] Monotone(double[] x, double[] y)
    {
        var cubic = CubicSpline.InterpolatePchipSorted(x, y);
        return Array.ConvertAll(x, cubic.Differentiate);
    }

    /// <summary>
    /// Those of the spline whose third derivative is continuous at the second and the last but one point (de Boor, A
    /// Practical Guide to Splines, chapter IV). With steps h and secants d, the inner equations are
    /// hᵢ sᵢ₋₁ + 2(hᵢ₋₁ + hᵢ) sᵢ + hᵢ₋₁ sᵢ₊₁ = 3(hᵢ dᵢ₋₁ + hᵢ₋₁ dᵢ).
    /// </summary>
    public static double[] NotAKnot(double[] x, double[] y)
    {
        int n = x.Length;
        double[] h = [.. x.Skip(1).Select((next, i) => next - x[i])];
        double[] d = [.. h.Select((step, i) => (y[i + 1] - y[i]) / step)];
        if (n == 3)
        {
            double bend = (d[1] - d[0]) / (h[0] + h[1]);
            return [d[0] - bend * h[0], d[0] + bend * h[0], d[1] + bend * h[1]];
        }

        var rows = new TridiagonalRow[n];
        rows[0] = new(0, h[1], h[0] + h[1], EndLoad(h[0], h[1], d[0], d[1]));
        for (int i = 1; i < n - 1; i++)
        {
            rows[i] = new(h[i], 2 * (h[i - 1] + h[i]), h[i - 1], 3 * (h[i] * d[i - 1] + h[i - 1] * d[i]));
        }

        rows[^1] = new(h[^1] + h[^2], h[^2], 0, EndLoad(h[^1], h[^2], d[^1], d[^2]));
        return Solve(rows);
    }

    /// <summary>The right side of an end's equation, from the outermost step and secant and the next ones.</summary>
    private static double EndLoad(double outerStep, double innerStep, double outerSecant, double innerSecant)
    {
        double both = outerStep + innerStep;
        return ((outerStep + 2 * both) * innerStep * outerSecant + outerStep * outerStep * innerSecant) / both;
    }

    /// <summary>Elimination without pivoting, which the dominant diagonal of the inner rows allows.</summary>
    private static double[] Solve(TridiagonalRow[] rows)
    {
        for (int i = 1; i < rows.Length; i++)
        {
            double factor = rows[i].Below / rows[i - 1].Diagonal;
            rows[i].Diagonal -= factor * rows[i - 1].Above;
            rows[i].Load -= factor * rows[i - 1].Load;
        }

        double[] solution = new double[rows.Length];
        double next = 0;
        for (int i = rows.Length - 1; i >= 0; i--)
        {
            next = (rows[i].Load - rows[i].Above * next) / rows[i].Diagonal;
            solution[i] = next;
        }

        return solution;
    }

    private record struct TridiagonalRow(double Below, double Diagonal, double Above, double Load);
}
