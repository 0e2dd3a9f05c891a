namespace PsiFde.Engine.Numerics;

/// <summary>The cubic on [From, To] with given values and slopes at both ends.</summary>
internal readonly record struct CubicPiece(
    double From,
    double To,
    double Start,
    double End,
    double StartSlope,
    double EndSlope
)
{
    public static CubicPiece Line(double from, double to, double start, double end)
    {
        double slope = (end - start) / (to - from);
        return new(from, to, start, end, slope, slope);
    }

    /// <summary>
    /// A derivative at x + rest. It is expanded about the nearer end, so that next to a row that holds 0 it keeps its
    /// sign and its relative precision.
    /// </summary>
    public double At(int derivative, double x, double rest = 0)
    {
        double size = To - From;
        double secant = (End - Start) / size;
        double startBend = (secant - StartSlope) / size;
        double endBend = (EndSlope - secant) / size;
        double cubic = (endBend - startBend) / size;

        bool isNearStart = x - From <= To - x;
        double d = x - (isNearStart ? From : To) + rest;
        double slope = isNearStart ? StartSlope : EndSlope;
        double square = isNearStart ? 2 * startBend - endBend : 2 * endBend - startBend;
        return derivative switch
        {
            0 => (isNearStart ? Start : End) + d * (slope + d * (square + d * cubic)),
            1 => slope + d * (2 * square + 3 * d * cubic),
            2 => 2 * square + 6 * d * cubic,
            3 => 6 * cubic,
            _ => 0,
        };
    }
}
