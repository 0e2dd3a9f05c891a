using PsiFde.Engine.Geometry;
using PsiFde.Engine.Numerics;

namespace PsiFde.Engine.Methods.Passes;

/// <summary>What all meshes for one problem share: the frame, the watched terms, and where accuracy is wanted.</summary>
internal sealed class Layout
{
    public Layout(Run run)
    {
        Run = run;
        Frame = run.Problem.Landmarks.FrameFrom(run.Problem.Side);
        Watches = Watch.Of(run.Problem);
        Outputs = [.. run.OutputSampler.Places(Frame)];
        Array.Sort(Outputs);
        FirstOutput = Array.ConvertAll(Frame.Segments, segment => segment.Length);
        foreach (var (segment, offset) in Outputs)
        {
            FirstOutput[segment] = offset > 0 ? Math.Min(FirstOutput[segment], offset) : FirstOutput[segment];
            HasOutputAtOrigin |= offset == 0;
        }
    }

    public Run Run { get; }

    public Frame Frame { get; }

    public Watch[] Watches { get; }

    /// <summary>In order.</summary>
    public Place[] Outputs { get; }

    /// <summary>For each segment, the offset of its first output point past its start, or its length.</summary>
    public double[] FirstOutput { get; }

    public bool HasOutputAtOrigin { get; }

    /// <summary>For each unknown, its <see cref="PsiFde.Engine.Problems.Levels"/>. They are known once a first solution has shown its range.</summary>
    public double[][] Levels { get; set; } = [];

    /// <summary>The offset from which the expansion must be accurate. Nearer the start of a segment, only the effect further on counts.</summary>
    public double Horizon(int segment) => Math.Min(FirstOutput[segment], 1e-12 * Frame.Length);

    /// <summary>The distance from an element to the first output point past its start. It is 0 if the element holds one.</summary>
    public double Gap(Element element)
    {
        int next = Array.BinarySearch(Outputs, element.Origin with { Offset = Math.BitIncrement(element.Start) });
        next = next < 0 ? ~next : next;
        return next == Outputs.Length ? Frame.Length
            : Outputs[next].Segment == element.Segment ? Math.Max(0, Outputs[next].Offset - element.End)
            : Math.Max(
                Frame.Distance(Outputs[next]) - Frame.Distance(element.Origin) - element.Size,
                Outputs[next].Offset
            );
    }

    /// <summary>Whether an element is as small as it can usefully be.</summary>
    public bool IsSmallest(Element element, double depth) =>
        element.Size <= (element.IsFirst ? Math.Max(depth * Frame.Length, 1e-285) : 32 * Floating.Ulp(element.Start));
}
