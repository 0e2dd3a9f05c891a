using PsiFde.Engine.Estimates;
using PsiFde.Engine.Geometry;
using PsiFde.Engine.Methods.Passes;
using PsiFde.Engine.Numerics;

namespace PsiFde.Engine.Methods.Marching;

/// <summary>
/// Takes one step of a march: solves on an element, tests its error, and keeps it if it passes or cannot shrink. A step
/// returns at most 1 if the element was kept. Above 1, the number says how far to shrink: it is the error over its
/// limit, or a stand-in where the element failed for another reason. The caller chooses the sizes.
/// </summary>
internal sealed class Stepper(
    ElementSolver solver,
    LocalErrorTest errorTest,
    Stability stability,
    Breakdown breakdown,
    Past past,
    PassBuilder pass,
    PassKind kind,
    SizeLimit sizeLimit
)
{
    /// <summary>
    /// From this share of the limit on, noise in a tail would hold the next element back, so it is worth measuring.
    /// </summary>
    private const double NoiseWorthMeasuring = 0.03;

    /// <summary>The error ratio for an element that would damp a growing mode. It about halves the size.</summary>
    private const double HiddenGrowthRatio = 1e3;

    /// <summary>An exact equilibrium stays one, however unstable.</summary>
    private bool hasMoved;

    /// <summary>Tries an element that may have this <paramref name="limit"/> times the goal as its error.</summary>
    public double Try(Element element, double limit) => Judge(solver.Solve(element, pass.Scales), limit);

    /// <summary>The same for element <paramref name="index"/> of an earlier pass.</summary>
    public double TryAgain(Pass earlier, int index, double limit) =>
        Judge(solver.SolveAgain(earlier, index, pass.Scales), limit);

    private double Judge(in ElementAttempt attempt, double limit)
    {
        var solution = attempt.Solution;
        bool canShrink = !sizeLimit.IsReachedBy(solution.Element);
        if (!attempt.HasValues)
        {
            return canShrink ? double.PositiveInfinity : throw breakdown.Explain(attempt);
        }

        if (solution.Element.IsFirst && kind.ChoosesMesh)
        {
            pass.Scales.Preview(solution, attempt.IsSolved);
        }

        double ratio = ErrorRatio(attempt, limit);
        if (ratio > limit && canShrink)
        {
            return attempt.IsSolved ? ratio / limit : double.PositiveInfinity;
        }

        hasMoved |= Vectors.MaxAbs(solution.Coefficients) > 0;
        bool looksForGrowth = kind.ChoosesMesh && hasMoved && attempt.IsSolved && canShrink;
        if (looksForGrowth && stability.HidesGrowth(solution.Element.Size))
        {
            return HiddenGrowthRatio;
        }

        breakdown.Check(attempt, ratio, limit);
        Keep(solution, ratio, isResolved: ratio <= limit);
        return Math.Min(ratio / limit, 1);
    }

    private double ErrorRatio(in ElementAttempt attempt, double limit)
    {
        var solution = attempt.Solution;
        var neighbours = new Neighbours(pass.LastEdges, After: []);
        if (!attempt.IsSolved)
        {
            return errorTest.MeasureUnsolved(solution, neighbours, pass.Scales);
        }

        var error = errorTest.Measure(solution, neighbours, pass.Scales, PlainRounding.Level);
        double worthMeasuring = solution.Element.IsFirst ? limit : NoiseWorthMeasuring * limit;
        if (error.LooksLikeNoise && error.Ratio > worthMeasuring)
        {
            error = errorTest.Measure(solution, neighbours, pass.Scales, solver.SampleRounding());
        }

        return error.Ratio;
    }

    private void Keep(in ElementSolution solution, double ratio, bool isResolved)
    {
        pass.Append(solution, new(pass.LastEdges, After: []), ratio, isResolved);
        breakdown.Note(solution);
        if (!pass.HasReachedEnd)
        {
            past.Append(solution);
        }
    }
}
