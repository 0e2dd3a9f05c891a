using PsiFde.Engine.Estimates;
using PsiFde.Engine.Methods.Newton;
using PsiFde.Engine.Methods.Passes;
using PsiFde.Engine.Numerics;

namespace PsiFde.Engine.Methods.Marching;

/// <summary>Judges the element that was solved last: by its error, and by what its points cannot show.</summary>
internal sealed class ElementJudge(
    ElementSolver solver,
    LocalErrorTest errorTest,
    GrowingModes growingModes,
    Func<bool> missesReturningFeature,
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

    /// <summary>A series whose tail is above this share of its head has hardly a digit.</summary>
    private const double TailWithoutDigits = 0.01;

    /// <summary>An exact equilibrium stays one, however unstable.</summary>
    private bool hasMoved;

    /// <summary>
    /// Whether the element last measured is excused by rounding that leaves no digit of φ, after the steps collapsed.
    /// That is a pole in the unknowns, and more of its integral may lie between the points than any tail shows.
    /// </summary>
    public bool IsLostInNoise { get; private set; }

    /// <summary>The error over the goal. A first element also gives the terms their first sizes.</summary>
    public double ErrorRatio(in ElementAttempt attempt, double limit)
    {
        var solution = attempt.Solution;
        IsLostInNoise = false;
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
            IsLostInNoise = error.Ratio > limit && Runaway.HasCollapsed(solution.Element) && LacksDigits(solution);
            error = errorTest.Measure(solution, track.Neighbours, track.Scales, solver.SampleRounding());
        }

        return error.Ratio;
    }

    /// <summary>
    /// Whether the element would damp a growing mode, steps over what a delay brings back, or rests on a prediction
    /// that cannot be trusted. A pass that inherits its mesh inherits the first two tests.
    /// </summary>
    public bool HasBlindSpot(in ElementAttempt attempt)
    {
        hasMoved |= Vectors.MaxAbs(attempt.Solution.Coefficients) > 0;

        // Beside a small denominator, even a prediction that hardly moves u can hold it where it should not stay.
        if (solver.DividesByUnknowns && attempt.Outcome == NewtonOutcome.Stalled)
        {
            return true;
        }

        if (!kind.ChoosesMesh || !attempt.IsSolved)
        {
            return false;
        }

        return missesReturningFeature() || (hasMoved && growingModes.AreDampedBy(attempt.Solution.Element.Size));
    }

    private static bool LacksDigits(in ElementSolution solution)
    {
        for (int k = 0; k < solution.Columns.Length; k++)
        {
            var phi = solution.Phi(k);
            if (phi.Length > 2 && Vectors.MaxAbs(phi[^2..]) > TailWithoutDigits * Vectors.MaxAbs(phi))
            {
                return true;
            }
        }

        return false;
    }
}
