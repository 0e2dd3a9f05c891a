namespace PsiFde.Engine.Solutions;

/// <summary>The quantities that the user sees of an approximation: the unknowns and then the derived outputs, at the output points.</summary>
/// <param name="Approximation">What was observed.</param>
/// <param name="Values">For each quantity, the values.</param>
/// <param name="Magnitudes">For each quantity, what the tolerance is relative to.</param>
internal sealed record SampledApproximation(Approximation Approximation, double[][] Values, double[] Magnitudes)
{
    /// <summary>For each quantity, the largest distance from another observation.</summary>
    public double[] Distances(SampledApproximation other) =>
        [.. Values.Select((values, q) => Distance(values, other.Values[q]))];

    public static double Distance(double p, double q) =>
        p == q ? 0
        : Math.Abs(p - q) is >= 0 and var gap ? gap
        : double.PositiveInfinity;

    public static double Distance(double[] p, double[] q)
    {
        double largest = 0;
        for (int i = 0; i < p.Length; i++)
        {
            largest = Math.Max(largest, Distance(p[i], q[i]));
        }

        return largest;
    }

    public static double LargestFinite(ReadOnlySpan<double> values)
    {
        double largest = 0;
        foreach (double value in values)
        {
            largest = double.IsFinite(value) ? Math.Max(largest, Math.Abs(value)) : largest;
        }

        return largest;
    }
}
