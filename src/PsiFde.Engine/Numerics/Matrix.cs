namespace PsiFde.Engine.Numerics;

/// <summary>A dense matrix, stored by rows.</summary>
internal sealed class Matrix(int rows, int columns)
{
    public int Rows { get; } = rows;

    public int Columns { get; } = columns;

    public double[] Data { get; } = new double[checked(rows * columns)];

    public long Bytes => sizeof(double) * (long)Data.Length;

    public ref double this[int row, int column] => ref Data[row * Columns + column];

    public Span<double> Row(int row) => Data.AsSpan(row * Columns, Columns);

    /// <summary>y = A x.</summary>
    public void Apply(ReadOnlySpan<double> x, Span<double> y)
    {
        for (int i = 0; i < Rows; i++)
        {
            y[i] = Vectors.Dot(Row(i), x);
        }
    }

    /// <summary>y += scale · Aᵀx. For small matrices this is faster than <see cref="Apply"/>, so they are kept transposed.</summary>
    public void AddTransposed(double scale, ReadOnlySpan<double> x, Span<double> y) => Vectors.AddRows(scale, x[..Rows], Data, Columns, y[..Columns]);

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
