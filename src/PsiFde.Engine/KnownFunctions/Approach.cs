namespace PsiFde.Engine.KnownFunctions;

/// <summary>
/// A function on one side of an anchor, at three distances d in geometric sequence. Aitken's formula gives its limit,
/// exactly if it is c + k d^p.
/// </summary>
/// <param name="Far">The value furthest from the anchor.</param>
/// <param name="Middle">The next.</param>
/// <param name="Near">The nearest.</param>
/// <param name="Noise">A bound on the rounding in each.</param>
internal readonly record struct Approach(double Far, double Middle, double Near, double Noise)
{
    public const int Points = 3;

    /// <summary>Changes that shrink more slowly than this are those of a logarithm or a pole.</summary>
    private const double LargestConvergentRatio = 0.99;

    /// <summary>The share of the extrapolation that further powers, or the blur of the anchor, may spoil.</summary>
    private const double ExtrapolationDoubt = 1e-2;

    /// <summary>Whether the points are so near the anchor that only the lowest power of d shows.</summary>
    public bool IsDeep { get; init; }

    public double Limit
    {
        get
        {
            // A quotient of small powers underflows to 0/0 on the way.
            if (double.IsNaN(Near))
            {
                return double.IsNaN(Middle) ? Far : Middle;
            }

            double firstChange = Middle - Far;
            double secondChange = Near - Middle;
            if (double.IsInfinity(Near) || Math.Abs(secondChange) <= Noise)
            {
                return Near;
            }

            if (Math.Abs(secondChange) > LargestConvergentRatio * Math.Abs(firstChange))
            {
                return Math.CopySign(double.PositiveInfinity, secondChange);
            }

            return Near + secondChange * (secondChange / (firstChange - secondChange));
        }
    }

    /// <summary>How far a finite limit may be off.</summary>
    public double Doubt => Noise + (double.IsNaN(Near) ? 0 : ExtrapolationDoubt * Math.Abs(Near - Limit));

    public bool Vanishes => double.IsFinite(Limit) && Math.Abs(Limit) <= Doubt;

    /// <summary>The limit after less the one before: 0 if rounding could have made it, or a side is not real.</summary>
    public static double Jump(Approach before, Approach after)
    {
        if (double.IsInfinity(before.Limit) || double.IsInfinity(after.Limit))
        {
            return double.PositiveInfinity;
        }

        double jump = after.Limit - before.Limit;
        return Math.Abs(jump) > before.Doubt + after.Doubt ? jump : 0;
    }

    /// <summary>Whether this has a finite limit, and the other's lies beyond all that it could be off by.</summary>
    public bool Contradicts(Approach other) =>
        double.IsFinite(Limit) && !(Math.Abs(Limit - other.Limit) <= Math.Abs(Far - Limit) + Noise + other.Noise);
}
