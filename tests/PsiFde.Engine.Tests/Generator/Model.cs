namespace PsiFde.Engine.Tests.Generator;

/// <summary>A problem in the scaled variable t, which runs from 0 to <paramref name="Span"/>.</summary>
/// <param name="Span">The length of the domain in t.</param>
/// <param name="Solution">Each unknown at a given t, as a multiple of the amplitude A.</param>
internal sealed record Model(double Span, Func<Inexact, Inexact[]> Solution)
{
    /// <summary>About how much a disturbance can grow, with both it and its effect relative to the solution.</summary>
    public double Amplification { get; init; } = 1;

    /// <summary>The values of t at which events fire.</summary>
    public Inexact[] EventTimes { get; init; } = [];

    /// <summary>The value of t at which an event ends the solution.</summary>
    public double Stop { get; init; } = double.PositiveInfinity;
}
