using MathNet.Numerics.Distributions;
using PsiFde.Engine.Numerics;

namespace PsiFde.Engine.Fitting.LeastSquares;

/// <summary>
/// The covariance s²(JᵀJ)⁻¹ of the parameters, and what follows from it. Flat directions are left out of the inverse,
/// which is right for whatever does not move along them.
/// </summary>
internal sealed class Uncertainty
{
    /// <summary>A 95% interval leaves 2.5% on each side.</summary>
    private const double UpperQuantile = 0.975;

    /// <summary>A parameter with a smaller part in the flat directions has it from the errors of the slopes.</summary>
    private const double LeastFlatPart = 1e-3;

    /// <summary>
    /// From so many degrees of freedom on, Student's quantile is the normal one and its first correction.
    /// </summary>
    private const int ManyDegrees = 10_000;

    private readonly Linearisation linear;

    /// <summary>The rows of a factor F of the covariance F Fᵀ, one for each parameter.</summary>
    private readonly double[][] factor;

    /// <summary>The half width of an interval, in standard errors.</summary>
    private readonly double quantile;

    public Uncertainty(Linearisation linear, bool hasKnownNoise)
    {
        this.linear = linear;
        int parameters = linear.Norms.Length;
        int degrees = linear.Trial.Residuals.Length - parameters;
        double noise = hasKnownNoise ? 1 : Math.Sqrt(linear.Trial.SumOfSquares / degrees);
        quantile = hasKnownNoise ? Normal.InvCDF(0, 1, UpperQuantile) : StudentQuantile(degrees);

        var firm = Array.FindAll(linear.Directions, direction => !direction.IsFlat);
        var flat = Array.FindAll(linear.Directions, direction => direction.IsFlat);
        double[] RowOf(int j) =>
            Array.ConvertAll(firm, each => noise * each.Move[j] / each.Strength / linear.ScaleOf(j));
        bool IsFlat(int j) => Math.Sqrt(flat.Sum(each => each.Move[j] * each.Move[j])) > LeastFlatPart;
        factor = [.. Enumerable.Range(0, parameters).Select(RowOf)];
        Unidentifiable = [.. Enumerable.Range(0, parameters).Where(IsFlat)];
    }

    /// <summary>The parameters that can change without changing the residuals.</summary>
    public int[] Unidentifiable { get; }

    public ParameterEstimate Estimate(int parameter)
    {
        double value = linear.Trial.Values[parameter];
        double error = StandardError(parameter);
        return new()
        {
            Value = value,
            StandardError = double.IsNaN(error) ? null : error,
            Interval = double.IsNaN(error) ? null : [value - quantile * error, value + quantile * error],
        };
    }

    /// <summary>NaN for an unidentifiable parameter.</summary>
    public double StandardError(int parameter) =>
        Unidentifiable.Contains(parameter) ? double.NaN : Math.Sqrt(Vectors.Dot(factor[parameter], factor[parameter]));

    public double Correlation(int first, int second)
    {
        double correlation =
            Vectors.Dot(factor[first], factor[second]) / (StandardError(first) * StandardError(second));
        return first == second && !double.IsNaN(correlation) ? 1 : Math.Clamp(correlation, -1, 1);
    }

    /// <summary>The half width of the 95% interval of one entry of the model's vector.</summary>
    public double HalfWidth(int entry)
    {
        Span<double> spread = stackalloc double[factor[0].Length];
        spread.Clear();
        for (int j = 0; j < factor.Length; j++)
        {
            Vectors.AddScaled(linear.Columns[j].Slopes[entry], factor[j], spread);
        }

        return quantile * Math.Sqrt(Vectors.Dot(spread, spread));
    }

    private static double StudentQuantile(int degrees)
    {
        double z = Normal.InvCDF(0, 1, UpperQuantile);
        return degrees < ManyDegrees
            ? StudentT.InvCDF(0, 1, degrees, UpperQuantile)
            : z + z * (z * z + 1) / (4.0 * degrees);
    }
}
