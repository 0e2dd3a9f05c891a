using PsiFde.Engine.Numerics;

namespace PsiFde.Engine.Tables;

/// <summary>The distinct points of an input in rising order, with its values before and after each.</summary>
internal sealed record Knots(double[] X, double[] Before, double[] After)
{
    /// <summary>Points within so many roundings are one, as 0.3 and 0.1 + 0.2 are meant to be.</summary>
    private const double SameRoundings = 16;

    public int Count => X.Length;

    /// <summary>
    /// The first point at which a row lies between two others and is like neither, so that it is lost.
    /// </summary>
    public double? FirstCrowded { get; private init; }

    public bool JumpsAt(int knot) => Before[knot] != After[knot];

    /// <summary>Rows with an empty cell are left out. Those at one point follow in the table's own direction.</summary>
    public static Knots Of(double[] points, double[] values)
    {
        int[] rows = RowsInOrder(points, values);
        double[] x = new double[rows.Length];
        double[] before = new double[rows.Length];
        double[] after = new double[rows.Length];
        double? firstCrowded = null;
        int last = -1;
        foreach (int row in rows)
        {
            if (last < 0 || points[row] - x[last] > SameRoundings * Floating.Epsilon * Math.Abs(x[last]))
            {
                last++;
                x[last] = points[row];
                before[last] = values[row];
            }
            else if (after[last] != before[last] && after[last] != values[row])
            {
                firstCrowded ??= x[last];
            }

            after[last] = values[row];
        }

        Array.Resize(ref x, last + 1);
        Array.Resize(ref before, last + 1);
        Array.Resize(ref after, last + 1);
        return new(x, before, after) { FirstCrowded = firstCrowded };
    }

    private static int[] RowsInOrder(double[] points, double[] values)
    {
        int[] rows = new int[points.Length];
        int count = 0;
        for (int row = 0; row < points.Length; row++)
        {
            if (!double.IsNaN(points[row]) && !double.IsNaN(values[row]))
            {
                rows[count++] = row;
            }
        }

        Array.Resize(ref rows, count);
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
