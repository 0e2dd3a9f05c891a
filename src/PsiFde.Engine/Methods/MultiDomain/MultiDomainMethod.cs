using PsiFde.Engine.Estimates;
using PsiFde.Engine.Language;
using PsiFde.Engine.Methods.Bases;
using PsiFde.Engine.Methods.Marching;
using PsiFde.Engine.Methods.Passes;
using PsiFde.Engine.Methods.SingleDomain;
using PsiFde.Engine.Methods.WholeDomain;
using PsiFde.Engine.Methods.WholeMesh;
using PsiFde.Engine.Problems;
using PsiFde.Engine.Solutions;

namespace PsiFde.Engine.Methods.MultiDomain;

/// <summary>
/// Collocation for the highest derivative on a mesh that is graded toward the start and each breakpoint, and adapted elsewhere.
/// Each round solves twice, the second time with more points on a deeper mesh, and returns the second with their difference as its error.
/// It cannot do operators of both sides at once, nor variable orders.
/// </summary>
internal sealed class MultiDomainMethod(Run run)
{
    public const int HighestDegree = 63;

    private const int MostRounds = 5,
        ExtraPoints = 4;

    private readonly Layout layout = new(run);

    private Problem Problem => run.Problem;

    private double[][] Start => field ??= StartCoefficients();

    /// <summary>Why a problem is outside the reach of the methods that integrate the highest derivative, or null if it is inside.</summary>
    public static string? Obstacle(Problem problem)
    {
        bool IsUndefined(Term term) =>
            term.Operator.Type > 0
            && term.Operator.Side != Side.None
            && Array.Exists(problem.Unknowns[term.Unknown].StartPowers(problem.Side), power =>
                term.Operator.FactorOnPower(power) != 0 && power < term.Operator.NullPower(term.Operator.Conditions - 1)
            );

        return problem.Side == Side.None ? "left and right operators together"
            : problem.HasVaryingOrder ? "a variable order"
            : Array.Exists(problem.OutputTerms, term =>
                term.Operator.Side != Side.None && term.Operator.Side != problem.Side
            )
                ? "an output with an operator of the other side"
            : Array.Exists(problem.EquationTerms, IsUndefined)
                ? "a Caputo or Hilfer derivative of an unknown that is less smooth at its start than that derivative needs"
            : Array.Exists([.. problem.EquationTerms, .. problem.ConditionTerms], term =>
                term.Operator.Order > problem.Unknowns[term.Unknown].Order
            )
                ? "a value of a derivative above the order of the equation"
            : null;
    }

    public static EstimatedApproximation Solve(Run run, int? degree)
    {
        if (Obstacle(run.Problem) is { } obstacle)
        {
            throw new NoAnswerException(
                NoAnswerException.Unsupported,
                $"multi-domain cannot solve a problem with {obstacle}. Use the method collocation, or auto."
            );
        }

        return degree > HighestDegree
                ? throw new NoAnswerException(
                    NoAnswerException.Unsupported,
                    $"multi-domain takes a degree of at most {HighestDegree} on each element. Leave the degree out, or use collocation."
                )
            : degree is null ? new MultiDomainMethod(run).Adapt(run.Problem.Accuracy, offer: true)
            : new MultiDomainMethod(run).AtDegree(degree.Value);
    }

    /// <summary>A solution well inside the tolerance, to judge another method's by.</summary>
    public static EstimatedApproximation Reference(Run run) => new MultiDomainMethod(run).Reference();

    private EstimatedApproximation Reference() =>
        Adapt(new(Problem.Accuracy.Relative / 10, Problem.Accuracy.Absolute / 10), offer: false);

    private EstimatedApproximation AtDegree(int degree)
    {
        // A low degree would need millions of elements for a tight tolerance, so it gets the accuracy that it can afford.
        var (relative, floor) = Split(Problem.Accuracy);
        var reference = Reference();
        var pass = Solve(
            new(degree + 1, Math.Max(relative / 4, Math.Pow(10, -1.1 * (degree + 1))), floor),
            reference.Sampled.Approximation
        );
        var answer = EstimatedApproximation.Against(reference, run.Observe(pass.Approximation), Problem.Accuracy);
        return answer with { Reason = reference.Converged ? DegreeSearch.TooLow(degree, answer) : reference.Reason };
    }

    private static (double Relative, double Floor) Split(Accuracy accuracy)
    {
        double relative = Math.Clamp(accuracy.Relative, 1e-15, 1e-2);
        return (relative, accuracy.Absolute / relative);
    }

    private EstimatedApproximation Adapt(Accuracy accuracy, bool offer)
    {
        var (relative, floor) = Split(accuracy);
        double goal = relative / 4;
        EstimatedApproximation? best = null;
        for (int round = 0; ; round++)
        {
            int points = Math.Clamp(2 * (int)Math.Round(1.7 - 0.6 * Math.Log10(goal)), 8, 22);
            var coarse = Solve(new(points, goal, floor), best?.Sampled.Approximation);
            if (round == 0 && FindLevels(coarse.Approximation))
            {
                coarse = Solve(new(points, goal, floor), coarse.Approximation);
            }

            var answer = new Comparison(layout).Of(
                coarse,
                Solve(new(points + ExtraPoints, goal, floor, coarse), coarse.Approximation),
                accuracy
            );
            bool stuck = best is not null && !(answer.Excess < best.Excess / 2) && goal < 1e-13;

            // A finer round that is far worse has met an instability which the earlier one stepped over.
            best = answer.Excess > 100 * best?.Excess ? answer : answer.Unless(best);
            if (offer)
            {
                run.Best = best;
            }

            if (best.Converged || stuck || round + 1 == MostRounds || goal < 1e-17 || best.RelativeEstimate < 2e-14)
            {
                return best;
            }

            goal *= Math.Clamp(0.2 / answer.Excess, 1e-5, 0.1);
        }
    }

    /// <summary>The coefficients of the start terms of an initial value problem, from its conditions alone.</summary>
    private double[][] StartCoefficients()
    {
        var discretisation = Discretisation.OfConditions(
            run,
            Array.ConvertAll(Problem.Unknowns, Basis (unknown) =>
                new IntegratedBasis(layout.Frame, unknown, [], 0, run.Budget)
            )
        );
        return discretisation.Split(
            Problem.Conditions.Length == 0
                ? []
                : new GlobalSolve(run, discretisation, null, [], run.Conditions.Terms).Solve(null)
        );
    }

    /// <summary>Returns whether the range of some unknown holds a narrow feature, which the pass may have stepped over.</summary>
    private bool FindLevels(Approximation approximation)
    {
        if (run.Equations.IsLinear)
        {
            return false;
        }

        double[][] levels =
        [
            .. approximation
                .Expansions.Take(run.OutputSampler.Unknowns)
                .Select(
                    (expansion, k) =>
                        expansion.Range() is var (least, greatest) ? Levels.Of(Problem, k, least, greatest) : []
                ),
        ];
        layout.Levels = Array.Exists(levels, marks => marks.Length > 0) ? levels : [];
        return layout.Levels.Length > 0;
    }

    private Pass Solve(Resolution resolution, Approximation? earlier) =>
        Problem.IsInitialValue
            ? March.Solve(layout, resolution, Start)
            : new WholeMeshSolver(layout, resolution).Solve(earlier);
}
