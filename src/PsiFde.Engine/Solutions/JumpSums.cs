using PsiFde.Engine.Geometry;
using PsiFde.Engine.Kernels;
using PsiFde.Engine.Language;
using PsiFde.Engine.Numerics;

namespace PsiFde.Engine.Solutions;

/// <summary>Operators on all the jumps of one unknown. Those of one power are a train of masses.</summary>
internal sealed class JumpSums(IEnumerable<Jump> jumps, Frame frame, Budget budget)
{
    private Train[] Trains =>
        field ??= [.. jumps.GroupBy(jump => (jump.Power, jump.IsReset)).Select(alike => TrainOf([.. alike]))];

    /// <summary>Exactly at its start a jump does not count yet.</summary>
    public double Under(Operator op, Place place)
    {
        double sum = 0;
        foreach (var (first, starts, masses) in Trains)
        {
            int last = LastBefore(starts, place);
            if (last >= 0 && !(first.IsReset && op.Annihilates(first.Power)))
            {
                sum += masses.UpTo(op.Kernel.AfterIntegral(first.Power + 1), last, Distance(starts[last], place));
            }
        }

        return op.SignFrom(frame.Origin) * sum;
    }

    private static int LastBefore(Place[] starts, Place place)
    {
        int found = Array.BinarySearch(starts, place);
        return (found < 0 ? ~found : found) - 1;
    }

    private double Distance(Place from, Place to) =>
        frame.Segments[to.Segment].Start - frame.Segments[from.Segment].Start + (to.Offset - from.Offset);

    private Train TrainOf(Jump[] alike)
    {
        var byStart = alike.GroupBy(jump => new Place(jump.Segment, jump.Offset)).OrderBy(group => group.Key).ToArray();
        Place[] starts = Array.ConvertAll(byStart, group => group.Key);
        double[] gaps = [.. starts.Zip(starts.Skip(1), Distance), frame.Length];
        var masses = Pieces.OfMasses(gaps, Array.ConvertAll(byStart, group => group.Sum(jump => jump.Coefficient)));

        // Two starts that rounding cannot tell apart leave no element between them to run over.
        bool runs = starts.Length >= Convolution.FewestSegmentsToRun && gaps.Min() > 0;
        return new(alike[0], starts, new(masses, frame.Length, runs, budget));
    }

    private sealed record Train(Jump First, Place[] Starts, Convolution Masses);
}
