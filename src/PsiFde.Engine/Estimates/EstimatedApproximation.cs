using PsiFde.Engine.Numerics;
using PsiFde.Engine.Problems;
using PsiFde.Engine.Solutions;

namespace PsiFde.Engine.Estimates;

/// <summary>An observed approximation with an error estimate for each quantity.</summary>
internal sealed record EstimatedApproximation
{
    /// <summary>Rounding that two approximations could share, in units of the last place of a quantity's magnitude.</summary>
    private const double SharedRounding = 32;

    public EstimatedApproximation(SampledApproximation seen, IEnumerable<double> errors, Accuracy accuracy)
    {
        Sampled = seen;
        Estimates = [.. errors.Select((error, q) => error + SharedRounding * Floating.Epsilon * seen.Magnitudes[q])];
        Excess = Estimates
            .Select((estimate, q) => estimate == 0 ? 0 : estimate / accuracy.Allowed(seen.Magnitudes[q]))
            .Max(ratio => double.IsNaN(ratio) ? double.PositiveInfinity : ratio);
    }

    public SampledApproximation Sampled { get; }

    public double[] Estimates { get; }

    /// <summary>The worst ratio of an estimate to what is allowed.</summary>
    public double Excess { get; }

    public bool Converged => Excess <= 1;

    /// <summary>Why the tolerance was not met, if the method knows.</summary>
    public Warning? Reason { get; init; }

    /// <summary>The worst ratio of an estimate to its quantity's magnitude.</summary>
    public double RelativeEstimate =>
        Estimates.Select((estimate, q) => estimate == 0 ? 0 : estimate / Sampled.Magnitudes[q]).Max();

    /// <summary>This answer, which comes from a finer resolution, unless an earlier one is clearly better.</summary>
    public EstimatedApproximation Unless(EstimatedApproximation? earlier) =>
        earlier is null || Converged || !(Excess > 2 * earlier.Excess) ? this : earlier;

    /// <summary>By the triangle inequality, the error is at most the distance from a reference plus the reference's own error.</summary>
    public static EstimatedApproximation Against(
        EstimatedApproximation reference,
        SampledApproximation seen,
        Accuracy accuracy
    ) =>
        new(
            seen,
            seen.Distances(reference.Sampled).Select((distance, q) => 1.01 * distance + reference.Estimates[q]),
            accuracy
        );
}
