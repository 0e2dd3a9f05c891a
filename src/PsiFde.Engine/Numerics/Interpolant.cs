namespace PsiFde.Engine.Numerics;

/// <summary>A function of x that is a polynomial between each two rows of a table.</summary>
/// <param name="pieces">In order, each starting where the one before ends.</param>
/// <param name="last">The value at the last row, where the function may jump.</param>
/// <param name="degree">The highest degree of a piece.</param>
/// <param name="smoothness">How many of f, f′, … are continuous.</param>
internal sealed class Interpolant(CubicPiece[] pieces, double last, int degree, int smoothness)
{
    /// <summary>The slope of a cubic at a row is made of several secants, and carries their roundings.</summary>
    private const double SlopeRounding = 4 * Floating.Epsilon;

    public int Degree => degree;

    public ReadOnlySpan<CubicPiece> Pieces => pieces;

    /// <summary>The points of the rows, in order.</summary>
    public double[] Knots { get; } = [.. Array.ConvertAll(pieces, piece => piece.From), pieces[^1].To];

    /// <summary>The memory that it takes: six doubles for a piece, and its knot.</summary>
    public double Doubles => 7.0 * pieces.Length;

    /// <summary>The function x → f(speed · x + shift), for a positive speed.</summary>
    public Interpolant Along(double speed, double shift)
    {
        CubicPiece Moved(CubicPiece piece) =>
            piece with
            {
                From = (piece.From - shift) / speed,
                To = (piece.To - shift) / speed,
                StartSlope = speed * piece.StartSlope,
                EndSlope = speed * piece.EndSlope,
            };

        return new(Array.ConvertAll(pieces, Moved), last, degree, smoothness);
    }

    public bool IsContinuous(int derivative) => derivative < smoothness;

    /// <summary>A derivative at x + rest. At a row it is that of the piece which starts there.</summary>
    public double At(int derivative, double x, double rest = 0) => On(PieceAt(x, rest), derivative, x, rest);

    /// <summary>The same, given the piece that holds the point.</summary>
    public double On(int piece, int derivative, double x, double rest)
    {
        bool isLastRow = derivative == 0 && x - Knots[^1] + rest == 0;
        return isLastRow ? last : pieces[piece].At(derivative, x, rest);
    }

    /// <summary>A piece with its slopes moved by their rounding, in a pattern that the seed decides.</summary>
    public CubicPiece Disturbed(int index, int seed)
    {
        var piece = pieces[index];
        return degree < 3
            ? piece
            : piece with
            {
                StartSlope = piece.StartSlope * (1 + SlopeRounding * Floating.Direction(seed, index)),
                EndSlope = piece.EndSlope * (1 + SlopeRounding * Floating.Direction(seed, index + 1)),
            };
    }

    /// <summary>
    /// The index of the piece that holds x + rest. The outermost pieces run on. The search tries the
    /// <paramref name="likely"/> one and the next first.
    /// </summary>
    public int PieceAt(double x, double rest = 0, int likely = 0)
    {
        int next = Math.Min(likely + 1, pieces.Length - 1);
        int low = x - Knots[likely] + rest >= 0 ? likely : 0;
        int high = x - Knots[next + 1] + rest < 0 ? next : pieces.Length - 1;
        while (low < high)
        {
            int middle = (low + high + 1) / 2;
            if (x - Knots[middle] + rest >= 0)
            {
                low = middle;
            }
            else
            {
                high = middle - 1;
            }
        }

        return low;
    }
}
