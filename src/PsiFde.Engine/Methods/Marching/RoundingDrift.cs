using System.Numerics.Tensors;
using PsiFde.Engine.Numerics;

namespace PsiFde.Engine.Methods.Marching;

/// <summary>
/// A random walk of roundings that is added to the past of a coarse pass. Without it, a solution that has decayed can
/// cancel to the same remainder in both passes, and grow from it alike.
/// </summary>
internal sealed class RoundingDrift
{
    /// <summary>Each element leaves up to half a unit in the last place in the history, and it stays there.</summary>
    private const double RoundingsPerElement = 0.5;

    /// <summary>
    /// The drift should outweigh the true rounding. Start terms that vary make it large enough already.
    /// </summary>
    private const double WeightBesideConstant = 4;

    private int steps;
    private double roundings;

    /// <summary>The walk starts when the solution first moves, since an exact equilibrium has no rounding.</summary>
    public void Step(ReadOnlySpan<double> phi)
    {
        if (steps > 0 || Vectors.MaxAbs(phi) > 0)
        {
            steps++;
            roundings += Math.CopySign(RoundingsPerElement, Floating.Scatter(steps));
        }
    }

    public void AddTo(ElementTerm term)
    {
        double weight = term.StartIsConstant ? WeightBesideConstant : 1;
        double[] offset = term.Block.Offset;
        TensorPrimitives.Add(offset, weight * roundings * Floating.Epsilon * term.Block.OffsetSize, offset);
    }
}
