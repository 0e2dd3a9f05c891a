using PsiFde.Engine.Geometry;
using PsiFde.Engine.Language;
using PsiFde.Engine.Numerics;

namespace PsiFde.Engine.Methods.Marching;

/// <summary>
/// A term at a moving point. On an earlier element its value is read from the record. Inside the next one it is a row
/// of the matrix, so a short delay needs no short elements. Before the origin it is 0, and the history stands in.
/// </summary>
internal sealed class MovedTerm(Term term, TermRecord record, TermSetting setting) : ElementTerm(term, setting.Grid)
{
    private readonly Lookback lookback = new(term.Moved!, setting, record.Trail);
    private readonly SkippedElements skipped = new(record, setting.Grid);

    private bool hasRows;

    /// <summary>How far back in τ it looks from each point of the next element.</summary>
    public double[] Lags => lookback.Lags;

    /// <summary>Whether the points of the element that was just solved miss something that the record holds.</summary>
    public bool MissesFeature(double goal) => skipped.HoldFeature(lookback, Block.Values, goal);

    protected override void Fill(Element element, UnknownPast past)
    {
        record.Trail.Try(element);
        lookback.Locate(element);
        if (hasRows)
        {
            Array.Clear(Block.Matrix.Data);
            hasRows = false;
        }

        foreach (var (i, spot) in lookback.Spots.Index())
        {
            if (spot.Index == record.Trail.Kept)
            {
                Block.Offset[i] =
                    element.Size == 0 ? record.LastValue : record.RowAt(spot.Distance, Block.Matrix.Row(i));
                hasRows = true;
            }
            else if (spot != Spot.BeforeOrigin)
            {
                Block.Offset[i] = record.At(spot);
            }
        }

        Block.OffsetSize = Math.Abs(Block.Offset[^1]) + (lookback.IsExact ? 0 : RoundingOfPoint());
    }

    /// <summary>The size whose rounding is what a rounding of the point does to the value.</summary>
    private double RoundingOfPoint()
    {
        var taus = lookback.Taus;
        double way = Math.Max(Math.Abs(taus[^1] - taus[0]), lookback.Blur);
        double change = 0;
        for (int i = 1; i < taus.Length; i++)
        {
            change += Math.Abs(Block.Offset[i] - Block.Offset[i - 1]);
        }

        return change == 0 || way == 0 ? 0 : change * (lookback.Rounding / way) / Floating.Epsilon;
    }
}
