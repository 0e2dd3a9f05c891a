using PsiFde.Engine.Estimates;
using PsiFde.Engine.Geometry;
using PsiFde.Engine.Numerics;
using PsiFde.Engine.Problems;
using PsiFde.Engine.Solutions;

namespace PsiFde.Engine.Methods.SingleDomain;

/// <summary>
/// A scheme's solutions at several degrees, and the error of one of them. With distances d₁ and d₂ between the degrees
/// M/4, M/2 and M, and r = d₂/d₁, the error at M is near d₂ r/(1 − r).
/// </summary>
internal sealed class DegreeLadder(Problem problem, IScheme scheme)
{
    /// <summary>The least M. Below degree 8, a distance says little of the rate.</summary>
    public const int LowestToExtrapolate = 32;

    /// <summary>The rate drifts as the degree grows, so the predicted error is taken so many times.</summary>
    private const double Safety = 3;

    /// <summary>A faster rate than this may be chance. Across a breakpoint, convergence is known to be slow.</summary>
    private const double FastestRate = 0.2;

    private const double FastestRateWithBreakpoints = 0.6;

    /// <summary>
    /// Between an end and the first nodes, a power p of the distance gives the rate 4⁻ᵖ, and p may be small.
    /// </summary>
    private const double FastestRateBeforeNodes = 0.7;

    /// <summary>A distance that is the amplified rounding of the top degree does not fall at all.</summary>
    private const double FastestRateInRounding = 0.5;

    /// <summary>An equation of the first kind can amplify rounding to this share of the solution.</summary>
    private const double LargestRounding = 1e-5;

    /// <summary>Keeps r/(1 − r) finite where the distances do not fall.</summary>
    private const double SlowestRate = 0.9;

    /// <summary>The rounding of a solve grows about in step with its degree.</summary>
    private const double RoundingsPerDegree = 4;

    /// <summary>A feature that holds fewer nodes than this is missed by all three degrees alike.</summary>
    private const double NodesToSeeFeature = 8;

    /// <summary>
    /// Solutions are also compared on a prime number of intervals, since at a few points they may agree by chance.
    /// </summary>
    private const int ComparisonIntervals = 37;

    private readonly Dictionary<int, SampledApproximation> solved = [];
    private readonly OutputSampler sampler = new(problem, problem.Points);
    private readonly EndZones ends = new(problem);

    /// <summary>Where Newton's method starts at the next degree.</summary>
    private Approximation? latest;

    /// <summary>The lowest degree that leaves room for the conditions.</summary>
    public int LowestDegree { get; } = problem.Unknowns.Max(unknown => unknown.HighestDerivative.Conditions);

    /// <summary>The lowest M whose quarter is above that.</summary>
    public int LowestWithRoom => 4 * (LowestDegree + 1);

    /// <summary>
    /// An M above a fixed degree, where the limits allow, so that the estimate is close as well as safe.
    /// </summary>
    public int DegreeToJudgeBy(int degree, int highest)
    {
        int wanted = Math.Max(4 * degree, LowestToExtrapolate);
        int top = degree;
        while (top < wanted && 2 * top <= Math.Max(highest, LowestWithRoom))
        {
            top *= 2;
        }

        return top;
    }

    public EstimatedApproximation Against(EstimatedApproximation reference, int degree)
    {
        latest ??= reference.Approximation;
        var estimated = EstimatedApproximation.Against(reference, At(degree), problem.Accuracy);
        return estimated with { Reason = reference.Excess > estimated.Excess ? reference.Reason : null };
    }

    /// <summary>
    /// The error at a degree: its distance from the degree M = <paramref name="top"/>, plus the error there.
    /// </summary>
    public EstimatedApproximation Extrapolate(int degree, int top)
    {
        var quarter = At(Math.Max(top / 4, LowestDegree));
        var half = At(Math.Max(top / 2, LowestDegree));
        var sampled = At(degree);
        double[] first = Distances(quarter, half);
        double[] second = Distances(half, At(top));
        double[] firstAtEnds = ends.Distances(quarter, half);
        double[] secondAtEnds = ends.Distances(half, At(top));

        bool isBlind = NarrowestFeature() * top < NodesToSeeFeature;
        double[] errors = sampled.Distances(At(top));
        for (int q = 0; q < errors.Length; q++)
        {
            double magnitude = sampled.Magnitudes[q];
            double fastest = Fastest(second[q], magnitude);
            double inside = ErrorAtTop(first[q], second[q], fastest);
            double withEnds = ErrorAtTop(
                Math.Max(first[q], firstAtEnds[q]),
                Math.Max(second[q], secondAtEnds[q]),
                ends.HasPointBeforeNodes(top) ? FastestRateBeforeNodes : fastest
            );
            errors[q] += Math.Max(inside, withEnds);
            errors[q] += RoundingsPerDegree * Floating.Epsilon * degree * magnitude;

            // Nothing bounds what a feature that no node has seen may hold.
            errors[q] += isBlind ? double.PositiveInfinity : 0;
        }

        return new(sampled, errors, problem.Accuracy) { Reason = isBlind ? TooNarrow(top) : null };
    }

    private static Warning TooNarrow(int degree) =>
        Warning.Of(
            "unresolved",
            $"The data has a feature too narrow for one polynomial of degree {degree} to see, so the error is "
                + $"unknown. Widen the feature, or shorten the domain."
        );

    private static double ErrorAtTop(double first, double second, double fastest)
    {
        double rate = second == 0 ? 0 : Math.Clamp(second / first, fastest, SlowestRate);
        return Safety * second * rate / (1 - rate);
    }

    /// <summary>The fastest rate to believe, after this distance between the last two degrees.</summary>
    private double Fastest(double distance, double magnitude)
    {
        if (problem.Landmarks.Anchors.Length > 2)
        {
            return FastestRateWithBreakpoints;
        }

        return distance < LargestRounding * magnitude ? FastestRateInRounding : FastestRate;
    }

    /// <summary>The narrowest pulse or segment, as a share of the domain.</summary>
    private double NarrowestFeature()
    {
        var anchors = problem.Landmarks.Anchors;
        double segment = anchors.Zip(anchors.Skip(1), (low, high) => (high.Tau - low.Tau) / problem.Map.Length).Min();
        return Math.Min(problem.Landmarks.Narrowest, segment);
    }

    private SampledApproximation At(int degree)
    {
        if (solved.TryGetValue(degree, out var known))
        {
            return known;
        }

        latest = scheme.Solve(degree, latest);
        return solved[degree] = sampler.Observe(latest, problem.KnownOperators.Fine);
    }

    /// <summary>The distance between two solutions, at the output points and across the domain.</summary>
    private double[] Distances(SampledApproximation p, SampledApproximation q)
    {
        double[] distances = p.Distances(q);
        double[] offsets = Spacing.Even(0, problem.Map.Length, ComparisonIntervals + 1)[1..^1];
        var places = Array.ConvertAll(offsets, offset => new Place(0, offset));
        for (int k = 0; k < sampler.Unknowns; k++)
        {
            double[] first = p.Approximation.Expansions[k].At(places);
            double[] second = q.Approximation.Expansions[k].At(places);
            distances[k] = Math.Max(distances[k], SampledApproximation.Distance(first, second));
        }

        return distances;
    }
}
