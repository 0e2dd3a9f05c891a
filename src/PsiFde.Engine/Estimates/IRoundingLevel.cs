using PsiFde.Engine.Numerics;

namespace PsiFde.Engine.Estimates;

/// <summary>How much of an element's solution is rounding, which no smaller element would cure.</summary>
internal interface IRoundingLevel
{
    /// <summary>The noise in the last coefficients of an unknown's φ, beyond their own rounding.</summary>
    double InPhi(in ElementSolution solution, int unknown);

    /// <summary>The rounding in the values of the monitored term <paramref name="index"/>.</summary>
    double InTerm(in ElementSolution solution, int index, MonitoredTerm term);
}

/// <summary>
/// The least that rounding can be, which costs nothing to know: each number is right to its last place.
/// </summary>
internal sealed class PlainRounding : IRoundingLevel
{
    public static PlainRounding Level { get; } = new();

    public double InPhi(in ElementSolution solution, int unknown) => 0;

    public double InTerm(in ElementSolution solution, int index, MonitoredTerm term) =>
        Floating.Epsilon * Vectors.MaxAbs(solution.Values(index));
}
