namespace PsiFde.Engine.Geometry;

/// <summary>
/// An end or a breakpoint. Nearby points are kept as offsets from it, and never pass through x.
/// Within <paramref name="Blur"/> of it, in τ, rounding decides which side of a switch a point is on.
/// </summary>
internal sealed record Anchor(double X, double Tau, double Blur = 0)
{
    /// <summary>For an anchor that is given by its τ: how far that lies beyond the τ of X, which is rounded.</summary>
    public double Slip { get; init; }
}
