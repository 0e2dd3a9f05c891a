using PsiFde.Engine.Language;
using PsiFde.Engine.Numerics;

namespace PsiFde.Engine.Geometry;

/// <summary>
/// The stretch between two neighbouring anchors. <paramref name="Start"/> is its distance from the frame's origin.
/// </summary>
internal sealed record Segment(Anchor From, Anchor To, double Start, double Length);

/// <summary>
/// The domain as seen from one end, cut at the breakpoints. Distances grow away from that end, so a right-sided
/// problem is a left-sided one in the frame from b.
/// </summary>
internal sealed class Frame
{
    /// <summary>ψ may round to the same value at two anchors, and a length must be safe to divide by.</summary>
    private const double LeastSegmentLength = 1e-300;

    /// <summary>
    /// A point steps off a segment's end by this share of the length, too little to move smooth data.
    /// </summary>
    private const double EndMarginOfSegment = Floating.Epsilon / 8;

    /// <summary>That step is at most this share of the element, so that a tiny element keeps its shape.</summary>
    private const double EndMarginOfElement = 1.0 / 256;

    /// <summary>Bounds the stack that <see cref="Locate"/> takes to 2 KB.</summary>
    private const int MostPointsOnStack = 128;

    private readonly PsiMap map;

    /// <summary>1 if distances grow with x, and −1 in the frame from b.</summary>
    private readonly double sign;

    /// <summary>sign · x at the end of each segment, which increases in either frame.</summary>
    private readonly double[] signedEnds;

    /// <summary><paramref name="anchors"/> run from a to b.</summary>
    public Frame(PsiMap map, Side origin, IReadOnlyList<Anchor> anchors)
    {
        this.map = map;
        Origin = origin;
        sign = origin == Side.Right ? -1 : 1;
        Segments = Cut(map, origin, anchors);
        signedEnds = Array.ConvertAll(Segments, segment => sign * segment.To.X);
    }

    public PsiMap Map => map;

    public Side Origin { get; }

    public Segment[] Segments { get; }

    public double Length => map.Length;

    public double OriginX => Segments[0].From.X;

    /// <summary>The whole domain as one segment.</summary>
    public static Frame Whole(PsiMap map, Side origin) => new(map, origin, [map.A, map.B]);

    public double Distance(Place place) => Segments[place.Segment].Start + place.Offset;

    /// <summary>The same place, but the start of a segment is given as the end of the one before.</summary>
    public Place FromBefore(Place place) =>
        place is { Segment: > 0, Offset: 0 } ? new(place.Segment - 1, Segments[place.Segment - 1].Length) : place;

    /// <summary>A breakpoint belongs to the segment that ends there.</summary>
    public Place[] Places(ReadOnlySpan<double> x)
    {
        var places = new Place[x.Length];
        int start = 0;
        int index = 0;
        while (start < x.Length)
        {
            (index, int end) = RunFrom(x, start, index);
            var segment = Segments[index];
            double[] rises = map.Rises(segment.From, x[start..end]);
            for (int i = start; i < end; i++)
            {
                bool atEnd = x[i] == segment.To.X;
                double offset = atEnd
                    ? segment.Length
                    : Math.Clamp(sign * (rises[i - start] - segment.From.Slip), 0, segment.Length);
                places[i] = new(index, offset);
            }

            start = end;
        }

        return places;
    }

    /// <summary>
    /// The same for a point whose τ is known. The search tries the <paramref name="likely"/> segment first.
    /// </summary>
    public Place PlaceOf(in Position position, int likely = 0)
    {
        int next = Math.Min(likely + 1, Segments.Length - 1);
        int low = OffsetFrom(Segments[likely].From, position) > 0 ? likely : 0;
        int high = OffsetFrom(Segments[next].To, position) <= 0 ? next : Segments.Length - 1;
        while (low < high)
        {
            int middle = (low + high + 1) / 2;
            if (OffsetFrom(Segments[middle].From, position) > 0)
            {
                low = middle;
            }
            else
            {
                high = middle - 1;
            }
        }

        var segment = Segments[low];
        double offset = sign * position.RiseInBlur > 0 ? sign * position.RiseInBlur : OffsetIn(segment, position);
        return new(low, Math.Clamp(offset, 0, segment.Length));
    }

    /// <summary>Each τ is taken from the nearer end of its segment.</summary>
    public Position[] Positions(ReadOnlySpan<double> x)
    {
        var positions = new Position[x.Length];
        int start = 0;
        int index = 0;
        while (start < x.Length)
        {
            (index, int end) = RunFrom(x, start, index);
            var segment = Segments[index];
            if (x[start] == segment.To.X)
            {
                positions[start++] = new(segment.To.X, 0, segment.To.Tau, 0);
                continue;
            }

            double[] forward = map.Rises(segment.From, x[start..end]);
            double[] backward = map.Rises(segment.To, x[start..end]);
            for (int i = 0; i < forward.Length; i++)
            {
                bool nearerStart = Math.Abs(forward[i]) <= Math.Abs(backward[i]);
                var (tau, rest) = nearerStart
                    ? Floating.TwoSum(segment.From.Tau, RiseFrom(segment.From, forward[i]))
                    : Floating.TwoSum(segment.To.Tau, RiseFrom(segment.To, backward[i]));
                positions[start + i] = new(x[start + i], 0, tau, rest);
            }

            start = end;
        }

        return positions;
    }

