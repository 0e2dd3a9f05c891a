using PsiFde.Engine.Language;
using PsiFde.Engine.Numerics;

namespace PsiFde.Engine.Methods.Newton;

/// <summary>The rows that relations give a system: relation i at the points <paramref name="points"/>[i], with a block for each of its terms.</summary>
internal sealed class RelationRows(
    Residuals residuals,
    TermBlock[] blocks,
    int[][] points,
    Position[] positions,
    KnownTermValues known
)
{
    private readonly int[] firstRow = [.. points.Select((_, i) => points.Take(i).Sum(rows => rows.Length))];

    public int Count { get; } = points.Sum(rows => rows.Length);

    public TermBlock[] Blocks => blocks;

    public Residuals Residuals => residuals;

    /// <summary>The caller may move these, and then calls <see cref="Load"/>.</summary>
    public Position[] Positions => positions;

    public void Load(int jitter = 0) => residuals.Load(positions, known, jitter);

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
        for (int i = 0, row = 0; i < points.Length; i++)
        {
            var values = residuals.Value(i);
            foreach (int point in points[i])
            {
                residual[row++] = values[point];
            }
        }
    }

    /// <summary>
    /// Adds the Jacobian at the last evaluation. With <paramref name="atZero"/>, also carries F from there to where
    /// the coefficients are zero, along its tangent.
    /// </summary>
    public void Linearise(Matrix jacobian, int top, Span<double> atZero, Budget budget)
    {
        for (int k = 0; k < residuals.Slopes.Length; k++)
        {
            var (relation, term) = residuals.Slopes[k];
            var block = blocks[term];
            var slopes = residuals.Slope(k);
            int row = firstRow[relation];
            foreach (int point in points[relation])
            {
                // An infinite slope, as of sqrt(u) at 0, is left out: the step is then a Picard step, which moves off the point.
                double slope = double.IsFinite(slopes[point]) ? slopes[point] : 0;
                int source = block.RowOf(point);
                Vectors.AddScaled(
                    slope * block.Scale,
                    block.Matrix.Row(source),
                    jacobian.Row(top + row)[block.Column..]
                );
                if (!atZero.IsEmpty)
                {
                    atZero[row] += slope * (block.Offset[source] - block.Values[source]);
                }

                budget.CheckEvery(row++);
            }
        }
    }

    /// <summary>How far rounding can move each row, in the data, in the formula and in the terms.</summary>
    public void Rounding(ReadOnlySpan<double> coefficients, Span<double> rounding, Budget budget)
    {
        double[] plain = new double[Count];
        Load(jitter: 1);
        Evaluate(rounding, jitter: 2);
        Load();
        Evaluate(plain);
        for (int row = 0; row < Count; row++)
        {
            rounding[row] = Math.Abs(rounding[row] - plain[row]) is < double.PositiveInfinity and var moved ? moved : 0;
        }

        for (int k = 0; k < residuals.Slopes.Length; k++)
        {
            var (relation, term) = residuals.Slopes[k];
            var slopes = residuals.Slope(k);
            int row = firstRow[relation];
            foreach (int point in points[relation])
            {
                budget.CheckEvery(row);
                rounding[row++] += double.IsFinite(slopes[point])
                    ? Math.Abs(slopes[point]) * blocks[term].Rounding(coefficients, blocks[term].RowOf(point))
                    : 0;
            }
        }
    }

    /// <summary>The relation and point of the first row that was not finite at the last evaluation.</summary>
    public (Source Source, int Point)? FirstNotFinite() =>
        points
            .SelectMany(
                (rows, i) =>
                    rows.Where(point => !double.IsFinite(residuals.Value(i)[point]))
                        .Select(point => ((Source, int)?)(residuals.Relations[i].Source, point))
            )
            .FirstOrDefault();
}
