using PsiFde.Engine.Numerics;

namespace PsiFde.Benchmarks;

/// <summary>
/// What a user would write for D^μ u = u_xx with u(x, 0) = sin πx and ends at 0: the L1 scheme in time, central
/// differences in space, and a tridiagonal solve for each step. Its history sum is vectorised.
/// </summary>
internal static class L1Rod
{
    public const double Order = 0.6;

    /// <summary>The value at x = ½ and t = 1. The steps end at (n/steps)^grading, and cells must be even.</summary>
    public static double Middle(int steps, int cells, double grading)
    {
        double[] t = [.. Enumerable.Range(0, steps + 1).Select(n => Math.Pow((double)n / steps, grading))];
        double[] u = [.. Enumerable.Range(1, cells - 1).Select(i => Math.Sin(Math.PI * i / cells))];
        double[] next = new double[u.Length];
        double[] pivots = new double[u.Length];
        double[] weights = new double[steps];
        var changes = new Matrix(u.Length, steps);
        double scale = 1 / Gamma.Of(2 - Order);

        // On even steps the weights of each step are the last ones of the final step.
        bool isEven = grading == 1;
        SetWeights(t, steps, weights);
        for (int n = 1; n <= steps; n++)
        {
            if (!isEven)
            {
                SetWeights(t, n, weights.AsSpan(steps - n));
            }

            var current = weights.AsSpan(steps - n);
            double newest = scale * current[^1];
            for (int i = 0; i < u.Length; i++)
            {
                next[i] = newest * u[i] - scale * Vectors.Dot(changes.Row(i)[..(n - 1)], current[..^1]);
            }

            SolveTridiagonal(newest + 2.0 * cells * cells, -1.0 * cells * cells, next, pivots);
            for (int i = 0; i < u.Length; i++)
            {
                changes[i, n - 1] = next[i] - u[i];
                u[i] = next[i];
            }
        }

        return u[cells / 2 - 1];
    }

    /// <summary>wₖ = ((tₙ − tₖ)^(1−μ) − (tₙ − tₖ₊₁)^(1−μ))/(tₖ₊₁ − tₖ), for k from 0 to n − 1.</summary>
    private static void SetWeights(double[] t, int n, Span<double> weights)
    {
        double before = Math.Pow(t[n], 1 - Order);
        for (int k = 0; k < n; k++)
        {
            double after = Math.Pow(t[n] - t[k + 1], 1 - Order);
            weights[k] = (before - after) / (t[k + 1] - t[k]);
            before = after;
        }
    }

    /// <summary>Thomas's algorithm, which leaves the solution in place of the right side.</summary>
    private static void SolveTridiagonal(double diagonal, double beside, double[] right, double[] pivots)
    {
        pivots[0] = diagonal;
        for (int i = 1; i < right.Length; i++)
        {
            double factor = beside / pivots[i - 1];
            pivots[i] = diagonal - factor * beside;
            right[i] -= factor * right[i - 1];
        }

        right[^1] /= pivots[^1];
        for (int i = right.Length - 2; i >= 0; i--)
        {
            right[i] = (right[i] - beside * right[i + 1]) / pivots[i];
        }
    }
}
