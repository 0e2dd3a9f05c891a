using PsiFde.Engine.Numerics;

namespace PsiFde.Engine.Methods.WholeMesh;

/// <summary>
/// The rows of one step of a staircase, with P A = L U on its own columns. The other columns belong to the next step,
/// and the rows that give no pivot are left over for it.
/// </summary>
/// <param name="own">The columns that are eliminated here.</param>
/// <param name="shared">The columns of the next step that these rows reach.</param>
internal sealed class Front(int own, int shared)
{
    /// <summary>More rows than columns would make the whole matrix singular.</summary>
    private readonly Matrix matrix = new(own + shared, own + shared);

    private readonly int[] pivots = new int[own];

    /// <summary>The rows in use.</summary>
    public int Rows { get; private set; }

    public bool IsFull => Rows == matrix.Rows;

    public int LeftOver => Rows - own;

    public Span<double> Row(int row) => matrix.Row(row);

    /// <summary>Takes a row of zeros into use, and returns its index.</summary>
    public int NewRow()
    {
        matrix.Row(Rows).Clear();
        return Rows++;
    }

    public void Clear() => Rows = 0;

    /// <summary>Returns false if some column has no pivot.</summary>
    public bool Eliminate(Budget budget)
    {
        for (int column = 0; column < own; column++)
        {
            budget.CheckEvery(column);
            if (column == Rows || !BringPivotUp(column))
            {
                return false;
            }

            double pivot = matrix[column, column];
            var pivotRow = matrix.Row(column)[(column + 1)..];
            for (int row = column + 1; row < Rows; row++)
            {
                if (matrix[row, column] != 0)
                {
                    matrix[row, column] /= pivot;
                    Vectors.AddScaled(-matrix[row, column], pivotRow, matrix.Row(row)[(column + 1)..]);
                }
            }
        }

        return true;
    }

    /// <summary>Replaces b, which has an entry for each row, by L⁻¹P b.</summary>
    public void Forward(Span<double> b)
    {
        for (int row = 0; row < own; row++)
        {
            (b[row], b[pivots[row]]) = (b[pivots[row]], b[row]);
        }

        for (int row = 1; row < Rows; row++)
        {
            b[row] -= Vectors.Dot(matrix.Row(row)[..Math.Min(row, own)], b);
        }
    }

    /// <summary>Solves U x = y in place. After y come the values of the shared columns.</summary>
    public void Backward(Span<double> y)
    {
        for (int row = own - 1; row >= 0; row--)
        {
            var entries = matrix.Row(row);
            y[row] = (y[row] - Vectors.Dot(entries[(row + 1)..], y[(row + 1)..])) / entries[row];
        }
    }

    private bool BringPivotUp(int column)
    {
        int best = column;
        for (int row = column + 1; row < Rows; row++)
        {
            if (Math.Abs(matrix[row, column]) > Math.Abs(matrix[best, column]))
            {
                best = row;
            }
        }

        pivots[column] = best;
        var upper = matrix.Row(column);
        var lower = matrix.Row(best);
        for (int j = 0; best != column && j < upper.Length; j++)
        {
            (upper[j], lower[j]) = (lower[j], upper[j]);
        }

        return upper[column] != 0 && double.IsFinite(upper[column]);
    }
}
