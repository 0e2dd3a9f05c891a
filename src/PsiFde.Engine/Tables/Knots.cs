using PsiFde.Engine.Numerics;

namespace PsiFde.Engine.Tables;

/// <summary>The distinct points of an input in rising order, with its values before and after each.</summary>
internal sealed record Knots(double[] X, double[] Before, double[] After)
{
    /// <summary>Points within so many units in the last place are one, as 0.3 and 0.1 + 0.2 are meant to be.</summary>
    private const double SameUlps = 16;

    public int Count => X.Length;

    /// <summary>
    /// The first point at which a row lies between two others and is like neither, so that it is lost.
    /// </summary>
    public double? FirstCrowded { get; private init; }

    public bool JumpsAt(int knot) => Before[knot] != After[knot];

    /// <summary>Rows with an empty cell are left out. Those at one point follow in the table's own direction.</summary>
    public static Knots Of(double[] points, double[] values)
    {
        List<double> x = new(points.Length);
        List<double> before = new(points.Length);
        List<double> after = new(points.Length);
        double? firstCrowded = null;
        foreach (int row in RowsInOrder(points, values))
        {
            if (x.Count == 0 || points[row] - x[^1] > SameUlps * Floating.Ulp(x[^1]))
            {
                x.Add(points[row]);
                before.Add(values[row]);
                after.Add(values[row]);
                continue;
            }

            if (after[^1] != before[^1] && after[^1] != values[row])
            {
                firstCrowded ??= x[^1];
            }

            after[^1] = values[row];
        }

        return new([.. x], [.. before], [.. after]) { FirstCrowded = firstCrowded };
    }

    private static int[] RowsInOrder(double[] points, double[] values)
    {
        int[] rows = [.. Enumerable.Range(0, points.Length).Where(row => !double.IsNaN(points[row] + values[row]))];
        int rises = 0;
        int falls = 0;
        for (int i = 1; i < rows.Length; i++)
        {
            rises += points[rows[i]] > points[rows[i - 1]] ? 1 : 0;
            falls += points[rows[i]] < points[rows[i - 1]] ? 1 : 0;
        }

        if (falls > rises)
        {
            Array.Reverse(rows);
        }

        bool isMonotone = rises == 0 || falls == 0;
        return isMonotone ? rows : [.. rows.OrderBy(row => points[row])];
    }
}
