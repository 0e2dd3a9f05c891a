using PsiFde.Engine.Geometry;
using PsiFde.Engine.Solutions;

namespace PsiFde.Engine.Estimates;

/// <summary>One solve of a problem on one mesh, and what its elements showed of their own errors.</summary>
/// <param name="Approximation">The solution.</param>
/// <param name="Elements">The mesh, in order.</param>
/// <param name="Coefficients">For each unknown, those of its start terms and then φ's on each element.</param>
/// <param name="ErrorRatios">Each element's error over the goal.</param>
/// <param name="ScalesAtSegments">The sizes of the monitored terms, as known at the start of each segment.</param>
/// <param name="Errors">The local errors, summed up.</param>
internal sealed record Pass(
    Approximation Approximation,
    Element[] Elements,
    double[][] Coefficients,
    double[] ErrorRatios,
    double[][] ScalesAtSegments,
    LocalErrors Errors
)
{
    /// <summary>
    /// For each monitored term, what the problem makes of the pass's own errors and rounding by the output points.
    /// A pass that carried no probe has none.
    /// </summary>
    public double[] AmplifiedErrors { get; init; } = [];

    /// <summary>How those errors grew along a march, in order.</summary>
    public IReadOnlyList<ErrorMilestone> Milestones { get; init; } = [];

    /// <summary>The size of each monitored term, at the end of the pass.</summary>
    public double[] FinalScales { get; init; } = [];

    /// <summary>The Legendre series of an unknown's φ on one element.</summary>
    public ReadOnlySpan<double> Phi(int unknown, int element)
    {
        int count = Approximation.Method.Degree + 1;
        int startTerms = Coefficients[unknown].Length - Elements.Length * count;
        return Coefficients[unknown].AsSpan(startTerms + element * count, count);
    }
}
