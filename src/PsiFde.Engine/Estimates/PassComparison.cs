using PsiFde.Engine.Geometry;
using PsiFde.Engine.Language;
using PsiFde.Engine.Numerics;
using PsiFde.Engine.Problems;
using PsiFde.Engine.Solutions;

namespace PsiFde.Engine.Estimates;

/// <summary>
/// The error estimate of the multi-domain method: 3 × (the distance between a coarse and a fine pass) + (the fine
/// pass's own local errors). Errors grow along an unstable solution, so whole solutions are compared, not single
/// elements.
/// </summary>
internal sealed class PassComparison(Problem problem, ErrorTargets targets, OutputSampler sampler)
{
    /// <summary>
    /// With this factor the estimate holds while the fine pass has at most 3/4 of the coarse one's error.
    /// </summary>
    private const double Safety = 3;

    /// <summary>The passes may agree at a point by chance, so they are also compared here, clear of any node.</summary>
    private const double InsideElement = 0.43;

    /// <summary>
    /// The coarse pass's errors can cancel by chance, so the fine pass's largest is added so many times.
    /// </summary>
    private const double LocalErrorWeight = 4;

    /// <summary>
    /// Passes that part by more than 1/100 may both be rounding noise, which can agree that well by chance.
    /// </summary>
    private const double TwoDigits = 100;

    /// <summary>At a looser tolerance than this, such a distance is ordinary.</summary>
    private const double LooseTolerance = 1e-3;

    /// <summary>Unresolved elements are named as the cause when they make up this share of the estimate.</summary>
    private const double UnresolvedShare = 0.25;

    /// <summary>And so is the probe, at this share.</summary>
    private const double ProbeShare = 0.25;

    /// <summary>A solution is sensitive if the passes' distance grows so many times after they part.</summary>
    private const double SensitiveGrowth = 100;

    /// <summary>If they part by more than so many tolerances at once, the cause is a leap and not a growth.</summary>
    private const double LargestGradualParting = 1e4;

    public EstimatedApproximation Estimate(Pass coarse, Pass fine, Accuracy accuracy)
    {
        var events = EventComparison.WithErrors(coarse.Approximation.Events, fine.Approximation.Events, problem.Map);
        var reached = sampler.Within(fine.Approximation);
        var first = reached.Observe(coarse.Approximation, problem.KnownOperators.Coarse);
        var second = reached.Observe(fine.Approximation with { Events = events }, problem.KnownOperators.Fine);
        double[] distances = second.Distances(first);
        foreach (var element in coarse.Elements)
        {
            if (targets.DistanceToOutput(element) == 0 && IsComparable(element))
            {
                for (int k = 0; k < sampler.Unknowns; k++)
                {
                    distances[k] = Math.Max(distances[k], DistanceInside(element, k, coarse, fine));
                }
            }
        }

        foreach (
            var (k, step) in EventComparison.DoubtfulSteps(events, second.Points, targets, sampler.Unknowns).Index()
        )
        {
            distances[k] = Math.Max(distances[k], step);
        }

        AddMisplacedImpulses(fine.Approximation, reached, distances);
        double own = fine.Errors.Unresolved + LocalErrorWeight * fine.Errors.LargestResolved + ErrorOfImpulses();
        double ErrorOf(double distance, double magnitude)
        {
            bool mayBeNoise = distance > magnitude / TwoDigits && accuracy.Relative < LooseTolerance;
            return Safety * distance + (mayBeNoise ? Math.Max(1, own) : own) * magnitude;
        }

        double[] amplified = Amplified(fine, second);
        var errors = distances.Select((distance, q) => ErrorOf(distance, second.Magnitudes[q]) + amplified[q]);
        var estimated = new EstimatedApproximation(second, errors, accuracy);
        if (estimated.Converged)
        {
            return estimated;
        }

        bool IsHeldByProbe(int q) => estimated.Excesses[q] > 1 && amplified[q] > ProbeShare * estimated.Estimates[q];
        var roughest = fine.Errors.Unresolved > coarse.Errors.Unresolved ? fine.Errors : coarse.Errors;
        return estimated with
        {
            Reason = Unresolved(estimated, roughest) ?? Sensitive(estimated, coarse, fine, accuracy),
            IsHeldByProbe = Enumerable.Range(0, amplified.Length).Any(IsHeldByProbe),
        };
    }

    /// <summary>
    /// The probe's error in each quantity. An output's formula can magnify those of its terms, and a derivative can be
    /// relatively far worse than its unknown.
    /// </summary>
    private double[] Amplified(Pass fine, SampledApproximation sampled)
    {
        if (fine.AmplifiedErrors.Length == 0)
        {
            return new double[sampled.Values.Length];
        }

        double ErrorOf(Term term)
        {
            var everywhere = new Term(term.Unknown, term.Operator with { Varying = null });
            int index = targets.IndexOf(everywhere);
            return index < 0 ? 0 : fine.AmplifiedErrors[index];
        }

        var ofOutputs = sampled
            .OutputErrorsFrom(ErrorOf)
            .Select((error, k) => Math.Max(error, Inherited(fine, sampler.Unknowns + k, sampled)));
        return [.. fine.AmplifiedErrors[..sampler.Unknowns], .. ofOutputs];
    }

