using PsiFde.Engine.Numerics;

namespace PsiFde.Engine.Intervals;

/// <summary>Bounds on a table's interpolant, or on a derivative of it.</summary>
internal static class TableBounds
{
    /// <summary>The roundings in evaluating a piece, relative to the size of its parts.</summary>
    private const double Roundings = 4 * Floating.Epsilon;

    /// <summary>A value is its nearer row's plus a change, so at a row it is as exact as that row.</summary>
    public static Rounded At(Interpolant table, int derivative, double x)
    {
        var piece = table.Pieces[table.PieceAt(x)];
        double value = table.At(derivative, x);
        double atRow = piece.At(derivative, x - piece.From <= piece.To - x ? piece.From : piece.To);
        return Rounded.Within(value, Roundings * (Math.Abs(value) + Math.Abs(atRow)));
    }

    /// <summary>Its slope is unbounded if it may jump on the stretch, the far end included.</summary>
    public static Enclosure Between(Interpolant table, int derivative, double from, double to)
    {
        double start = table.At(derivative, from);
        double end = table.At(derivative, to);
        var range = Interval.Empty;
        var slope = Interval.Empty;
        double reached = start;
        bool jumps = false;
        foreach (var piece in table.Pieces[table.PieceAt(from)..(table.PieceAt(to, -double.Epsilon) + 1)])
        {
            double low = Math.Max(from, piece.From);
            double high = Math.Min(to, piece.To);
            jumps |= piece.At(derivative, low) != reached;
            reached = piece.At(derivative, high);
            range = range.With(RangeOf(piece, derivative, low, high));
            slope = slope.With(RangeOf(piece, derivative + 1, low, high));
        }

        jumps = (jumps || reached != end) && !table.IsContinuous(derivative);
        slope = jumps || slope.IsEmpty ? Interval.Entire : slope * (to - from);
        return new Enclosure(start, end, range.With(end), slope).Tightened();
    }

    /// <summary>A cubic lies among its Bézier control points.</summary>
    private static Interval RangeOf(CubicPiece piece, int derivative, double low, double high)
    {
        double third = (high - low) / 3;
        double start = piece.At(derivative, low);
        double end = piece.At(derivative, high);
        double second = start + third * piece.At(derivative + 1, low);
        double lastButOne = end - third * piece.At(derivative + 1, high);
        return Interval.Hull(start, end).With(Interval.Hull(second, lastButOne));
    }
}
