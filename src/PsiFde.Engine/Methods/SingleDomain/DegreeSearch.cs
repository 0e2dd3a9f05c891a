using PsiFde.Engine.Estimates;
using PsiFde.Engine.Methods.MultiDomain;
using PsiFde.Engine.Methods.WholeDomain;
using PsiFde.Engine.Problems;

namespace PsiFde.Engine.Methods.SingleDomain;

/// <summary>
/// Gives a single-domain scheme its degree and its error estimate. Where there is a multi-domain solution, the estimate
/// is the distance from it. Elsewhere it comes from three degrees and the rate of convergence between them.
/// </summary>
/// <param name="problem">The problem.</param>
/// <param name="scheme">The method.</param>
/// <param name="degreeLimit">The highest degree that may be used.</param>
/// <param name="findReference">Gives the multi-domain solution, if there is one.</param>
internal sealed class DegreeSearch(
    Problem problem,
    IScheme scheme,
    int degreeLimit,
    Func<EstimatedApproximation?> findReference
)
{
    /// <summary>The search starts here when it has a reference.</summary>
    private const int FirstDegree = 8;

    /// <summary>Below this relative estimate, what is left is rounding, and a higher degree does not help.</summary>
    private const double NearRounding = 1e-12;

    /// <summary>
    /// Up to this degree, Newton's method may fail for want of resolution. Above it, one more try is made.
    /// </summary>
    private const int LowDegree = 64;

    /// <summary>A larger matrix takes more than seconds to factor.</summary>
    private const int MostCoefficients = 4096;

    /// <summary>A Lobatto grid has degree + 1 nodes and two spare points.</summary>
    private const double ExtraPoints = 3;

    private readonly DegreeLadder ladder = new(problem, scheme);

    public EstimatedApproximation AtDegree(int degree)
    {
        if (degree < ladder.LowestDegree)
        {
            throw new NoAnswerException(
                NoAnswerException.Unsupported,
                $"Degree {degree} leaves no room for the conditions. Use at least {ladder.LowestDegree}."
            );
        }

        var estimated = findReference() is { } reference
            ? ladder.Against(reference, degree)
            : ladder.Extrapolate(degree, ladder.DegreeToJudgeBy(degree, HighestDegree()));
        bool degreeIsCause = estimated.Reason is null && estimated.RelativeEstimate > NearRounding;
        return degreeIsCause ? estimated with { Reason = estimated.DegreeTooLow(degree) } : estimated;
    }

    /// <summary>Doubles the degree until the tolerance is met, and gives the best result after each.</summary>
    public IEnumerable<EstimatedApproximation> RisingDegrees()
    {
        var reference = findReference();
        EstimatedApproximation? best = null;
        NoAnswerException? failure = null;
        int highest = HighestDegree();
        foreach (int degree in Degrees(reference is null ? DegreeLadder.LowestToExtrapolate : FirstDegree, highest))
        {
            double excessBefore = best?.Excess ?? double.PositiveInfinity;
            try
            {
                var latest = reference is null ? ladder.Extrapolate(degree, degree) : ladder.Against(reference, degree);
                best = latest.Unless(best);
                failure = null;
            }
            catch (NoAnswerException error)
                when (error.Code == NoAnswerException.NoConvergence && (failure is null || degree <= LowDegree))
            {
                failure = error;
                continue;
            }

            yield return best;
            bool hasMetRounding = best.RelativeEstimate < NearRounding && best.Excess > excessBefore / 2;
            if (best.Converged || hasMetRounding)
            {
                yield break;
            }
        }

        if (failure is not null)
        {
            throw failure;
        }

        yield return best! with
        {
            Reason = best.Reason ?? Slow(best, highest),
        };
    }

    private IEnumerable<int> Degrees(int first, int highest)
    {
        for (int degree = Math.Max(first, ladder.LowestWithRoom); degree < highest; degree *= 2)
        {
            yield return degree;
        }

        yield return highest;
    }

    private Warning Slow(EstimatedApproximation best, int degree)
    {
        string cure = Reach.Obstacle(problem) is null ? "Use the method auto" : "Loosen the tolerance";
        return Warning.Of(
            "slow-convergence",
            $"Up to degree {degree}, the relative accuracy reached about {best.RelativeEstimate:0.0e0}. One polynomial "
                + $"converges slowly where the solution is not smooth, as at the ends. {cure}."
        );
    }

    /// <summary>The highest degree within the limits on degree, on size and on memory.</summary>
    private int HighestDegree()
    {
        int degree = degreeLimit;
        while (degree > FirstDegree && !IsAffordable(degree))
        {
            degree /= 2;
        }

        return degree;
    }

    private bool IsAffordable(int degree)
    {
        int unknowns = problem.Unknowns.Length;
        double points = degree + ExtraPoints;
        return unknowns * degree <= MostCoefficients
            && problem.Budget.Affords(Discretisation.Cost(problem, unknowns * points, points));
    }
}
