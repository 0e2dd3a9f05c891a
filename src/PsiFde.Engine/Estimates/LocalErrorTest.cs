using PsiFde.Engine.Geometry;
using PsiFde.Engine.Numerics;

namespace PsiFde.Engine.Estimates;

/// <summary>An element's error over the goal.</summary>
/// <param name="Ratio">The worst among the monitored terms.</param>
/// <param name="LooksLikeNoise">Whether a tail that counts had stopped decaying, so that it may be rounding.</param>
internal readonly record struct LocalError(double Ratio, bool LooksLikeNoise);

/// <summary>The error ratio for a missed feature: see <see cref="HiddenFeatures.ErrorRatio"/>.</summary>
internal delegate double FeatureTest(in ElementSolution solution, Edge[] before, bool failsAnyway);

/// <summary>
/// Judges one element by the tails of its series. It steers the mesh; the error estimate comes mainly from comparing
/// whole solutions. A tail ε of φ, on an element of size h with p points, has two effects on a term I^ν φ: about ε
/// (h/p)^ν on the element, and, if φ is rough there, a missed integral εh/p that acts as (εh/p) d^(ν−1) at a distance
/// d. A reported unknown must also be held by its own series.
/// </summary>
internal sealed class LocalErrorTest(ErrorTargets targets, ElementGrid grid, double goal, FeatureTest featureTest)
{
    /// <summary>A flat tail below this share of the goal is not worth telling from noise.</summary>
    private const double NegligibleShare = 1e-3;

    /// <summary>
    /// Interpolation passes the rounding of the values on to the last coefficients, this many times over.
    /// </summary>
    private const double InterpolationRoundings = 8;

    /// <summary>
    /// A missed integral is judged at this share of the domain, as a typical distance to an output point.
    /// </summary>
    private const double TypicalDistance = 1e-3;

    private readonly double[] series = new double[grid.Width + 1];

    /// <summary>
    /// The weight of what stays on a first element, after a breakpoint, that is clear of the output points. No
    /// comparison of passes looks there, so a fine pass need not do better there than a coarse one.
    /// </summary>
    public double WeightAwayFromOutputs { get; init; } = 1;

    public LocalError Measure(
        in ElementSolution solution,
        Neighbours neighbours,
        TermScales scales,
        IRoundingLevel rounding
    ) => Worst(solution, neighbours, scales, rounding, isSolved: true);

    /// <summary>The error ratio of a prediction on which Newton's method failed. All of φ is in doubt.</summary>
    public double MeasureUnsolved(in ElementSolution prediction, Neighbours neighbours, TermScales scales) =>
        Worst(prediction, neighbours, scales, PlainRounding.Level, isSolved: false).Ratio;

    private LocalError Worst(
        in ElementSolution solution,
        Neighbours neighbours,
        TermScales scales,
        IRoundingLevel rounding,
        bool isSolved
    )
    {
        double worst = 0;
        bool looksLikeNoise = false;
        for (int t = 0; t < targets.Terms.Length; t++)
        {
            // A term at a moving point was judged in its own place.
            if (targets.Terms[t].Term.Moved is not null)
            {
                continue;
            }

            int unknown = targets.Terms[t].Unknown;
            var phi = solution.Phi(unknown);
            double tail = isSolved
                ? Tails.OfPhi(phi, solution.Element, neighbours, t, rounding.InPhi(solution, unknown))
                : Vectors.MaxAbs(phi);

            var (error, isFlat) = OfTerm(solution, t, tail, neighbours.Before[t], scales, rounding);
            looksLikeNoise |= isFlat && error > NegligibleShare * goal;
            worst = Math.Max(worst, error / goal);
        }

        worst = Math.Max(worst, featureTest(solution, neighbours.Before, failsAnyway: !(worst <= 1)));
        return new(double.IsNaN(worst) ? double.PositiveInfinity : worst, looksLikeNoise);
    }

    /// <summary>The relative error of one monitored term, and whether one of its series has stopped decaying.</summary>
    private (double Error, bool IsFlat) OfTerm(
        in ElementSolution solution,
        int index,
        double tail,
        Edge before,
        TermScales scales,
        IRoundingLevel rounding
    )
    {
        var term = targets.Terms[index];
        var element = solution.Element;
        double here = Vectors.MaxAbs(solution.Values(index));
        double error = EffectNearby(element, term, tail);
        bool isFlat = Tails.IsFlat(solution.Phi(term.Unknown));
        if (NeedsOwnSeries(solution, term))
        {
            OwnSeries.Of(solution, index, term.IntegralOrder, before, series);
            double ownTail = Math.Max(Math.Abs(series[^1]), Math.Abs(series[^2]) / 4);
            error = Math.Max(error, ownTail - InterpolationRoundings * rounding.InTerm(solution, index, term));
            isFlat |= Tails.IsFlat(series);
        }

        if (term.StartsWithoutTerm && element.IsAtOrigin && targets.HasOutputAtOrigin)
        {
            // A series of t^μ misses its limit by far more than its tail shows, but by less than its whole change.
            error = Math.Max(error, Tails.Change(solution.Phi(term.Unknown), rounding.InPhi(solution, term.Unknown)));
        }

        if (element.IsFirst && !element.IsAtOrigin && targets.DistanceToOutput(element) > element.Size)
        {
            error *= WeightAwayFromOutputs;
        }

        double relative = scales.Relative(error, index, here);
        bool isRough = element.IsFirst || isFlat;
        bool isMadeUpFor = solution.IsAtOrigin && term.StartIsFree;
        if (isRough && !isMadeUpFor)
        {
            // Next to a singularity the term may be far larger than at any output point.
            bool hereCounts = element.End >= targets.FirstOutput(element) || !scales.IsKnown(index);
            double far = scales.Relative(EffectFarAway(element, term, tail), index, hereCounts ? here : 0);
            relative = Math.Max(relative, far);
        }

        return (relative, isFlat);
    }

    /// <summary>
    /// ε (h/p)^ν. Short of where the expansion must be accurate, it is what the kernel leaves of that there.
    /// </summary>
    private double EffectNearby(Element element, MonitoredTerm term, double tail)
    {
        double effect = tail * Math.Pow(element.Size / grid.Count, term.IntegralOrder);
        double accurateFrom = targets.AccurateFrom(element);
        bool limitIsReported = term.StartIsLimit && element is { Segment: 0, Shift: 0 } && targets.HasOutputAtOrigin;
        if (term.IntegralOrder < 1 && element.End < accurateFrom && !limitIsReported)
        {
            effect *= Math.Pow(element.End / accurateFrom, 1 - term.IntegralOrder);
        }

        return effect;
    }

    /// <summary>
    /// (εh/p) d^(ν−1). A kernel that grows is worst at the far end, and one that falls at the nearest output.
    /// </summary>
    private double EffectFarAway(Element element, MonitoredTerm term, double tail)
    {
        double length = targets.Frame.Length;
        double toOutput = element.IsFirst ? targets.FirstOutput(element) : TypicalDistance * length;
        double distance = term.IntegralOrder > 1 ? length : Math.Max(element.Size, toOutput);
        return tail * element.Size / grid.Count * Math.Pow(distance, term.IntegralOrder - 1);
    }

    /// <summary>At the origin, and for an unknown that is φ itself, the reply's series is exact.</summary>
    private bool NeedsOwnSeries(in ElementSolution solution, MonitoredTerm term) =>
        term is { IsReported: true, IntegralOrder: > 0 }
        && !solution.IsAtOrigin
        && solution.Element.End >= targets.AccurateFrom(solution.Element);
}
