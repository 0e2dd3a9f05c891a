namespace PsiFde.Engine.Geometry;

/// <summary>A point as a segment of a <see cref="Frame"/> and a distance in τ from that segment's start.</summary>
internal readonly record struct Place(int Segment, double Offset) : IComparable<Place>
{
    public int CompareTo(Place other) =>
        Segment == other.Segment ? Offset.CompareTo(other.Offset) : Segment - other.Segment;
}

/// <summary>A stretch of one segment, from the offset <paramref name="Start"/> on.</summary>
internal readonly record struct Element(int Segment, double Start, double Size)
{
    public double End => Start + Size;

    public Place Origin => new(Segment, Start);

    /// <summary>The first element of a segment, where solutions have their singular powers.</summary>
    public bool IsFirst => Start == 0;

    /// <summary>The index of the element that holds a place, with start &lt; offset ≤ end, among elements in order.</summary>
    public static int Find(ReadOnlySpan<Element> elements, Place place)
    {
        int low = 0;
        for (int high = elements.Length - 1; low < high; )
        {
            int middle = (low + high + 1) / 2;
            ref readonly var element = ref elements[middle];
            bool before =
                element.Segment < place.Segment
                || (element.Segment == place.Segment && (element.Start < place.Offset || element.IsFirst));
            (low, high) = before ? (middle, high) : (low, middle - 1);
        }

        return low;
    }

    /// <summary>A first element gives up three quarters, which grades the mesh toward the singularity. Any other is halved.</summary>
    public (Element Near, Element Far) Split()
    {
        double near = Size / (IsFirst ? 4 : 2);
        return (this with { Size = near }, new(Segment, Start + near, Size - near));
    }
}
