using System.Numerics;
using System.Runtime.InteropServices;
using PsiFde.Engine.Language;
using PsiFde.Engine.Numerics;

namespace PsiFde.Engine.Methods.Newton;

/// <summary>
/// The rows that relations give a system: Fᵢ(data, terms) at each of relation i's points. The Jacobian of a row is
/// Σ (∂Fᵢ/∂term) × that term's row.
/// </summary>
/// <param name="residuals">The relations.</param>
/// <param name="blocks">A block for each of their terms.</param>
/// <param name="points">For each relation, the points that it is collocated at.</param>
/// <param name="positions">Where the points are. The caller may move them, and then calls <see cref="Load"/>.</param>
/// <param name="knownTerms">Gives the operators on known functions.</param>
internal sealed class RelationRows(
    Residuals residuals,
    TermBlock[] blocks,
    int[][] points,
    Position[] positions,
    KnownTermValues knownTerms
)
{
    /// <summary>Two different patterns of rounding, for the data and for the formula.</summary>
    private const int DataJitter = 1;

    private const int FormulaJitter = 2;

    private readonly int[] firstRow = Sums.Before(Array.ConvertAll(points, rows => rows.Length));

    /// <summary>Whether each relation has the first points in their order, as all have on an element.</summary>
    private readonly bool[] isInOrder = Array.ConvertAll(points, AreFirstInOrder);

    private readonly double[] zeros = new double[positions.Length];

    public int Count { get; } = points.Sum(rows => rows.Length);

    public TermBlock[] Blocks => blocks;

    /// <summary>
    /// The modes of the held switches, if there are any. The caller may change them, and then loads again.
    /// </summary>
    public double[] Modes { get; init; } = [];

    public bool IsLinear => residuals.IsLinear;

    /// <summary>The blocks whose values the Jacobian depends on.</summary>
    public IEnumerable<TermBlock> NonlinearBlocks => blocks.IntersectBy(residuals.NonlinearTerms, block => block.Term);

    /// <summary>Computes the data at the positions.</summary>
    public void Load(int jitter = 0)
    {
        residuals.Load(positions, knownTerms, jitter);
        residuals.Hold(Modes);
    }

    /// <summary>F at the values that the blocks hold.</summary>
    public void Evaluate(Span<double> residual, int jitter = 0)
    {
        for (int t = 0; t < blocks.Length; t++)
        {
            if (blocks[t].Values is [var single])
            {
                residuals.Input(t).Fill(single);
            }
            else
            {
                blocks[t].Values.CopyTo(residuals.Input(t));
            }
        }

        residuals.Run(jitter);
        int row = 0;
        for (int relation = 0; relation < points.Length; relation++)
        {
            var values = residuals.Value(relation);
            if (isInOrder[relation])
            {
                values[..points[relation].Length].CopyTo(residual[row..]);
                row += points[relation].Length;
                continue;
            }

            foreach (int point in points[relation])
            {
                residual[row++] = values[point];
            }
        }
    }

    /// <summary>Adds the Jacobian at the last evaluation, from the row <paramref name="top"/> down.</summary>
    public void AddJacobian(Jacobian jacobian, int top, Budget budget)
    {
        for (int k = 0; k < residuals.Slopes.Length; k++)
        {
            var (relation, term) = residuals.Slopes[k];
            var block = blocks[term];
            var slopes = residuals.Slope(k);
            int row = firstRow[relation];
            foreach (int point in points[relation])
            {
                double weight = FiniteOrZero(slopes[point]) * block.Scale;
                int own = block.RowOf(point);
                jacobian.Add(top + row, block.ColumnOf(own), weight, block.Matrix.Row(own));
                budget.CheckEvery(row++);
            }
        }
    }

    /// <summary>The same into a plain matrix.</summary>
    public void AddJacobian(Matrix jacobian, int top, Budget budget) =>
        AddJacobian(new DenseJacobian(jacobian), top, budget);

    /// <summary>Carries F from the last evaluation along its tangent, to where each term is its offset.</summary>
    public void ExtrapolateToZero(Span<double> residual)
    {
        for (int k = 0; k < residuals.Slopes.Length; k++)
        {
            var (relation, term) = residuals.Slopes[k];
            var block = blocks[term];
            var slopes = residuals.Slope(k);
            AddAlongSlopes(relation, slopes, block.Offset, block.Values, residual);
        }
    }

    /// <summary>
    /// Σ (∂F/∂term) × the offset of each of some other blocks, with the slopes of the last evaluation.
    /// </summary>
    public void ApplySlopes(TermBlock[] others, Span<double> result)
    {
        result.Clear();
        for (int k = 0; k < residuals.Slopes.Length; k++)
        {
            var (relation, term) = residuals.Slopes[k];
            AddAlongSlopes(relation, residuals.Slope(k), others[term].Offset, zeros, result);
        }
    }

    /// <summary>How far rounding can move each row, in the data, in the formula and in the terms.</summary>
    public void Rounding(ReadOnlySpan<double> coefficients, Span<double> rounding, Budget budget)
    {
        double[] plain = new double[Count];
        Load(DataJitter);
        Evaluate(rounding, FormulaJitter);
        Load();
        Evaluate(plain);
        for (int row = 0; row < Count; row++)
        {
            rounding[row] = FiniteOrZero(Math.Abs(rounding[row] - plain[row]));
        }

        for (int k = 0; k < residuals.Slopes.Length; k++)
        {
            var (relation, term) = residuals.Slopes[k];
            var block = blocks[term];
            var slopes = residuals.Slope(k);
            int row = firstRow[relation];
            foreach (int point in points[relation])
            {
                if (double.IsFinite(slopes[point]))
                {
                    rounding[row] += Math.Abs(slopes[point]) * block.Rounding(coefficients, block.RowOf(point));
                }

                budget.CheckEvery(row++);
            }
        }
    }

    /// <summary>The relation and point of the first row that was not finite at the last evaluation.</summary>
    public (Source Source, int Point)? FirstNotFinite()
    {
        for (int relation = 0; relation < points.Length; relation++)
        {
            foreach (int point in points[relation])
            {
                if (!double.IsFinite(residuals.Value(relation)[point]))
                {
                    return (residuals.Relations[relation].Source, point);
                }
            }
        }

        return null;
    }

    private static bool AreFirstInOrder(int[] indices)
    {
        int count = 0;
        while (count < indices.Length && indices[count] == count)
        {
            count++;
        }

        return count == indices.Length;
    }

    /// <summary>Adds slope × (to − from) to a relation's rows. A term that is taken at a point has one value.</summary>
    private void AddAlongSlopes(
        int relation,
        ReadOnlySpan<double> slopes,
        double[] to,
        double[] from,
        Span<double> result
    )
    {
        int[] own = points[relation];
        var rows = result.Slice(firstRow[relation], own.Length);
        var vectors = MemoryMarshal.Cast<double, Vector<double>>(isInOrder[relation] && to.Length > 1 ? rows : []);
        for (int v = 0; v < vectors.Length; v++)
        {
            int first = v * Vector<double>.Count;
            var slope = new Vector<double>(slopes[first..]);
            var change = new Vector<double>(to, first) - new Vector<double>(from, first);
            vectors[v] += (slope & Vector.IsFinite(slope)) * change;
        }

        for (int i = vectors.Length * Vector<double>.Count; i < rows.Length; i++)
        {
            int row = to.Length == 1 ? 0 : own[i];
            rows[i] += FiniteOrZero(slopes[own[i]]) * (to[row] - from[row]);
        }
    }

    /// <summary>
    /// Without an infinite slope, as of sqrt(u) at 0, the step is a Picard step, which moves off the point.
    /// </summary>
    public static double FiniteOrZero(double value) => double.IsFinite(value) ? value : 0;
}
