using PsiFde.Engine.Estimates;
using PsiFde.Engine.Geometry;
using PsiFde.Engine.Methods.MultiDomain;
using PsiFde.Engine.Methods.WholeDomain;
using PsiFde.Engine.Numerics;
using PsiFde.Engine.Problems;
using PsiFde.Engine.Solutions;

namespace PsiFde.Engine.Methods.SingleDomain;

/// <summary>
/// Gives a single-domain scheme its degree and its error estimate. Where the multi-domain method reaches, the estimate is the
/// distance from its solution. Elsewhere it comes from three degrees and the rate of convergence between them.
/// </summary>
/// <param name="run">The solve.</param>
/// <param name="scheme">Solves at a degree, from an earlier solution if there is one.</param>
internal sealed class DegreeSearch(Run run, Func<int, Approximation?, Approximation> scheme)
{
    private readonly Dictionary<int, SampledApproximation> solved = [];
    private Approximation? latest;

    private Problem Problem => run.Problem;

    private int Lowest => Problem.Unknowns.Max(unknown => unknown.HighestDerivative.Conditions) + 1;

    public static Warning TooLow(int degree, EstimatedApproximation answer) =>
        Warning.Of(
            "low-degree",
            $"Degree {degree} gives a relative accuracy of about {answer.RelativeEstimate:0.0e0}. Raise the degree, or leave out the method to have both chosen."
        );

    public EstimatedApproximation Solve(int? fixedDegree)
    {
        if (fixedDegree + 1 < Lowest)
        {
            throw new NoAnswerException(
                NoAnswerException.Unsupported,
                $"Degree {fixedDegree} leaves no room for the conditions. Use at least {Lowest - 1}."
            );
        }

        var reference = Reference();
        latest = reference?.Sampled.Approximation;
        if (fixedDegree is { } degree)
        {
            var answer = Estimate(degree, reference, lookAhead: true);
            return answer with
            {
                Reason = answer.Reason ?? (answer.RelativeEstimate > 1e-12 ? TooLow(degree, answer) : null),
            };
        }

        NoAnswerException? failure = null;
        int highest = Highest();
        for (
            degree = Math.Min(highest, Math.Max(reference is null ? 32 : 8, 4 * Lowest));
            ;
            degree = Math.Min(highest, 2 * degree)
        )
        {
            try
            {
                double before = run.Best?.Excess ?? double.PositiveInfinity;
                var best = run.Best = Estimate(degree, reference, lookAhead: false).Unless(run.Best);
                if (best.Converged || (best.RelativeEstimate < 1e-12 && best.Excess > before / 2))
                {
                    return best;
                }

                failure = null;
            }
            catch (NoAnswerException error)
                when (error.Code == NoAnswerException.NoConvergence && (failure is null || degree <= 64))
            {
                failure = error;
            }

            if (degree == highest)
            {
                return failure is not null
                    ? throw failure
                    : run.Best! with
                    {
                        Reason = run.Best.Reason ?? Slow(run.Best, degree),
                    };
            }
        }
    }

    private Warning Slow(EstimatedApproximation answer, int degree) =>
        Warning.Of(
            "slow-convergence",
            $"Up to degree {degree}, the relative accuracy reached about {answer.RelativeEstimate:0.0e0}. One polynomial converges slowly where the solution is not smooth, as at the ends. {(MultiDomainMethod.Obstacle(Problem) is null ? "Use the method auto" : "Loosen the tolerance")}."
        );

    private EstimatedApproximation? Reference()
    {
        try
        {
            return MultiDomainMethod.Obstacle(Problem) is null ? MultiDomainMethod.Reference(run) : null;
        }
        catch (NoAnswerException failure)
            when (failure.Code is NoAnswerException.NoConvergence or NoAnswerException.Unsupported)
        {
            return null;
        }
    }

    /// <summary>The highest degree within the limits on degree and on memory, and small enough to factor in seconds.</summary>
    private int Highest()
    {
        int degree = run.HighestDegree,
            unknowns = Problem.Unknowns.Length;
        while (
            degree > 8
            && (
                unknowns * degree > 4096
                || !run.Budget.Affords(Discretisation.Cost(run, unknowns * (degree + 3.0), degree + 3))
            )
        )
        {
            degree /= 2;
        }

        return degree;
    }

    private SampledApproximation At(int degree)
    {
        if (!solved.TryGetValue(degree, out var seen))
        {
            solved[degree] = seen = run.Observe(latest = scheme(degree, latest));
        }

        return seen;
    }

    private EstimatedApproximation Estimate(int degree, EstimatedApproximation? reference, bool lookAhead)
    {
        if (reference is null)
        {
            return Extrapolate(degree, lookAhead);
        }

        var answer = EstimatedApproximation.Against(reference, At(degree), Problem.Accuracy);
        return answer with { Reason = reference.Excess > answer.Excess ? reference.Reason : null };
    }

    /// <summary>
    /// With distances d₁ and d₂ between the degrees M/4, M/2 and M, and r = d₂/d₁, the error at M is near d₂ r/(1 − r).
    /// For a fixed degree, M lies above it where the limits allow, so that the estimate is close as well as safe.
    /// </summary>
    private EstimatedApproximation Extrapolate(int degree, bool lookAhead)
    {
        int top = degree;
        while (lookAhead && top < Math.Max(4 * degree, 32) && 2 * top <= Math.Max(Highest(), 4 * Lowest))
        {
            top *= 2;
        }

        SampledApproximation low = At(Math.Max(top / 4, Lowest - 1)),
            middle = At(Math.Max(top / 2, Lowest - 1)),
            seen = At(degree),
            high = At(top);
        double[] first = Spread(low, middle),
            second = Spread(middle, high),
            own = seen.Distances(high);

        // A feature between the nodes is missed by all three alike.
        bool blind = Problem.Landmarks.Narrowest * top < 8 || Narrowest() * top < 8;
        var errors = own.Select(
            (distance, q) =>
            {
                double rate =
                    second[q] == 0
                        ? 0
                        : Math.Clamp(second[q] / first[q], Problem.Landmarks.Anchors.Length > 2 ? 0.6 : 0.2, 0.9);
                double rounding = 4 * Floating.Epsilon * degree * seen.Magnitudes[q];
                return distance
                    + 3 * second[q] * rate / (1 - rate)
                    + rounding
                    + (blind ? Math.Max(seen.Magnitudes[q], 1) : 0);
            }
        );
        return new(seen, errors, Problem.Accuracy)
        {
            Reason = !blind
                ? null
                : Warning.Of(
                    "unresolved",
                    $"The data has a feature too narrow for one polynomial of degree {top} to see, so the error is unknown. Widen the feature, or shorten the domain."
                ),
        };
    }

    private double Narrowest() =>
        Problem
            .Landmarks.Anchors.Zip(Problem.Landmarks.Anchors.Skip(1), (low, high) =>
                (high.Tau - low.Tau) / Problem.Map.Length
            )
            .Min();

    /// <summary>The distance between two solutions at the output points and across the domain, since at a few points they may agree by chance.</summary>
    private double[] Spread(SampledApproximation p, SampledApproximation q)
    {
        double[] distances = p.Distances(q);
        var places = Array.ConvertAll(Spacing.Even(0, Problem.Map.Length, 38)[1..^1], offset => new Place(0, offset));
        for (int k = 0; k < run.OutputSampler.Unknowns; k++)
        {
            distances[k] = Math.Max(
                distances[k],
                SampledApproximation.Distance(
                    p.Approximation.Expansions[k].At(places),
                    q.Approximation.Expansions[k].At(places)
                )
            );
        }

        return distances;
    }
}
