namespace PsiFde.Engine.Geometry;

/// <summary>A point as a segment of a <see cref="Frame"/> and a distance in τ from that segment's start.</summary>
internal readonly record struct Place(int Segment, double Offset) : IComparable<Place>
{
    public int CompareTo(Place other) =>
        Segment == other.Segment ? Offset.CompareTo(other.Offset) : Segment - other.Segment;
}
