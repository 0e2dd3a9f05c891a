using PsiFde.Engine.Language;
using PsiFde.Engine.Numerics;

namespace PsiFde.Engine.Methods.Newton;

/// <summary>
/// A term at the collocation points: values = offset + scale · matrix · (the coefficients from <paramref name="column"/> on).
/// A term that is taken at a point has one row.
/// </summary>
internal sealed class TermBlock(Term term, Matrix matrix, int column, double scale = 1)
{
    public Term Term => term;

    public Matrix Matrix => matrix;

    public int Column => column;

    public double Scale { get; set; } = scale;

    public double[] Offset { get; } = new double[matrix.Rows];

    public double[] Values { get; } = new double[matrix.Rows];

    /// <summary>The size of the parts that the offset is the sum of, which sets its rounding error.</summary>
    public double OffsetSize { get; set; }

    /// <summary>Changes in the term are judged against its own size, or this if it is larger.</summary>
    public double Typical { get; set; }

    /// <summary>The row for a point.</summary>
    public int RowOf(int point) => matrix.Rows == 1 ? 0 : point;

    public void Update(ReadOnlySpan<double> coefficients, Budget budget)
    {
        coefficients = coefficients.Slice(column, matrix.Columns);
        for (int i = 0; i < Values.Length; i++)
        {
            Values[i] = Offset[i] + Scale * Vectors.Dot(matrix.Row(i), coefficients);
            budget.CheckEvery(i);
        }
    }

    /// <summary>The largest change that a step makes, each value against its own size or <paramref name="typical"/>.</summary>
    public double Change(ReadOnlySpan<double> step, double typical)
    {
        step = step.Slice(column, matrix.Columns);
        double largest = 0;
        for (int i = 0; i < Values.Length; i++)
        {
            largest = Math.Max(
                largest,
                Math.Abs(Scale * Vectors.Dot(matrix.Row(i), step)) / (Math.Max(typical, Math.Abs(Values[i])) + 1e-300)
            );
        }

        return largest;
    }

    /// <summary>The rounding error of one value.</summary>
    public double Rounding(ReadOnlySpan<double> coefficients, int row)
    {
        var entries = matrix.Row(row);
        double sum = 0;
        for (int j = 0; j < entries.Length; j++)
        {
            sum += Math.Abs(entries[j] * coefficients[column + j]);
        }

        return Floating.Epsilon * (OffsetSize + Math.Abs(Scale) * sum);
    }
}
