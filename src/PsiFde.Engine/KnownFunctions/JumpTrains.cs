using PsiFde.Engine.Geometry;
using PsiFde.Engine.Kernels;
using PsiFde.Engine.Numerics;

namespace PsiFde.Engine.KnownFunctions;

/// <summary>
/// Σ J · K (t − c)ᵏ/k!, over the jumps J of a function's k-th derivative at the starts c of a frame's segments. A jump
/// of the k-th derivative is a mass in the next one, and an impulse is a jump with k = −1.
/// </summary>
internal sealed class JumpTrains(Frame frame, Budget budget)
{
    private readonly List<(int Derivative, Convolution Masses)> trains = [];

    /// <summary>Adds the jumps of one derivative, one for each segment.</summary>
    public void Add(int derivative, double[] jumps)
    {
        if (jumps.AsSpan().ContainsAnyExcept(0.0))
        {
            var masses = Pieces.OfMasses(Array.ConvertAll(frame.Segments, segment => segment.Length), jumps);
            trains.Add(
                (derivative, new(masses, frame.Length, jumps.Length >= Convolution.FewestSegmentsToRun, budget))
            );
        }
    }

    /// <summary>Exactly on a jump, the value is the limit from after it.</summary>
    public double Under(Kernel kernel, Place place)
    {
        double sum = 0;
        foreach (var (derivative, masses) in trains)
        {
            sum += masses.UpTo(kernel.AfterIntegral(derivative + 1), place.Segment, place.Offset);
        }

        return sum;
    }
}
