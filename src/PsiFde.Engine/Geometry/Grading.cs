namespace PsiFde.Engine.Geometry;

/// <summary>
/// Ways to cut an element. Toward a singularity or a layer, sizes fall by <see cref="Ratio"/> each time.
/// </summary>
internal static class Grading
{
    /// <summary>As in <see cref="Element.Split"/>.</summary>
    public const double Ratio = 4;

    /// <summary>4¹⁶ is 4e9. A thinner layer is graded again on the next mesh.</summary>
    private const int MostCutsForLayer = 16;

    /// <summary>
    /// Offsets are doubles, so a far layer cannot be followed below a few hundred roundings of its own.
    /// </summary>
    private const double ThinnestFarLayer = 1e-13;

    /// <summary>
    /// The last piece before a far layer is cut into 2³ elements, or 2⁴ if it spans more widths than this.
    /// </summary>
    private const double WidthsForEightElements = 128;

    /// <summary>Splits a first element so many times toward its start, and any other so many times evenly.</summary>
    public static Element[] Split(Element element, int times)
    {
        Element[] pieces = [element];
        for (int k = 0; k < times; k++)
        {
            pieces = element.IsFirst ? [.. Halves(pieces[0]), .. pieces[1..]] : [.. pieces.SelectMany(Halves)];
        }

        return pieces;
    }

    public static IEnumerable<Element> TowardEnd(Element element, int times)
    {
        for (int k = 0; k < times; k++)
        {
            double cut = element.End - element.Size / Ratio;
            yield return element with
            {
                Size = cut - element.Start,
            };
            element = element with { Start = cut, Size = element.End - cut };
        }

        yield return element;
    }

    /// <summary>
    /// Grades the first or last element of a segment, until a few widths of a layer fill the smallest.
    /// </summary>
    public static Element[] ForLayer(Element element, double width)
    {
        double widths = element.Size / Math.Max(width, ThinnestFarLayer * element.Start);
        int times = (int)Math.Clamp(Math.Log(widths / Ratio, Ratio), 0, MostCutsForLayer);
        if (element.IsFirst)
        {
            return Split(element, times);
        }

        if (times < 2)
        {
            return [element];
        }

        // Large elements may damp the mode that grows into the far layer, so some sixty widths are resolved for it.
        Element[] graded = [.. TowardEnd(element, times - 2)];
        int evenSplits = graded[^1].Size > WidthsForEightElements * width ? 4 : 3;
        return [.. graded[..^1], .. Split(graded[^1], evenSplits)];
    }

    private static Element[] Halves(Element element)
    {
        var (near, far) = element.Split();
        return [near, far];
    }
}
