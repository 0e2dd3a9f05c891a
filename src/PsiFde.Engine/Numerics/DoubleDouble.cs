namespace PsiFde.Engine.Numerics;

/// <summary>A number as the sum of two doubles, with about 32 digits (Dekker, Numer. Math. 18, 1971).</summary>
internal readonly record struct DoubleDouble(double High, double Low)
{
    public static implicit operator DoubleDouble(double value) => new(value, 0);

    public static DoubleDouble operator -(DoubleDouble p) => new(-p.High, -p.Low);

    public static DoubleDouble operator +(DoubleDouble p, DoubleDouble q)
    {
        var (sum, lost) = Floating.TwoSum(p.High, q.High);
        return Normalised(sum, lost + p.Low + q.Low);
    }

    public static DoubleDouble operator -(DoubleDouble p, DoubleDouble q) => p + -q;

    public static DoubleDouble operator *(DoubleDouble p, DoubleDouble q)
    {
        double product = p.High * q.High;
        double lost = Math.FusedMultiplyAdd(p.High, q.High, -product);
        return Normalised(product, lost + p.High * q.Low + p.Low * q.High);
    }

    public static DoubleDouble operator /(DoubleDouble p, DoubleDouble q)
    {
        double quotient = p.High / q.High;
        var remainder = p - q * quotient;
        return Normalised(quotient, remainder.High / q.High);
    }

    private static DoubleDouble Normalised(double large, double small)
    {
        var (high, low) = Floating.TwoSum(large, small);
        return new(high, low);
    }
}
