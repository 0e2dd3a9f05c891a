using PsiFde.Engine.Language;
using PsiFde.Engine.Numerics;

namespace PsiFde.Engine.Methods.Newton;

/// <summary>
/// A term at the collocation points: values = offset + scale · matrix · (the coefficients from
/// <paramref name="column"/> on). A term that is taken at a point has one row.
/// </summary>
internal sealed class TermBlock(Term term, Matrix matrix, int column, double scale = 1)
{
    /// <summary>Keeps 0/0 out of a relative change.</summary>
    private const double LeastSize = 1e-300;

    public Term Term => term;

    /// <summary>The next element may bring another matrix of the same shape.</summary>
    public Matrix Matrix { get; set; } = matrix;

    /// <summary>The transpose of a small matrix that many blocks share. It gives all the values in one sweep.</summary>
    public Matrix? Transposed { get; set; }

    /// <summary>
    /// Where each element has coefficients of its own: after so many rows, the columns move on by the stride.
    /// </summary>
    public (int Rows, int Stride) Pieces { get; init; }

    public double Scale { get; set; } = scale;

    public double[] Offset { get; } = new double[matrix.Rows];

    public double[] Values { get; } = new double[matrix.Rows];

    /// <summary>The size of the parts that the offset is the sum of, which sets its rounding error.</summary>
    public double OffsetSize { get; set; }

    /// <summary>Changes in the term are judged against its own size, or this if it is larger.</summary>
    public double TypicalSize { get; set; }

    /// <summary>The row for a point.</summary>
    public int RowOf(int point) => Values.Length == 1 ? 0 : point;

    /// <summary>The coefficient that the first entry of a row acts on.</summary>
    public int ColumnOf(int row) => Pieces.Stride == 0 ? column : column + row / Pieces.Rows * Pieces.Stride;

    /// <summary>The largest magnitude from a point on.</summary>
    public double SizeFrom(int point) => Vectors.MaxAbs(Values.AsSpan(Math.Min(point, Values.Length - 1)));

    public void Update(ReadOnlySpan<double> coefficients, Budget budget)
    {
        if (Transposed is not null)
        {
            Offset.CopyTo(Values.AsSpan());
            AddChange(Transposed, coefficients, Values);
            return;
        }

        for (int i = 0; i < Values.Length; i++)
        {
            Values[i] = Offset[i] + ChangeIn(i, coefficients);
            budget.CheckEvery(i);
        }
    }

    /// <summary>What a step adds to each value.</summary>
    public double[] Change(ReadOnlySpan<double> step)
    {
        double[] change = new double[Values.Length];
        for (int i = 0; i < change.Length; i++)
        {
            change[i] = ChangeIn(i, step);
        }

        return change;
    }

    /// <summary>The largest change that a step makes, each value against its own size or the typical one.</summary>
    public double RelativeChange(ReadOnlySpan<double> step, double typicalSize)
    {
        Span<double> changes = stackalloc double[Transposed?.Columns ?? 0];
        if (Transposed is not null)
        {
            changes.Clear();
            AddChange(Transposed, step, changes);

            // No value is larger than the typical size as a rule, and one division then serves them all.
            if (Vectors.MaxAbs(Values) <= typicalSize)
            {
                return Vectors.MaxAbs(changes) / (typicalSize + LeastSize);
            }
        }

        double largest = 0;
        for (int i = 0; i < Values.Length; i++)
        {
            double change = Math.Abs(changes.IsEmpty ? ChangeIn(i, step) : changes[i]);
            double size = Math.Max(typicalSize, Math.Abs(Values[i])) + LeastSize;
            largest = Math.Max(largest, change / size);
        }

        return largest;
    }

    /// <summary>The rounding error of one value: ε times the sum of the magnitudes of its parts.</summary>
    public double Rounding(ReadOnlySpan<double> coefficients, int row)
    {
        var entries = Matrix.Row(row);
        coefficients = coefficients[ColumnOf(row)..];
        double sum = 0;
        for (int j = 0; j < entries.Length; j++)
        {
            sum += Math.Abs(entries[j] * coefficients[j]);
        }

        return Floating.Epsilon * (Math.Max(OffsetSize, Math.Abs(Offset[row])) + Math.Abs(Scale) * sum);
    }

    private void AddChange(Matrix transposed, ReadOnlySpan<double> step, Span<double> values) =>
        Vectors.AddRows(Scale, step.Slice(column, transposed.Rows), transposed.Data, values.Length, values);

    private double ChangeIn(int row, ReadOnlySpan<double> step) =>
        Scale * Vectors.Dot(Matrix.Row(row), step.Slice(ColumnOf(row), Matrix.Columns));
}
