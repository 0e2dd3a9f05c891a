using PsiFde.Engine.Geometry;
using PsiFde.Engine.Language;

namespace PsiFde.Engine.Methods.TwoSided;

/// <summary>An element that is measured from the nearer end of its segment, so that it can be tiny at either.</summary>
/// <param name="Half">Twice the index of the segment, and one more in its second half.</param>
/// <param name="Near">The distance from that half's anchor to the nearer edge.</param>
/// <param name="Far">The distance to the other edge.</param>
/// <param name="Points">The number of collocation points.</param>
/// <param name="Influence">The share of an error here that is expected to reach the output points.</param>
internal readonly record struct Cell(int Half, double Near, double Far, int Points, double Influence)
{
    public int Segment => Half / 2;

    public bool IsInSecondHalf => Half % 2 == 1;

    public double Size => Far - Near;
}

/// <summary>A point as a cell's index and the distances from that cell's left and right edges.</summary>
internal readonly record struct Spot(int Cell, double FromStart, double ToEnd);

/// <summary>Cells from a to b, in a frame from a.</summary>
internal sealed class GradedMesh(Frame frame, Cell[] cells)
{
    public Frame Frame => frame;

    public Cell[] Cells => cells;

    public int Points { get; } = cells.Sum(cell => cell.Points);

    /// <summary>The half that holds a position, and the distance from its anchor to full precision.</summary>
    public static (int Half, double Distance) HalfOf(Frame frame, Position position)
    {
        var place = frame.PlaceOf(position);
        var segment = frame.Segments[place.Segment];
        return place.Offset <= segment.Length / 2
            ? (2 * place.Segment, place.Offset)
            : (2 * place.Segment + 1, Math.Max(0, segment.To.Tau - position.Tau - position.TauRest));
    }

    public static (int Half, double Distance) HalfOf(Frame frame, Place place)
    {
        double toEnd = frame.Segments[place.Segment].Length - place.Offset;
        return place.Offset <= toEnd ? (2 * place.Segment, place.Offset) : (2 * place.Segment + 1, toEnd);
    }

    public Spot SpotOf(Position position) => SpotIn(HalfOf(frame, position));

    public Spot SpotOf(Place place) => SpotIn(HalfOf(frame, place));

    /// <summary>The spot at s in [−1, 1] of a cell.</summary>
    public Spot SpotAt(int cell, double s) => new(cell, cells[cell].Size * (1 + s) / 2, cells[cell].Size * (1 - s) / 2);

    /// <summary>Near the end of a segment, a place is only as fine as the rounding of the segment's length.</summary>
    public Place PlaceOf(Spot spot)
    {
        var cell = cells[spot.Cell];
        double length = frame.Segments[cell.Segment].Length;
        return new(cell.Segment, cell.IsInSecondHalf ? length - (cell.Near + spot.ToEnd) : cell.Near + spot.FromStart);
    }

    public Position PositionOf(Spot spot, bool needsX)
    {
        var cell = cells[spot.Cell];
        var segment = frame.Segments[cell.Segment];
        var (anchor, sign) = cell.IsInSecondHalf ? (segment.To, -1) : (segment.From, 1);
        double distance = cell.Near + (cell.IsInSecondHalf ? spot.ToEnd : spot.FromStart);
        double clearOfBlur = Math.Max(distance, Math.Min(anchor.Blur, segment.Length / 2));

        Span<Position> position = stackalloc Position[1];
        frame.Map.Locate(anchor, [sign * clearOfBlur], [0], position, needsX);
        return position[0];
    }

    private Spot SpotIn((int Half, double Distance) point)
    {
        var (half, distance) = point;
        distance = Math.Min(distance, frame.Segments[half / 2].Length / 2);
        int index = Array.FindIndex(cells, cell => cell.Half == half && cell.Near <= distance && distance <= cell.Far);
        double fromNear = distance - cells[index].Near;
        double toFar = cells[index].Far - distance;
        return cells[index].IsInSecondHalf ? new(index, toFar, fromNear) : new(index, fromNear, toFar);
    }
}
