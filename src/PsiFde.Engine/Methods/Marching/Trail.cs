using System.Runtime.InteropServices;
using PsiFde.Engine.Geometry;

namespace PsiFde.Engine.Methods.Marching;

/// <summary>A point of a <see cref="Trail"/>, as an element's index and a distance from its start.</summary>
internal readonly record struct Spot(int Index, double Distance)
{
    public static Spot BeforeOrigin => new(-1, 0);
}

/// <summary>
/// The elements that a march has kept, and the one that it is trying. They come in runs, each from a first element on.
/// Offsets in a run keep their precision, though its first elements may be too small for τ to tell apart.
/// </summary>
internal sealed class Trail(Frame frame)
{
    private readonly List<Element> elements = [];
    private readonly List<double> offsets = [];
    private readonly List<double> runStarts = [];
    private readonly List<int> runFirsts = [];

    /// <summary>The number of elements that were kept, which is the index of the one being tried.</summary>
    public int Kept { get; private set; }

    public Element this[int index] => elements[index];

    /// <summary>Puts an element in the place of the last that was tried and not kept.</summary>
    public void Try(Element element)
    {
        if (elements.Count > Kept)
        {
            if (elements[^1].IsFirst)
            {
                runStarts.RemoveAt(runStarts.Count - 1);
                runFirsts.RemoveAt(runFirsts.Count - 1);
            }

            elements.RemoveAt(Kept);
            offsets.RemoveAt(Kept);
        }

        elements.Add(element);
        offsets.Add(element.Start);
        if (element.IsFirst)
        {
            runStarts.Add(frame.Distance(element.Origin));
            runFirsts.Add(Kept);
        }
    }

    public void Keep(Element element)
    {
        Try(element);
        Kept++;
    }

    /// <summary>τ at the start of a run.</summary>
    public double StartOf(int run) => runStarts[run];

    /// <summary>The last run that starts before this τ, or the first.</summary>
    public int RunAt(double tau) => LastBelow(runStarts, 0, runStarts.Count, tau);

    /// <summary>τ in the middle of an element.</summary>
    public double MiddleOf(int index) => frame.Distance(elements[index].Origin) + elements[index].Size / 2;

    public Spot SpotAt(int run, double offset)
    {
        int end = run + 1 < runFirsts.Count ? runFirsts[run + 1] : elements.Count;
        int index = LastBelow(offsets, runFirsts[run], end, offset);
        return new(index, Math.Clamp(offset - offsets[index], 0, elements[index].Size));
    }

    public Spot SpotAt(double tau)
    {
        int run = RunAt(tau);
        return SpotAt(run, tau - runStarts[run]);
    }

    private static int LastBelow(List<double> rising, int from, int end, double value)
    {
        int found = CollectionsMarshal.AsSpan(rising)[from..end].BinarySearch(value);
        return from + Math.Max(0, (found < 0 ? ~found : found) - 1);
    }
}
