using System.Numerics.Tensors;

namespace PsiFde.Engine.Fitting;

/// <summary>The measurements of one quantity in one experiment, and how the model is compared with them.</summary>
/// <param name="Name">The quantity, as the request names it.</param>
/// <param name="Quantity">Its index among the model's.</param>
/// <param name="X">The points, in the order of the table.</param>
/// <param name="Values">The measurements.</param>
/// <param name="Sigmas">What each residual is divided by.</param>
/// <param name="IsLog">Whether a residual is ln(model/data), and not model − data.</param>
internal sealed record Observed(string Name, int Quantity, double[] X, double[] Values, double[] Sigmas, bool IsLog)
{
    /// <summary>The squared norm of the measurements, in the units of the residuals.</summary>
    public double SquaredSignal => Values.Select((value, i) => Math.Pow(value * Weight(i), 2)).Sum();

    /// <summary>
    /// The least weight of a measurement over the greatest, which is how much more accuracy that one needs.
    /// </summary>
    public double WeightRatio
    {
        get
        {
            double[] weights = [.. Values.Select((_, i) => Weight(i))];
            return TensorPrimitives.Min<double>(weights) / TensorPrimitives.Max<double>(weights);
        }
    }

    /// <summary>The squared norm of the change in the residuals when the model is off by so much everywhere.</summary>
    public double SquaredEffect(double error) => Values.Select((_, i) => Math.Pow(error * Weight(i), 2)).Sum();

    public double Residual(int index, double model) =>
        (IsLog ? Math.Log(model / Values[index]) : model - Values[index]) / Sigmas[index];

    /// <summary>The slope of a residual by the model, where the two agree.</summary>
    private double Weight(int index) => 1 / (Sigmas[index] * (IsLog ? Math.Abs(Values[index]) : 1));
}
