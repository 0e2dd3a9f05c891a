using PsiFde.Engine.Geometry;
using PsiFde.Engine.Language;
using PsiFde.Engine.Numerics;
using PsiFde.Engine.Problems;

namespace PsiFde.Engine.Methods.Passes;

/// <summary>How finely one pass resolves a problem.</summary>
/// <param name="Points">The points on each element.</param>
/// <param name="Goal">The relative error that an element may make.</param>
/// <param name="Floor">Added to every term's size, for an absolute tolerance.</param>
/// <param name="Coarse">The pass that this one is to check, on the same mesh or a finer one; null for a first pass.</param>
internal sealed record Resolution(int Points, double Goal, double Floor, Pass? Coarse = null)
{
    /// <summary>
    /// A first pass takes its integrals a few roundings too large. Rounding of an order or a constant is shared by both
    /// passes, and this makes their difference show how much the problem amplifies errors of that size.
    /// </summary>
    public double Bias => Coarse is null ? 1 + 4 * Floating.Epsilon : 1;

    public KnownTermValues Known(Problem problem) =>
        Coarse is null ? problem.Landmarks.Known.Coarse : problem.Landmarks.Known.Fine;

    /// <summary>A checking pass must do clearly better than the first on every element that matters.</summary>
    public static double Tightened(Element element, double ratio) =>
        element.IsFirst ? Math.Clamp(ratio, 1e-5, 1) / 32 : Math.Clamp(ratio, 1e-2, 1) / 8;
}
