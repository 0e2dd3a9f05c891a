using PsiFde.Engine.Numerics;
using PsiFde.Engine.Problems;
using PsiFde.Engine.Solutions;

namespace PsiFde.Engine.Estimates;

/// <summary>A sampled approximation with an error estimate for each of its quantities.</summary>
internal sealed record EstimatedApproximation
{
    /// <summary>
    /// Rounding that two approximations could share, in units of the last place of a quantity's magnitude.
    /// </summary>
    private const double SharedRounding = 32;

    /// <summary>Estimates that differ by less than this factor do not say which approximation is better.</summary>
    private const double ClearlyBetter = 2;

    /// <summary>Keeps an estimate that is all distance from falling a rounding short of it.</summary>
    private const double DistanceMargin = 1.01;

    public EstimatedApproximation(SampledApproximation sampled, IEnumerable<double> errors, Accuracy accuracy)
    {
        Sampled = sampled;
        Estimates = [.. errors.Select((error, q) => error + Floor(q))];
        var excesses = Estimates.Zip(sampled.Magnitudes, (estimate, size) => Share(estimate, accuracy.Allowed(size)));
        Excesses = [.. excesses.Select(excess => double.IsNaN(excess) ? double.PositiveInfinity : excess)];
        Excess = Excesses.Max();
    }

    public SampledApproximation Sampled { get; }

    public Approximation Approximation => Sampled.Approximation;

    public double[] Estimates { get; }

    /// <summary>For each quantity, the ratio of its estimate to what is allowed.</summary>
    public double[] Excesses { get; }

    /// <summary>The worst of those.</summary>
    public double Excess { get; }

    public bool Converged => Excess <= 1;

    /// <summary>Why the tolerance was not met, if the method knows.</summary>
    public Warning? Reason { get; init; }

    /// <summary>Whether amplified errors, as a probe sampled them, are what keeps it from converging.</summary>
    public bool IsHeldByProbe { get; init; }

    /// <summary>The worst ratio of an estimate to its quantity's magnitude.</summary>
    public double RelativeEstimate => Estimates.Zip(Sampled.Magnitudes, Share).Max();

    /// <summary>
    /// By the triangle inequality, the error is at most the distance from a reference plus that one's error.
    /// </summary>
    public static EstimatedApproximation Against(
        EstimatedApproximation reference,
        SampledApproximation sampled,
        Accuracy accuracy
    )
    {
        double[] distances = sampled.Distances(reference.Sampled);
        return new(
            sampled,
            distances.Zip(reference.Estimates, (distance, error) => DistanceMargin * distance + error),
            accuracy
        );
    }

    /// <summary>This one, with further errors in its estimates.</summary>
    public EstimatedApproximation Widened(double[] errors, Accuracy accuracy)
    {
        if (Array.TrueForAll(errors, error => error == 0))
        {
            return this;
        }

        return new(Sampled, Estimates.Select((own, q) => double.MaxNumber(own - Floor(q), 0) + errors[q]), accuracy)
        {
            Reason = Reason,
        };
    }

    /// <summary>This one, which comes from a finer resolution, unless an earlier one is clearly better.</summary>
    public EstimatedApproximation Unless(EstimatedApproximation? earlier)
    {
        bool earlierIsBetter = earlier is not null && !Converged && Excess > ClearlyBetter * earlier.Excess;
        return earlierIsBetter ? earlier! : this;
    }

    /// <summary>The warning for a degree that the request fixed.</summary>
    public Warning DegreeTooLow(int degree) =>
        Warning.Of(
            "low-degree",
            $"Degree {degree} gives a relative accuracy of about {RelativeEstimate:0.0e0}. Raise the degree, or leave "
                + $"out the method to have both chosen."
        );

    /// <summary>The part of a quantity's error that no comparison of approximations shows.</summary>
    private double Floor(int quantity) =>
        SharedRounding * Floating.Epsilon * Sampled.Magnitudes[quantity] + Sampled.OwnErrors.Value[quantity];

    private static double Share(double estimate, double whole) => estimate == 0 ? 0 : estimate / whole;
}