    /// <summary>
    /// The points at <paramref name="start"/> + size · fraction in a segment, for increasing fractions. Each is
    /// measured from the nearer end of the segment. With <paramref name="inside"/>, none lies on the far end, where
    /// the data may jump or be infinite.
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
        int count = fractions.Length;
        Span<double> scratch = count <= MostPointsOnStack ? stackalloc double[2 * count] : new double[2 * count];
        var rises = scratch[..count];
        var rests = scratch[count..];

        double half = length / 2;
        double startMargin = Math.Min(from.Blur, half);
        double endMargin = Math.Min(inside ? EndMargin(to, length, size) : 0, half);
        var (remaining, remainingRest) = DistanceToEnd(start.Offset, size, length);
        int inFirstHalf = 0;
        for (int i = 0; i < count; i++)
        {
            double step = size * fractions[i];
            if (start.Offset + step <= half)
            {
                var (distance, rest) = Floating.TwoSum(start.Offset, step);
                (rises[i], rests[i]) = Rise(sign, distance, rest, startMargin);
                inFirstHalf++;
            }
            else
            {
                var (distance, rest) = Floating.TwoSum(remaining, -step);
                (rises[i], rests[i]) = Rise(-sign, distance, rest + remainingRest, endMargin);
            }
        }

        map.Locate(from, rises[..inFirstHalf], rests[..inFirstHalf], positions[..inFirstHalf], needsX);
        map.Locate(to, rises[inFirstHalf..], rests[inFirstHalf..], positions[inFirstHalf..count], needsX);
        for (int i = 0; i < inFirstHalf && start.Offset + size * fractions[i] < startMargin; i++)
        {
            positions[i] = positions[i] with { RiseInBlur = sign * (start.Offset + size * fractions[i]) };
        }
    }

    /// <summary>The points at increasing fractions of the first segment: of the domain, if there is no other.</summary>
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

    private static Segment[] Cut(PsiMap map, Side origin, IReadOnlyList<Anchor> anchors)
    {
        var segments = new Segment[anchors.Count - 1];
        for (int i = 0; i < segments.Length; i++)
        {
            var low = anchors[i];
            var high = anchors[i + 1];
            double length = segments.Length == 1 ? map.Length : LengthBetween(map, low, high);
            if (origin == Side.Right)
            {
                segments[^(i + 1)] = new(high, low, map.Length - high.Tau, length);
            }
            else
            {
                segments[i] = new(low, high, low.Tau, length);
            }
        }

        return segments;
    }

    private static double LengthBetween(PsiMap map, Anchor low, Anchor high) =>
        Math.Max(LeastSegmentLength, map.RiseTo(low, high.X) + (high.Slip - low.Slip));

    /// <summary>The rise from an anchor, given that from its X. X itself counts as the anchor.</summary>
    private static double RiseFrom(Anchor anchor, double fromX) => fromX == 0 ? 0 : fromX - anchor.Slip;

    private static double EndMargin(Anchor end, double length, double size)
    {
        double margin = Math.Min(EndMarginOfSegment * length, EndMarginOfElement * size);
        return Math.Max(end.Blur, margin);
    }

    /// <summary>The last element of a segment reaches its end exactly, whatever rounding did to the offsets.</summary>
    private static (double Distance, double Lost) DistanceToEnd(double offset, double size, double length)
    {
        bool isLast = size > 0 && length - offset <= size + Floating.Epsilon * length;
        return isLast ? (size, 0) : Floating.TwoSum(length, -offset);
    }

    /// <summary>The rise of ψ over distance + rest from an anchor, or over the margin if that is more.</summary>
    private static (double Rise, double Lost) Rise(double direction, double distance, double rest, double margin) =>
        distance <= margin ? (direction * margin, 0) : (direction * distance, direction * rest);

    /// <summary>From the nearer end, as τ was: where ψ is flat, the ends' τ give the length roughly.</summary>
    private double OffsetIn(Segment segment, in Position position)
    {
        double offset = OffsetFrom(segment.From, position);
        return offset <= segment.Length / 2 ? offset : segment.Length + OffsetFrom(segment.To, position);
    }

    private double OffsetFrom(Anchor anchor, in Position position) =>
        sign * (position.Tau - anchor.Tau + position.TauRest);

    /// <summary>
    /// The segment that holds x[start], and the index at which the points leave it. It is often the one after the last.
    /// </summary>
    private (int Segment, int End) RunFrom(ReadOnlySpan<double> x, int start, int last)
    {
        bool isInNext = last + 1 < Segments.Length && Holds(last + 1, x[start]);
        int found = isInNext ? last + 1 : Array.BinarySearch(signedEnds, sign * x[start]);
        int firstNotBelow = found < 0 ? ~found : found;
        int segment = Math.Min(firstNotBelow, signedEnds.Length - 1);
        int end = start + 1;
        while (end < x.Length && Holds(segment, x[end]))
        {
            end++;
        }

        return (segment, end);
    }

    private bool Holds(int segment, double x)
    {
        bool pastStart = segment == 0 || sign * x > signedEnds[segment - 1];
        return pastStart && sign * x <= signedEnds[segment];
    }
}
