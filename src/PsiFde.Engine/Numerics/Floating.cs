namespace PsiFde.Engine.Numerics;

/// <summary>Floating-point arithmetic that keeps the digits which the plain formulas lose.</summary>
internal static class Floating
{
    /// <summary>2⁻⁵², the distance from 1 to the next double.</summary>
    public const double Epsilon = 2.220446049250313e-16;

    /// <summary>About log 2. For a larger |x|, the plain eˣ − 1 and log(1 + x) lose a bit at most.</summary>
    private const double SmallArgument = 0.7;

    /// <summary>The relative error that a few sums and differences of decimal numbers can leave.</summary>
    private const double WholeTolerance = 8 * Epsilon;

    /// <summary>A relative change this small may be rounding, which must not be extrapolated.</summary>
    private const double SettledChange = 1e-12;

    /// <summary>A NaN that follows growth by this factor is taken for an overflow.</summary>
    private const double OverflowGrowth = 1e6;

    /// <summary>Changes must shrink at least so fast to have a limit. Those of log t keep a ratio of 1.</summary>
    private const double LargestConvergentRatio = 1 - 1e-7;

    /// <summary>A limit below this share of the first change is the extrapolation's own error.</summary>
    private const double NegligibleLimit = 1e-9;

    /// <summary>
    /// A number whose last 20 bits are zero, such as 3 or 0.25, is most unlikely to be a rounded one.
    /// </summary>
    private const long TrailingBits = 0xFFFFF;

    /// <summary>A prime above the usual length of a span, so that neighbouring seeds give unrelated patterns.</summary>
    private const int SeedStride = 1021;

    /// <summary>eˣ − 1 by Kahan's correction. <c>double.ExpM1</c> subtracts, losing the digits of a small x.</summary>
    public static double ExpM1(double x)
    {
        double u = Math.Exp(x);
        if (Math.Abs(x) > SmallArgument)
        {
            return u - 1;
        }

        return u == 1 ? x : (u - 1) * x / Math.Log(u);
    }

    /// <summary>log(1 + x), by the same correction.</summary>
    public static double Log1P(double x)
    {
        double u = 1 + x;
        if (Math.Abs(x) > SmallArgument)
        {
            return Math.Log(u);
        }

        return u == 1 ? x : Math.Log(u) * x / (u - 1);
    }

    /// <summary>a + b, and what rounding took from it (Knuth).</summary>
    public static (double Sum, double Lost) TwoSum(double a, double b)
    {
        double sum = a + b;
        double partFromB = sum - a;
        double partFromA = sum - partFromB;
        return (sum, a - partFromA + (b - partFromB));
    }

    /// <summary>The unit in the last place of x.</summary>
    public static double Ulp(double x) => Math.BitIncrement(Math.Abs(x)) - Math.Abs(x);

    /// <summary>The whole number that x differs from by rounding alone, as 1.4 − 0.4 from 1; otherwise x.</summary>
    public static double SnapToWhole(double x)
    {
        double whole = Math.Round(x);
        bool withinRounding = Math.Abs(x - whole) <= WholeTolerance * Math.Max(1, Math.Abs(x));
        return withinRounding ? WithoutNegativeZero(whole) : x;
    }

    /// <summary>x, with 0 in place of −0.</summary>
    public static double WithoutNegativeZero(double x) => x + 0.0;

    /// <summary>
    /// The limit of c + d·tᵖ as t → 0, from three values at a geometric sequence of t (Aitken).
    /// It is infinite for p &lt; 0.
    /// </summary>
    public static double Limit(double far, double middle, double near)
    {
        bool overflowed = double.IsNaN(near) && Math.Abs(middle) > OverflowGrowth * Math.Abs(far);
        if (overflowed)
        {
            return Math.CopySign(double.PositiveInfinity, middle);
        }

        double firstChange = middle - far;
        double secondChange = near - middle;
        if (!double.IsFinite(near) || Math.Abs(secondChange) <= SettledChange * Math.Abs(near))
        {
            return near;
        }

        if (Math.Abs(secondChange) > LargestConvergentRatio * Math.Abs(firstChange))
        {
            // Changes that turn back are noise, and not the growth of a power.
            bool isSteady = firstChange != 0 && double.IsNegative(firstChange) == double.IsNegative(secondChange);
            return isSteady ? Math.CopySign(double.PositiveInfinity, secondChange) : near;
        }

        double limit = near + secondChange * (secondChange / (firstChange - secondChange));
        return Math.Abs(limit) < NegligibleLimit * Math.Abs(firstChange) ? 0 : limit;
    }

    /// <summary>A number in [−1, 1] that looks random but is fixed by the seed: a multiply–xorshift hash.</summary>
    public static double Scatter(int seed)
    {
        const double TwoToThe31 = 2147483648.0;
        uint bits = (uint)seed * 2654435761u;
        bits = (bits ^ (bits >> 15)) * 2246822519u;
        bits = (bits ^ (bits >> 13)) * 3266489917u;
        return (int)bits / TwoToThe31;
    }

    /// <summary>
    /// Moves each number by about a unit in the last place, to show what rounding does further on.
    /// Short binary numbers count as exact.
    /// </summary>
    public static void Jitter(Span<double> values, int seed)
    {
        for (int i = 0; i < values.Length; i++)
        {
            if (!IsShort(values[i]))
            {
                values[i] = Jittered(values[i], seed, i);
            }
        }
    }

    /// <summary>x, moved by about a unit in the last place, up or down as the seed and its index decide.</summary>
    public static double Jittered(double x, int seed, int index) => x * (1 + Epsilon * Direction(seed, index));

    /// <summary>1 or −1.</summary>
    public static double Direction(int seed, int index) => Math.CopySign(1, Scatter(seed * SeedStride + index));

    /// <summary>Whether x has few binary digits, as 3 and 0.25 have.</summary>
    public static bool IsShort(double x) => (BitConverter.DoubleToInt64Bits(x) & TrailingBits) == 0;
}
