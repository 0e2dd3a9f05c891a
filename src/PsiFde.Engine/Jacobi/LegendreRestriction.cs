using PsiFde.Engine.Numerics;

namespace PsiFde.Engine.Jacobi;

/// <summary>Legendre polynomials on a part of [−1, 1], as Legendre series of that part.</summary>
internal static class LegendreRestriction
{
    /// <summary>Row k is the series of Pₖ(centre + radius · s), by the three-term recurrence on series.</summary>
    public static Matrix Of(double centre, double radius, int count)
    {
        var rows = new Matrix(count, count) { [0, 0] = 1 };
        for (int k = 0; k + 1 < count; k++)
        {
            for (int n = 0; n <= k + 1; n++)
            {
                double fromBelow = n == 0 ? 0 : rows[k, n - 1] * n / (2 * n - 1);
                double fromAbove = n >= k ? 0 : rows[k, n + 1] * (n + 1) / (2 * n + 3);
                double product = centre * rows[k, n] + radius * (fromBelow + fromAbove);
                double before = k == 0 ? 0 : rows[k - 1, n];
                rows[k + 1, n] = ((2 * k + 1) * product - k * before) / (k + 1);
            }
        }

        return rows;
    }

    /// <summary>A series on the part about <paramref name="centre"/>.</summary>
    public static double[] Of(ReadOnlySpan<double> series, double centre, double radius)
    {
        double[] part = new double[series.Length];
        Vectors.AddRows(1, series, Of(centre, radius, series.Length).Data, series.Length, part);
        return part;
    }
}
