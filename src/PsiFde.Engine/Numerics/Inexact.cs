namespace PsiFde.Engine.Numerics;

/// <summary>A computed value, and a bound on its distance from the true one.</summary>
internal readonly record struct Inexact(double Value, double Error)
{
    /// <summary>What a method gives where it does not apply. Any other result is better.</summary>
    public static Inexact Unknown => new(double.NaN, double.PositiveInfinity);

    public static Inexact operator +(Inexact p, Inexact q) => new(p.Value + q.Value, p.Error + q.Error);

    /// <summary>Whether the error is at most so many roundings of the value.</summary>
    public bool IsWithin(double roundings) => Error <= roundings * Floating.Epsilon * Math.Abs(Value);

    /// <summary>Whichever of two values of the same thing has the smaller bound.</summary>
    public Inexact OrBetter(Inexact other)
    {
        bool otherIsBetter = double.IsNaN(Value) || other.Error < Error;
        return otherIsBetter && !double.IsNaN(other.Value) ? other : this;
    }
}
