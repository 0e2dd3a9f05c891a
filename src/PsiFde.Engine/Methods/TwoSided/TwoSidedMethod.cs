using PsiFde.Engine.Estimates;
using PsiFde.Engine.Jacobi;
using PsiFde.Engine.Language;
using PsiFde.Engine.Methods.Newton;
using PsiFde.Engine.Methods.WholeDomain;
using PsiFde.Engine.Problems;
using PsiFde.Engine.Solutions;

namespace PsiFde.Engine.Methods.TwoSided;

/// <summary>
/// Solves a problem with memory from both ends, in rounds of three resolutions. Each has more points in every cell and
/// a deeper grading than the one before. The distance between the last two is the estimate, and the first shows the
/// rate.
/// </summary>
internal sealed class TwoSidedMethod(
    Problem problem,
    CompiledRelations relations,
    OperatorCache cache,
    IterationCounter counter
)
{
    /// <summary>A dense matrix of this size takes 288 MB, and seconds to factor.</summary>
    private const int MostCoefficients = 6000;

    /// <summary>With fewer digits, the three resolutions are too rough to show a rate.</summary>
    private const double FewestDigits = 5;

    private const double MostDigits = 14;

    /// <summary>The middle resolution aims this far beyond the tolerance.</summary>
    private const double SpareDigits = 0.5;

    /// <summary>A derivative of a series loses about the square of its degree.</summary>
    private const double DigitsPerDerivative = 2;

    /// <summary>A cell's size to the power of the highest order stays above this, so that nothing overflows.</summary>
    private const double LeastPower = 1e-280;

    /// <summary>A tail overstates the error, so a cell is halved only if it is this many times the goal.</summary>
    private const double TailMargin = 10;

    private const double Safety = 2;

    /// <summary>Distances that fall more slowly than by this factor are taken to fall by it.</summary>
    private const double SlowestRate = 0.95;

    /// <summary>Below this share of a quantity, distances are rounding, and have no rate.</summary>
    private const double NearRounding = 1e-12;

    /// <summary>The search ends after so many rounds in a row that fail to halve the estimate.</summary>
    private const int MostIdleRounds = 3;

    /// <summary>Next to an end where it tends to 0, a solution falls at least to this share on a deeper mesh.</summary>
    private const double LeastFall = 0.9;

    private readonly Joining[] joinings = Joining.Of(problem)!;

    private readonly MeshPlan plan = new(problem, problem.Landmarks.FrameFrom(Side.Left));

    private bool suspectsKink;

    /// <summary>The best result so far, after each round.</summary>
    public IEnumerable<EstimatedApproximation> Rounds()
    {
        ChooseDigits();
        EstimatedApproximation? best = null;
        Approximation? earlier = null;
        int idle = 0;
        while (
            idle < MostIdleRounds && IsAffordable() && TryRound(earlier, isFirst: best is null) is var (latest, coarse)
        )
        {
            idle = best is null || latest.Excess < best.Excess / 2 ? 0 : idle + 1;
            best = latest.Unless(best);
            yield return best;
            if (best.Converged || (idle > 0 && best.RelativeEstimate < NearRounding))
            {
                yield break;
            }

            earlier = latest.Approximation;
            Refine(coarse, wasIdle: idle > 0);
        }

        yield return best!.RelativeEstimate < NearRounding ? best : best with { Reason = Slow(best) };
    }

    private static Warning Slow(EstimatedApproximation best) =>
        Warning.Of(
            "slow-convergence",
            $"On a mesh graded toward both ends, the relative accuracy reached about {best.RelativeEstimate:0.0e0}. "
                + $"A low order, a value that is unbounded at an end, many breakpoints or a nearly singular problem "
                + $"can be the cause. Loosen the tolerance, or leave the ends out of the points."
        );

    /// <summary>The error that is left after two distances, if further ones fall at their rate.</summary>
    private static double Remainder(double first, double second, double magnitude)
    {
        double rate = second > NearRounding * magnitude ? double.MinNumber(second / first, SlowestRate) : 0;
        return Safety * second * Math.Max(1, rate / (1 - rate));
    }

    /// <summary>As many as the tolerance asks for, or as the limits allow.</summary>
    private void ChooseDigits()
    {
        double tolerance = problem.Accuracy.Relative > 0 ? problem.Accuracy.Relative : problem.Accuracy.Absolute;
        double outputOrder = problem.OutputTerms.Select(term => term.Operator.Order).Append(0).Max();
        double digits = SpareDigits - Math.Log10(tolerance) + DigitsPerDerivative * outputOrder;
        plan.Digits = Math.Clamp(digits, FewestDigits, MostDigits);
        while (!IsAffordable())
        {
            if (--plan.Digits < FewestDigits - 1)
            {
                throw new NoAnswerException(
                    NoAnswerException.Unsupported,
                    $"A two-sided problem is one dense system, and this one needs more than {MostCoefficients} "
                        + $"coefficients or more memory than SolveMegabytes. Use fewer unknowns, breakpoints or rows."
                );
            }
        }
    }

    private bool IsAffordable()
    {
        // Each segment has at least two cells, so this spares laying out a mesh for a long table.
        if (problem.Landmarks.Anchors.Length > MostCoefficients)
        {
            return false;
        }

        var mesh = plan.Mesh(1);
        double[] counts = Array.ConvertAll(joinings, each => mesh.Points + (double)each.Continuous * mesh.Cells.Length);
        double order = Math.Max(1, problem.Unknowns.Max(unknown => unknown.Order));
        return counts.Sum() <= MostCoefficients
            && problem.Budget.Affords(Discretisation.Cost(problem, counts.Sum(), counts.Max()))
            && Math.Pow(mesh.Cells.Min(cell => cell.Size), order) > LeastPower;
    }

    /// <summary>
    /// A kink in the equation hardly shows in the tails. If depth does not help, the largest are taken for one.
    /// </summary>
    private void Refine(GradedSolution coarse, bool wasIdle)
    {
        suspectsKink |= wasIdle;
        var unresolved = coarse.Unresolved(suspectsKink ? NearRounding : TailMargin * Math.Pow(10, -plan.Digits));
        Array.ForEach(unresolved, plan.Halve);
        if (unresolved.Length == 0)
        {
            plan.Deepen();
            plan.Digits = Math.Min(plan.Digits + SpareDigits, MostDigits);
        }
    }

    /// <summary>A later round that fails leaves the result of the earlier ones.</summary>
    private (EstimatedApproximation Result, GradedSolution Coarse)? TryRound(Approximation? earlier, bool isFirst)
    {
        try
        {
            var rough = Solve(plan.Mesh(-1), earlier);
            var coarse = Solve(plan.Mesh(0), rough.Approximation);
            var fine = Solve(plan.Mesh(1), coarse.Approximation);
            RequirePresumedZeros(rough, fine);
            return (Estimate(rough, coarse, fine), coarse);
        }
        catch (NoAnswerException failure) when (!isFirst && failure.Code != NoAnswerException.TimeLimit)
        {
            return null;
        }
    }

    private GradedSolution Solve(GradedMesh mesh, Approximation? earlier)
    {
        var bases = Array.ConvertAll(joinings, joining => new PiecewiseBasis(mesh, joining));
        var system = new TwoSidedSystem(problem, relations, bases, cache);
        var solved = new WholeDomainSolver(problem, relations, counter).Solve(system, system.Plan, earlier);
        return new(problem, bases, system.Split(solved.Coefficients), system.Spots);
    }

    private void RequirePresumedZeros(GradedSolution rough, GradedSolution fine)
    {
        foreach (var (k, joining) in joinings.Index())
        {
            var end = joining.Presumed;
            if (end != Side.None && fine.NextTo(end, k) > LeastFall * rough.NextTo(end, k))
            {
                throw new NoAnswerException(
                    NoAnswerException.Unsupported,
                    $"multi-domain cannot solve a two-sided problem whose solution is not 0 at the end that has no "
                        + $"condition. Use the method collocation, or auto."
                );
            }
        }
    }

    /// <summary>The tails are added, since at a kink inside a cell two resolutions can agree by chance.</summary>
    private EstimatedApproximation Estimate(GradedSolution rough, GradedSolution coarse, GradedSolution fine)
    {
        double[] first = coarse.Sampled.Distances(rough.Sampled);
        double[] second = fine.Sampled.Distances(coarse.Sampled);
        int unknowns = second.Length - problem.Outputs.Length;
        double ErrorOf(double magnitude, int quantity) =>
            Remainder(first[quantity], second[quantity], magnitude)
            + (quantity < unknowns ? fine.LargestTail(quantity) : 0);

        return new(fine.Sampled, fine.Sampled.Magnitudes.Select(ErrorOf), problem.Accuracy);
    }
}
