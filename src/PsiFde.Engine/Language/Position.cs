namespace PsiFde.Engine.Language;

/// <summary>
/// A point of the domain as x and as τ. Each is the sum of two doubles, which can hold a point 1e-200 from
/// an end or a breakpoint. An x that came from inverting ψ is uncertain by <paramref name="XError"/>.
/// </summary>
internal readonly record struct Position(double X, double XRest, double Tau, double TauRest, double XError = 0)
{
    /// <summary>
    /// If the point was moved out of an anchor's blur, its true rise from that anchor. An operator on a known function
    /// counts from the anchor, and may be singular there.
    /// </summary>
    public double RiseInBlur { get; init; }

    /// <summary>A position for expressions in x alone. Its τ is not set.</summary>
    public static Position At(double x) => new(x, 0, 0, 0);
}
