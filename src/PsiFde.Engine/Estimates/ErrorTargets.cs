using PsiFde.Engine.Geometry;
using PsiFde.Engine.Language;

namespace PsiFde.Engine.Estimates;

/// <summary>What a mesh is to get right: which terms, and at which places.</summary>
internal sealed class ErrorTargets
{
    /// <summary>The expansion is accurate from this share of the domain on, past the start of each segment.</summary>
    private const double NearestAccurate = 1e-12;

    /// <summary>
    /// Where the next crossing will be is not known, so it is taken to lie this share of the domain on.
    /// </summary>
    private const double TypicalStretch = 1e-3;

    private readonly Dictionary<Term, int> indices;
    private readonly Place[] outputs;
    private readonly double[] firstOutputs;

    public ErrorTargets(Frame frame, MonitoredTerm[] terms, IEnumerable<Place> outputs)
    {
        Frame = frame;
        Terms = terms;
        indices = terms.Index().ToDictionary(each => each.Item.Term, each => each.Index);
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

    /// <summary>For each unknown, the places of its terms.</summary>
    public ILookup<int, int> TermsOf => field ??= Terms.Index().ToLookup(each => each.Item.Unknown, each => each.Index);

    public bool HasOutputAtOrigin { get; }

    /// <summary>Whether errors are relative to each term's size on the spot, and not to its largest so far.</summary>
    public bool FollowsDecay { get; init; }

    public double LeastIntegralOrder => Terms.Min(term => term.IntegralOrder);

    /// <summary>A term's place among the <see cref="Terms"/>, or −1.</summary>
    public int IndexOf(Term? term) => term is null ? -1 : indices.GetValueOrDefault(term, -1);

    /// <summary>The offset of a segment's first output point past its start, or its length if it has none.</summary>
    public double FirstOutput(int segment) => firstOutputs[segment];

    /// <summary>
    /// The offset from which the expansion must be accurate. Before it, only the effect further on counts.
    /// </summary>
    public double AccurateFrom(Element element) => Math.Min(FirstOutput(element), NearestAccurate * Frame.Length);

    /// <summary>The same as an offset of an element, which may count from a crossing.</summary>
    public double FirstOutput(Element element)
    {
        if (element.Shift == 0)
        {
            return firstOutputs[element.Segment];
        }

        double toOutput = DistanceToOutput(element with { Start = 0, Size = 0 });
        double toEnd = Frame.Segments[element.Segment].Length - element.Shift;
        return Math.Min(Math.Min(toOutput, toEnd), TypicalStretch * Frame.Length);
    }

    /// <summary>The offset of the output point that is nearest to a place in its segment, or infinity.</summary>
    public double NearestOutput(Place place)
    {
        int found = Array.BinarySearch(outputs, place);
        int after = found < 0 ? ~found : found;
        var neighbours = outputs[Math.Max(0, after - 1)..Math.Min(outputs.Length, after + 1)];
        var offsets = neighbours.Where(output => output.Segment == place.Segment).Select(output => output.Offset);
        return offsets.DefaultIfEmpty(double.PositiveInfinity).MinBy(offset => Math.Abs(offset - place.Offset));
    }

    public bool HasOutputAfter(Place place) => outputs[^1].CompareTo(place) > 0;

    /// <summary>
    /// The distance from an element to the first output point past its start. It is 0 if it holds one.
    /// </summary>
    public double DistanceToOutput(Element element)
    {
        int found = Array.BinarySearch(
            outputs,
            element.Origin with
            {
                Offset = Math.BitIncrement(element.Origin.Offset),
            }
        );
        int index = found < 0 ? ~found : found;
        if (index == outputs.Length)
        {
            return Frame.Length;
        }

        var next = outputs[index];
        if (next.Segment == element.Segment)
        {
            return Math.Max(0, next.Offset - element.EndPlace.Offset);
        }

        return Math.Max(Frame.Distance(next) - Frame.Distance(element.Origin) - element.Size, next.Offset);
    }
}