    /// <summary>An output has at least the worst relative error of the unknowns and integrals that it reads.</summary>
    private double Inherited(Pass fine, int quantity, SampledApproximation sampled)
    {
        var terms = Problem.TermsOf(problem.Graph, [problem.Outputs[quantity - sampler.Unknowns].Relation]);
        var unknowns = terms.Select(term => term.Unknown).Where(k => k < sampler.Unknowns && sampled.Magnitudes[k] > 0);
        double relative = unknowns.Select(k => fine.AmplifiedErrors[k] / sampled.Magnitudes[k]).DefaultIfEmpty().Max();
        foreach (var integral in terms.Where(term => problem.Unknowns[term.Unknown].Hidden))
        {
            int t = targets.IndexOf(integral);
            if (t >= 0 && fine.FinalScales[t] > 0)
            {
                relative = Math.Max(relative, fine.AmplifiedErrors[t] / fine.FinalScales[t]);
            }
        }

        return relative * sampled.Magnitudes[quantity];
    }

    /// <summary>
    /// Both passes share the error of the masses, and equal masses can all round the same way in their sum.
    /// </summary>
    private double ErrorOfImpulses() =>
        problem.Impulses.Length == 0
            ? 0
            : problem.Impulses.Max(impulse => impulse.RelativeError) + problem.Impulses.Length * Floating.Epsilon;

    /// <summary>An impulse that was located as a root is a rounding off, and so is all of its response.</summary>
    private void AddMisplacedImpulses(Approximation approximation, OutputSampler reached, double[] distances)
    {
        double blur = problem.Impulses.Length == 0 ? 0 : targets.Frame.Segments.Max(segment => segment.From.Blur);
        if (blur == 0)
        {
            return;
        }

        Place[] places = [.. reached.Places(targets.Frame).Where(place => place.Offset > 2 * blur)];
        var earlier = Array.ConvertAll(places, place =>
            place with
            {
                Offset = place.Offset - blur / ErrorTally.BlurMargin,
            }
        );
        for (int k = 0; k < sampler.Unknowns; k++)
        {
            var expansion = approximation.Expansions[k];
            distances[k] += SampledApproximation.Distance(expansion.At(places), expansion.At(earlier));
        }
    }

    private static Place Inside(Element element) =>
        new(element.Segment, element.Origin.Offset + InsideElement * element.Size);

    private static double DistanceInside(Element element, int unknown, Pass coarse, Pass fine) =>
        SampledApproximation.Distance(
            coarse.Approximation.Expansions[unknown].At(Inside(element)),
            fine.Approximation.Expansions[unknown].At(Inside(element))
        );

    /// <summary>Well short of the first output point, a solution may be unbounded and need not be accurate.</summary>
    private bool IsComparable(Element element) =>
        element.Start + InsideElement * element.Size > targets.FirstOutput(element) / 2;

    private Warning? Unresolved(EstimatedApproximation estimated, LocalErrors errors)
    {
        if (
            errors.FirstUnresolved is not { } element
            || !(errors.Unresolved > UnresolvedShare * estimated.RelativeEstimate)
        )
        {
            return null;
        }

        double x = targets.Frame.X(element.Origin);
        return Warning.Of(
            "unresolved",
            $"The mesh cannot be refined enough near {problem.Variable} = {x:G7}, which limits the relative accuracy "
                + $"to about {estimated.RelativeEstimate:0.0e0}. Loosen the tolerance, or smooth the data there.",
            x
        );
    }

    private Warning? Sensitive(EstimatedApproximation estimated, Pass coarse, Pass fine, Accuracy accuracy)
    {
        if (
            !problem.IsInitialValue
            || Parting(coarse, fine, estimated.Sampled.Magnitudes, accuracy) is not var (place, distance)
        )
        {
            return null;
        }

        bool grows = estimated.RelativeEstimate > SensitiveGrowth * distance;
        bool isGradual = distance < LargestGradualParting * problem.Accuracy.Relative;
        if (!grows || !isGradual)
        {
            return null;
        }

        // The probe's share of the estimate can pass the tolerance before the passes part.
        double[] magnitudes = estimated.Sampled.Magnitudes;
        double start = targets.Frame.X(fine.Elements[0].Origin);
        double x = fine
            .Milestones.Where(milestone => milestone.Error > accuracy.Allowed(magnitudes[milestone.Unknown]))
            .Select(milestone => milestone.Place)
            .Append(place)
            .Select(candidate => targets.Frame.X(candidate))
            .MinBy(candidate => Math.Abs(candidate - start));
        return Warning.Of(
            "sensitive",
            $"Small errors grow along this solution, as they do in a chaotic or unstable system. It can be trusted to "
                + $"the tolerance up to {problem.Variable} = {x:G6}. End the domain there, or loosen the tolerance.",
            x
        );
    }

    /// <summary>Where the passes first differ by more than is allowed, and their relative distance there.</summary>
    private (Place Place, double Distance)? Parting(Pass coarse, Pass fine, double[] magnitudes, Accuracy accuracy)
    {
        foreach (var element in coarse.Elements.Where(IsComparable))
        {
            for (int k = 0; k < sampler.Unknowns; k++)
            {
                double distance = DistanceInside(element, k, coarse, fine);
                if (Safety * distance > accuracy.Allowed(magnitudes[k]))
                {
                    return (element.Origin, distance / magnitudes[k]);
                }
            }
        }

        return null;
    }
}
