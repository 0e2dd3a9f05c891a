using PsiFde.Engine.Numerics;

namespace PsiFde.Engine.Geometry;

/// <summary>How small an element can usefully be.</summary>
/// <param name="First">
/// The least size of a segment's first element, whose offsets keep their precision down to 0.
/// </param>
internal readonly record struct SizeLimit(double First)
{
    /// <summary>Leaves room above underflow for products with the fractions of an element.</summary>
    private const double AboveUnderflow = 1e-285;

    /// <summary>With fewer doubles than this in an element, its points would coincide.</summary>
    private const int FewestDoubles = 32;

    /// <summary>For a mesh that is graded down to <paramref name="depth"/> times the domain's length.</summary>
    public static SizeLimit Of(double depth, double length) => new(Math.Max(depth * length, AboveUnderflow));

    /// <summary>The least size of an element that starts at an offset other than 0.</summary>
    public static double At(double offset) => FewestDoubles * Floating.Ulp(offset);

    public bool IsReachedBy(Element element) => element.Size <= (element.IsFirst ? First : At(element.Start));
}
