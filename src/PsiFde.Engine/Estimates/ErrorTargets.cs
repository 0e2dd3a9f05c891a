using PsiFde.Engine.Geometry;

namespace PsiFde.Engine.Estimates;

/// <summary>What a mesh is to get right: which terms, and at which places.</summary>
internal sealed class ErrorTargets
{
    /// <summary>The expansion is accurate from this share of the domain on, past the start of each segment.</summary>
    private const double NearestAccurate = 1e-12;

    private readonly Place[] outputs;
    private readonly double[] firstOutputs;

    public ErrorTargets(Frame frame, MonitoredTerm[] terms, IEnumerable<Place> outputs)
    {
        Frame = frame;
        Terms = terms;
        this.outputs = [.. outputs];
        Array.Sort(this.outputs);
        firstOutputs = Array.ConvertAll(frame.Segments, segment => segment.Length);
        foreach (var (segment, offset) in this.outputs)
        {
            if (offset > 0)
            {
                firstOutputs[segment] = Math.Min(firstOutputs[segment], offset);
            }

            HasOutputAtOrigin |= offset == 0;
        }
    }

    public Frame Frame { get; }

    public MonitoredTerm[] Terms { get; }

    public bool HasOutputAtOrigin { get; }

    public double LeastIntegralOrder => Terms.Min(term => term.IntegralOrder);

    /// <summary>The offset of a segment's first output point past its start, or its length if it has none.</summary>
    public double FirstOutput(int segment) => firstOutputs[segment];

    /// <summary>
    /// The offset from which the expansion must be accurate. Before it, only the effect further on counts.
    /// </summary>
    public double AccurateFrom(int segment) => Math.Min(firstOutputs[segment], NearestAccurate * Frame.Length);

    public bool HasOutputAfter(Place place) => outputs[^1].CompareTo(place) > 0;

    /// <summary>
    /// The distance from an element to the first output point past its start. It is 0 if it holds one.
    /// </summary>
    public double DistanceToOutput(Element element)
    {
        int found = Array.BinarySearch(outputs, element.Origin with { Offset = Math.BitIncrement(element.Start) });
        int index = found < 0 ? ~found : found;
        if (index == outputs.Length)
        {
            return Frame.Length;
        }

        var next = outputs[index];
        if (next.Segment == element.Segment)
        {
            return Math.Max(0, next.Offset - element.End);
        }

        return Math.Max(Frame.Distance(next) - Frame.Distance(element.Origin) - element.Size, next.Offset);
    }
}
