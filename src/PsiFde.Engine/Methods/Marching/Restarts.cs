using PsiFde.Engine.Geometry;
using PsiFde.Engine.KnownFunctions;
using PsiFde.Engine.Numerics;

namespace PsiFde.Engine.Methods.Marching;

/// <summary>
/// The returns of the cuts that a march has made. The mesh starts afresh at each, as it did at the cut.
/// </summary>
internal sealed class Restarts(Returns returns, Frame frame)
{
    /// <summary>Enough for one delay at order 1/4, or the roughest returns under several.</summary>
    private const int MostForOneCut = 32;

    /// <summary>A return within so many roundings of another start is that start.</summary>
    private const double SameRoundings = 8;

    private readonly PriorityQueue<Place, Place> pending = new();

    public void AddReturnsOf(Place cut)
    {
        if (returns.IsEmpty)
        {
            return;
        }

        double[] x = [.. returns.Of([frame.X(cut)]).Take(MostForOneCut)];
        pending.EnqueueRange(frame.Places(x).Select(place => (place, place)));
    }

    /// <summary>The offset of the next restart after a place, or the length of its segment.</summary>
    public double After(Place place)
    {
        var segment = frame.Segments[place.Segment];
        double same = SameRoundings * Floating.Epsilon * frame.Distance(place);
        while (pending.TryPeek(out var next, out _) && next.Segment <= place.Segment)
        {
            if (next.Segment == place.Segment && next.Offset > place.Offset + same)
            {
                bool isAtEnd = segment.Length - next.Offset <= SameRoundings * Floating.Epsilon * segment.To.Tau;
                return isAtEnd ? segment.Length : next.Offset;
            }

            pending.Dequeue();
        }

        return segment.Length;
    }
}
