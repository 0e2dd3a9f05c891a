using PsiFde.Engine.Language;
using PsiFde.Engine.Numerics;

namespace PsiFde.Engine.Geometry;

/// <summary>The stretch between two neighbouring anchors. <paramref name="Start"/> is its distance from the origin of the frame.</summary>
internal sealed record Segment(Anchor From, Anchor To, double Start, double Length);

/// <summary>
/// The domain as seen from one end, cut at the breakpoints. Distances grow away from that end, so a right-sided
/// problem is a left-sided one in the frame from b.
/// </summary>
internal sealed class Frame
{
    private readonly PsiMap map;
    private readonly double[] endsX;
    private readonly double sign;

    /// <summary><paramref name="anchors"/> run from a to b.</summary>
    public Frame(PsiMap map, Side origin, IReadOnlyList<Anchor> anchors)
    {
        (this.map, Origin, sign) = (map, origin, origin == Side.Right ? -1 : 1);
        Segments = new Segment[anchors.Count - 1];
        for (int i = 0; i < Segments.Length; i++)
        {
            var (low, high) = (anchors[i], anchors[i + 1]);
            double length = Segments.Length == 1 ? map.Length : Math.Max(1e-300, map.Rises(low, [high.X])[0]);
            Segments[sign > 0 ? i : ^(i + 1)] =
                sign > 0 ? new(low, high, low.Tau, length) : new(high, low, map.Length - high.Tau, length);
        }

        endsX = Array.ConvertAll(Segments, segment => sign * segment.To.X);
    }

    public Side Origin { get; }

    public Segment[] Segments { get; }

    public double Length => map.Length;

    public double OriginX => Segments[0].From.X;

    /// <summary>The whole domain as one segment.</summary>
    public static Frame Whole(PsiMap map, Side origin) => new(map, origin, [map.A, map.B]);

    public double Distance(Place place) => Segments[place.Segment].Start + place.Offset;

    /// <summary>A breakpoint belongs to the segment that ends there.</summary>
    public Place[] Places(ReadOnlySpan<double> x)
    {
        var places = new Place[x.Length];
        for (int start = 0, end; start < x.Length; start = end)
        {
            end = EndOfRun(x, start, out int index);
            var segment = Segments[index];
            double[] rises = map.Rises(segment.From, x[start..end]);
            for (int i = start; i < end; i++)
            {
                places[i] = new(
                    index,
                    x[i] == segment.To.X ? segment.Length : Math.Clamp(sign * rises[i - start], 0, segment.Length)
                );
            }
        }

        return places;
    }

    public Place PlaceOf(in Position position)
    {
        int low = 0;
        for (int high = Segments.Length - 1; low < high; )
        {
            int middle = (low + high + 1) / 2;
            (low, high) = OffsetFrom(Segments[middle].From, position) > 0 ? (middle, high) : (low, middle - 1);
        }

        return new(low, Math.Clamp(OffsetFrom(Segments[low].From, position), 0, Segments[low].Length));
    }

    /// <summary>Each τ is taken from the nearer end of its segment.</summary>
    public Position[] Positions(ReadOnlySpan<double> x)
    {
        var positions = new Position[x.Length];
        for (int start = 0, end; start < x.Length; start = end)
        {
            end = EndOfRun(x, start, out int index);
            var (from, to, _, _) = Segments[index];
            double[] forward = map.Rises(from, x[start..end]),
                backward = map.Rises(to, x[start..end]);
            for (int i = 0; i < forward.Length; i++)
            {
                var (tau, rest) =
                    Math.Abs(forward[i]) <= Math.Abs(backward[i])
                        ? Floating.TwoSum(from.Tau, forward[i])
                        : Floating.TwoSum(to.Tau, backward[i]);
                positions[start + i] = new(x[start + i], 0, tau, rest);
            }
        }

        return positions;
    }

    /// <summary>
    /// The points at <paramref name="start"/> + size · fraction in a segment, for increasing fractions. With
    /// <paramref name="inside"/>, none lies on the segment's end, where the data may jump or be infinite.
    /// </summary>
    public void Locate(
        Place start,
        double size,
        ReadOnlySpan<double> fractions,
        Span<Position> positions,
        bool needsX,
        bool inside = true
    )
    {
        var (from, to, _, length) = Segments[start.Segment];
        int count = fractions.Length,
            near = 0;
        Span<double> rises = count <= 128 ? stackalloc double[2 * count] : new double[2 * count],
            rests = rises[count..];

        // The last element of a segment reaches its end exactly, whatever rounding did to the offsets.
        var (remaining, lost) =
            size > 0 && length - start.Offset <= size + Floating.Epsilon * length
                ? (size, 0)
                : Floating.TwoSum(length, -start.Offset);
        double margin = inside ? Math.Max(to.Blur, Math.Min(Floating.Epsilon * length / 8, size / 256)) : 0;
        for (int i = 0; i < count; i++)
        {
            double step = size * fractions[i];
            bool firstHalf = start.Offset + step <= length / 2;
            var (distance, rest) = firstHalf ? Floating.TwoSum(start.Offset, step) : Floating.TwoSum(remaining, -step);
            double least = Math.Min(firstHalf ? from.Blur : margin, length / 2),
                direction = firstHalf ? sign : -sign;
            (rises[i], rests[i]) =
                distance <= least
                    ? (direction * least, 0)
                    : (direction * distance, direction * (firstHalf ? rest : rest + lost));
            near += firstHalf ? 1 : 0;
        }

        map.Locate(from, rises[..near], rests, positions[..near], needsX);
        map.Locate(to, rises[near..count], rests[near..], positions[near..count], needsX);
    }

    /// <summary>The points at increasing fractions of the first segment, which is the domain if there is no other.</summary>
    public Position[] Spread(ReadOnlySpan<double> fractions, bool needsX)
    {
        var positions = new Position[fractions.Length];
        Locate(default, Segments[0].Length, fractions, positions, needsX, inside: false);
        return positions;
    }

    public double X(Place place)
    {
        Span<Position> position = stackalloc Position[1];
        Locate(place, 0, [0], position, needsX: true, inside: false);
        return position[0].X;
    }

    private double OffsetFrom(Anchor anchor, in Position position) =>
        sign * (position.Tau - anchor.Tau + position.TauRest);

    private int EndOfRun(ReadOnlySpan<double> x, int start, out int segment)
    {
        int found = Array.BinarySearch(endsX, sign * x[start]),
            end = start + 1;
        segment = Math.Min(found < 0 ? ~found : found, endsX.Length - 1);
        while (
            end < x.Length && sign * x[end] <= endsX[segment] && (segment == 0 || sign * x[end] > endsX[segment - 1])
        )
        {
            end++;
        }

        return end;
    }
}
