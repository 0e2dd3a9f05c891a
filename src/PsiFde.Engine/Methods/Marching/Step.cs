using PsiFde.Engine.Geometry;

namespace PsiFde.Engine.Methods.Marching;

/// <summary>What became of an element that was tried.</summary>
internal enum Verdict
{
    Kept,

    /// <summary>A smaller one must be tried in its place.</summary>
    Rejected,

    /// <summary>It was kept up to a crossing, which may be at its start. The mesh starts afresh there.</summary>
    Cut,
}

/// <summary>One step of a march.</summary>
/// <param name="Verdict">What became of the element.</param>
/// <param name="Element">The element, or the part of it before a cut.</param>
/// <param name="ErrorRatio">Its error over its limit, or a stand-in that says how far to shrink it.</param>
/// <param name="CutAt">The offset of a cut in its segment.</param>
internal readonly record struct Step(Verdict Verdict, Element Element, double ErrorRatio, double CutAt = 0)
{
    public static Step Rejection(Element element, double errorRatio) => new(Verdict.Rejected, element, errorRatio);
}
