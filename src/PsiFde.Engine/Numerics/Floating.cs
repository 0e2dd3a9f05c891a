namespace PsiFde.Engine.Numerics;

/// <summary>Floating-point arithmetic that keeps the digits which the plain formulas lose.</summary>
internal static class Floating
{
    public const double Epsilon = 2.220446049250313e-16;

    /// <summary>eˣ − 1 by Kahan's correction. <c>double.ExpM1</c> subtracts, and loses the digits of a small x.</summary>
    public static double ExpM1(double x)
    {
        double u = Math.Exp(x);
        return Math.Abs(x) > 0.7 ? u - 1
            : u == 1 ? x
            : (u - 1) * x / Math.Log(u);
    }

    /// <summary>log(1 + x), by the same correction.</summary>
    public static double Log1P(double x)
    {
        double u = 1 + x;
        return Math.Abs(x) > 0.7 ? Math.Log(u)
            : u == 1 ? x
            : Math.Log(u) * x / (u - 1);
    }

    /// <summary>a + b, and what rounding took from it (Knuth).</summary>
    public static (double Sum, double Lost) TwoSum(double a, double b)
    {
        double sum = a + b,
            part = sum - a;
        return (sum, a - (sum - part) + (b - part));
    }

    public static double Ulp(double x) => Math.BitIncrement(Math.Abs(x)) - Math.Abs(x);

    /// <summary>The whole number that x differs from by rounding alone, as 1.4 − 0.4 does from 1; otherwise x.</summary>
    public static double SnapToWhole(double x)
    {
        double whole = Math.Round(x);
        return Math.Abs(x - whole) <= 8 * Epsilon * Math.Max(1, Math.Abs(x)) ? whole + 0.0 : x;
    }

    /// <summary>The limit of c + d·tᵖ as t → 0, from three values at a geometric sequence of t (Aitken). It is infinite for p &lt; 0.</summary>
    public static double Limit(double far, double middle, double near)
    {
        double first = middle - far,
            second = near - middle;
        if (!double.IsFinite(near) || Math.Abs(second) <= 1e-12 * Math.Abs(near))
        {
            return double.IsNaN(near) && Math.Abs(middle) > 1e6 * Math.Abs(far)
                ? Math.CopySign(double.PositiveInfinity, middle)
                : near;
        }

        double limit = near + second * (second / (first - second));
        return Math.Abs(second) > 0.99 * Math.Abs(first) ? Math.CopySign(double.PositiveInfinity, second)
            : Math.Abs(limit) < 1e-9 * Math.Abs(first) ? 0
            : limit;
    }

    /// <summary>A number in [−1, 1] that looks random but is fixed by the seed.</summary>
    public static double Scatter(int seed)
    {
        uint bits = (uint)seed * 2654435761u;
        bits = (bits ^ (bits >> 15)) * 2246822519u;
        return (int)((bits ^ (bits >> 13)) * 3266489917u) / 2147483648.0;
    }

    /// <summary>Moves each number by about a unit in the last place, to show what rounding does further on. Short binary numbers count as exact.</summary>
    public static void Jitter(Span<double> values, int seed)
    {
        for (int i = 0; i < values.Length; i++)
        {
            if ((BitConverter.DoubleToInt64Bits(values[i]) & 0xFFFFF) != 0)
            {
                values[i] *= 1 + Math.CopySign(Epsilon, Scatter(seed * 1021 + i));
            }
        }
    }
}
