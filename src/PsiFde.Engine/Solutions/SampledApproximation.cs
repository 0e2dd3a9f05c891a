using PsiFde.Engine.Language;

namespace PsiFde.Engine.Solutions;

/// <summary>
/// The quantities that the user sees of an approximation:
/// the unknowns and then the derived outputs, at the output points.
/// </summary>
/// <param name="Approximation">What was sampled.</param>
/// <param name="Points">The output points.</param>
/// <param name="Values">For each quantity, the values.</param>
/// <param name="Magnitudes">For each quantity, what the tolerance is relative to.</param>
internal sealed record SampledApproximation(
    Approximation Approximation,
    double[] Points,
    double[][] Values,
    double[] Magnitudes
)
{
    /// <summary>
    /// For each quantity, the error of reading it off the approximation. It is found when first needed.
    /// </summary>
    public Lazy<double[]> OwnErrors { get; init; } = new(() => new double[Values.Length]);

    /// <summary>For each derived output, how far it moves when the terms that it reads have these errors.</summary>
    public Func<Func<Term, double>, double[]> OutputErrorsFrom { get; init; } = _ => [];

    /// <summary>For each quantity, the largest distance from another sampled approximation.</summary>
    public double[] Distances(SampledApproximation other) =>
        [.. Values.Select((values, quantity) => Distance(values, other.Values[quantity]))];

    /// <summary>|p − q|, where equal infinities agree and a NaN is infinitely far from everything.</summary>
    public static double Distance(double p, double q)
    {
        if (p == q)
        {
            return 0;
        }

        double gap = Math.Abs(p - q);
        return double.IsNaN(gap) ? double.PositiveInfinity : gap;
    }

    /// <summary>The largest distance between corresponding values.</summary>
    public static double Distance(double[] p, double[] q)
    {
        double largest = 0;
        for (int i = 0; i < p.Length; i++)
        {
            largest = Math.Max(largest, Distance(p[i], q[i]));
        }

        return largest;
    }

    /// <summary>The largest magnitude among the finite values, or 0 if there are none.</summary>
    public static double LargestFinite(ReadOnlySpan<double> values)
    {
        double largest = 0;
        foreach (double value in values)
        {
            if (double.IsFinite(value))
            {
                largest = Math.Max(largest, Math.Abs(value));
            }
        }

        return largest;
    }
}
