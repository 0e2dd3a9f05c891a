namespace PsiFde.Engine.Geometry;

/// <summary>A stretch of one segment, from the offset <paramref name="Start"/> on.</summary>
internal readonly record struct Element(int Segment, double Start, double Size)
{
    /// <summary>Each split shrinks a first element by this factor, which grades the mesh toward its start.</summary>
    private const double GradingRatio = 4;

    public double End => Start + Size;

    public Place Origin => new(Segment, Start);

    /// <summary>The first element of a segment, where solutions have their singular powers.</summary>
    public bool IsFirst => Start == 0;

    /// <summary>Among elements in order, the index of the one with start &lt; offset ≤ end.</summary>
    public static int Find(ReadOnlySpan<Element> elements, Place place)
    {
        int low = 0;
        int high = elements.Length - 1;
        while (low < high)
        {
            int middle = (low + high + 1) / 2;
            if (elements[middle].StartsBefore(place))
            {
                low = middle;
            }
            else
            {
                high = middle - 1;
            }
        }

        return low;
    }

    /// <summary>A first element is cut near its start, and any other is halved.</summary>
    public (Element Near, Element Far) Split()
    {
        double nearSize = IsFirst ? Size / GradingRatio : Size / 2;
        var near = new Element(Segment, Start, nearSize);
        var far = new Element(Segment, Start + nearSize, Size - nearSize);
        return (near, far);
    }

    /// <summary>A first element holds the start of its segment too.</summary>
    private bool StartsBefore(Place place)
    {
        if (Segment != place.Segment)
        {
            return Segment < place.Segment;
        }

        return Start < place.Offset || IsFirst;
    }
}
