using PsiFde.Engine.Estimates;
using PsiFde.Engine.Methods.Passes;
using PsiFde.Engine.Numerics;

namespace PsiFde.Engine.Methods.Marching;

/// <summary>Judges the element that was solved last: by its error, and by what its points cannot show.</summary>
internal sealed class ElementJudge(
    ElementSolver solver,
    LocalErrorTest errorTest,
    GrowingModes growingModes,
    Track track,
    PassKind kind,
    bool holdsSwitches
)
{
    /// <summary>The stand-in error ratio for an element with a blind spot. It about halves the size.</summary>
    public const double BlindSpotRatio = 1e3;

    /// <summary>
    /// From this share of the limit on, noise in a tail would hold the next element back, so it is measured.
    /// </summary>
    private const double NoiseWorthMeasuring = 0.03;

    /// <summary>An exact equilibrium stays one, however unstable.</summary>
    private bool hasMoved;

    /// <summary>The error over the goal. A first element also gives the terms their first sizes.</summary>
    public double ErrorRatio(in ElementAttempt attempt, double limit)
    {
        var solution = attempt.Solution;
        if (solution.Element.IsFirst && kind.ChoosesMesh)
        {
            // Past a crossing a trial is no solution, and may be far larger than any.
            track.Scales.Preview(solution, isSolved: attempt.IsSolved && !holdsSwitches);
        }

        if (!attempt.IsSolved)
        {
            return errorTest.MeasureUnsolved(solution, track.Neighbours, track.Scales);
        }

        var error = errorTest.Measure(solution, track.Neighbours, track.Scales, PlainRounding.Level);
        double worthMeasuring = solution.Element.IsFirst ? limit : NoiseWorthMeasuring * limit;
        if (error.LooksLikeNoise && error.Ratio > worthMeasuring)
        {
            error = errorTest.Measure(solution, track.Neighbours, track.Scales, solver.SampleRounding());
        }

        return error.Ratio;
    }

    /// <summary>
    /// Whether the element would damp a growing mode. A pass that inherits its mesh inherits this test too.
    /// </summary>
    public bool HasBlindSpot(in ElementAttempt attempt)
    {
        hasMoved |= Vectors.MaxAbs(attempt.Solution.Coefficients) > 0;
        return kind.ChoosesMesh
            && hasMoved
            && attempt.IsSolved
            && growingModes.AreDampedBy(attempt.Solution.Element.Size);
    }
}
