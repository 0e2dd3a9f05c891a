namespace PsiFde.Engine.Intervals;

/// <summary>A computed value, and the bounds within which rounding leaves the true one.</summary>
internal readonly record struct Rounded(double Value, Interval Bounds)
{
    public static Rounded Within(double value, double error) => new(value, Interval.Around(value, error));
}
