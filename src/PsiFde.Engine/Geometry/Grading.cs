namespace PsiFde.Engine.Geometry;

/// <summary>Ways to cut an element.</summary>
internal static class Grading
{
    /// <summary>Splits a first element so many times toward its start, and any other so many times evenly.</summary>
    public static Element[] Split(Element element, int times)
    {
        static Element[] Pair(Element piece) => piece.Split() is var (near, far) ? [near, far] : [];

        Element[] pieces = [element];
        for (int k = 0; k < times; k++)
        {
            pieces = element.IsFirst ? [.. Pair(pieces[0]), .. pieces[1..]] : [.. pieces.SelectMany(Pair)];
        }

        return pieces;
    }

    public static IEnumerable<Element> TowardEnd(Element element, int times)
    {
        for (int k = 0; k < times; k++)
        {
            double cut = element.End - element.Size / 4;
            yield return element with
            {
                Size = cut - element.Start,
            };
            element = element with { Start = cut, Size = element.End - cut };
        }

        yield return element;
    }

    /// <summary>Grades the first or last element of a segment down to a layer of this width.</summary>
    public static Element[] ForLayer(Element element, double width)
    {
        int times = (int)Math.Clamp(Math.Log(element.Size / Math.Max(width, 1e-13 * element.Start) / 4, 4), 0, 16);
        if (element.IsFirst || times < 2)
        {
            return Split(element, element.IsFirst ? times : 0);
        }

        // Large elements may damp the mode that grows into the far layer, so some sixty widths are resolved for it to grow in.
        Element[] graded = [.. TowardEnd(element, times - 2)];
        return [.. graded[..^1], .. Split(graded[^1], graded[^1].Size > 128 * width ? 4 : 3)];
    }
}
