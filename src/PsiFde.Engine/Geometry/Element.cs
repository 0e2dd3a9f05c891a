namespace PsiFde.Engine.Geometry;

/// <summary>A stretch of one segment, from the offset <paramref name="Start"/> on.</summary>
internal readonly record struct Element(int Segment, double Start, double Size)
{
    /// <summary>Each split shrinks a first element by this factor, which grades the mesh toward its start.</summary>
    private const double GradingRatio = 4;

    /// <summary>
    /// Where in the segment the offsets are counted from. A march counts afresh from each crossing that it finds, so
    /// that it can grade the mesh after it as it does after a breakpoint.
    /// </summary>
    public double Shift { get; init; }

    public double End => Start + Size;

    public Place Origin => new(Segment, Shift + Start);

    public Place EndPlace => new(Segment, Shift + End);

    /// <summary>
    /// The first element of a segment or after a crossing, where solutions have their singular powers.
    /// </summary>
    public bool IsFirst => Start == 0;

    /// <summary>Whether it starts where the operators do.</summary>
    public bool IsAtOrigin => Origin == default;

    /// <summary>The distance from its start to a place in the same segment.</summary>
    public double DistanceTo(Place place) => place.Offset - Shift - Start;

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
        var near = this with { Size = nearSize };
        var far = this with { Start = Start + nearSize, Size = Size - nearSize };
        return (near, far);
    }

    /// <summary>A first element holds the start of its segment too.</summary>
    private bool StartsBefore(Place place)
    {
        if (Segment != place.Segment)
        {
            return Segment < place.Segment;
        }

        return DistanceTo(place) > 0 || Origin.Offset == 0;
    }
}
