namespace PsiFde.Engine.Numerics;

/// <summary>A dense matrix, stored by rows.</summary>
internal sealed class Matrix
{
    public Matrix(int rows, int columns)
    {
        Rows = rows;
        Columns = columns;
        Data = new double[checked(rows * columns)];
    }

    /// <summary>
    /// For a matrix that may be so large that even filling it with zeros must be open to cancellation.
    /// </summary>
    public Matrix(int rows, int columns, Budget budget)
    {
        Rows = rows;
        Columns = columns;
        Data = GC.AllocateUninitializedArray<double>(checked(rows * columns));
        Clear(budget);
    }

    public int Rows { get; }

    public int Columns { get; }

    public double[] Data { get; }

    public long Bytes => sizeof(double) * (long)Data.Length;

    public ref double this[int row, int column] => ref Data[row * Columns + column];

    public Span<double> Row(int row) => Data.AsSpan(row * Columns, Columns);

    public void Clear(Budget budget)
    {
        for (int i = 0; i < Rows; i++)
        {
            Row(i).Clear();
            budget.CheckEvery(i);
        }
    }

    /// <summary>y = A x.</summary>
    public void Apply(ReadOnlySpan<double> x, Span<double> y)
    {
        for (int i = 0; i < Rows; i++)
        {
            y[i] = Vectors.Dot(Row(i), x);
        }
    }

    public Matrix Transpose()
    {
        var result = new Matrix(Columns, Rows);
        for (int i = 0; i < Rows; i++)
        {
            for (int j = 0; j < Columns; j++)
            {
                result[j, i] = this[i, j];
            }
        }

        return result;
    }
}
