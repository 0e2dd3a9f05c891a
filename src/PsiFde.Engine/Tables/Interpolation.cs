using PsiFde.Engine.Numerics;

namespace PsiFde.Engine.Tables;

/// <summary>Makes a known function of the rows of a column. Each stretch between two jumps is on its own.</summary>
internal static class Interpolation
{
    public const string Linear = "linear";
    public const string Step = "step";
    public const string Pchip = "pchip";
    public const string Spline = "spline";

    public static readonly string[] Kinds = [Linear, Step, Pchip, Spline];

    public static Interpolant Of(Knots knots, string kind)
    {
        var pieces = new CubicPiece[knots.Count - 1];
        bool hasJump = knots.JumpsAt(pieces.Length);
        int first = 0;
        for (int last = 1; last <= pieces.Length; last++)
        {
            if (last == pieces.Length || knots.JumpsAt(last))
            {
                double[] y = [.. knots.After.AsSpan(first..last), knots.Before[last]];
                Fill(pieces.AsSpan(first..last), knots.X[first..(last + 1)], y, kind);
                hasJump |= last < pieces.Length;
                first = last;
            }
        }

        var (degree, smoothness) = kind switch
        {
            Step => (0, 0),
            Linear => (1, 1),
            Pchip => (3, 2),
            _ => (3, 3),
        };
        return new(pieces, knots.After[^1], degree, hasJump ? 0 : smoothness);
    }

    private static void Fill(Span<CubicPiece> pieces, double[] x, double[] y, string kind)
    {
        bool isCubic = kind is Pchip or Spline && x.Length > 2;
        double[] slopes = [];
        if (isCubic)
        {
            slopes = kind == Pchip ? CubicSlopes.Monotone(x, y) : CubicSlopes.NotAKnot(x, y);
        }

        for (int i = 0; i < pieces.Length; i++)
        {
            pieces[i] = isCubic
                ? new(x[i], x[i + 1], y[i], y[i + 1], slopes[i], slopes[i + 1])
                : CubicPiece.Line(x[i], x[i + 1], y[i], kind == Step ? y[i] : y[i + 1]);
        }
    }
}
