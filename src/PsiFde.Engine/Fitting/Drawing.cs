using PsiFde.Engine.Fitting.LeastSquares;
using PsiFde.Engine.Fitting.Models;
using PsiFde.Engine.Numerics;

namespace PsiFde.Engine.Fitting;

/// <summary>
/// The points at which an experiment's observed quantities are drawn. Their values travel with the residuals while the
/// last slopes are taken, so a band costs no solve of its own.
/// </summary>
internal sealed class Drawing
{
    /// <summary>Evenly spaced points: enough that a smooth curve shows no corners, and more for a fine mesh.</summary>
    private const int FewestEven = 201;

    private const int MostEven = 2001;

    /// <summary>About so many more are spaced as the observations are, which may be by decades.</summary>
    private const int LikeObservations = 200;

    private readonly Observed[] observed;
    private readonly double[] points;

    public Drawing(Experiment experiment, Sketch sketch)
    {
        observed = experiment.Observed;
        var map = sketch.Fields.Map;
        double[] even = Spacing.Even(map.A.X, map.B.X, Math.Clamp(sketch.Detail, FewestEven, MostEven));
        double[] measured = experiment.Points;
        double AtIndex(double index)
        {
            int below = (int)index;
            double above = measured[Math.Min(below + 1, measured.Length - 1)];
            return Math.Min(above, measured[below] + (index - below) * (above - measured[below]));
        }

        var alike = Spacing.Even(0, measured.Length - 1, LikeObservations).Select(AtIndex);
        points = Spacing.RisingAndDistinct([.. even, .. alike]);
    }

    /// <summary>The length of <see cref="Values"/>.</summary>
    public int Count => observed.Length * points.Length;

    /// <summary>Each observed quantity in turn, with NaN where the sketch does not reach.</summary>
    public double[] Values(Sketch sketch)
    {
        var map = sketch.Fields.Map;
        double[][] quantities = sketch.At(Array.ConvertAll(points, x => Math.Clamp(x, map.A.X, map.B.X)));
        double[] values = new double[Count];
        Array.Fill(values, double.NaN);
        foreach (var (k, each) in observed.Index())
        {
            quantities[each.Quantity].CopyTo(values, k * points.Length);
        }

        return values;
    }

    /// <summary>The bands, for values that start at entry <paramref name="first"/> of the model's vector.</summary>
    public Dictionary<string, Band> Bands(double[] vector, int first, Uncertainty uncertainty)
    {
        Dictionary<string, Band> bands = [];
        foreach (var (k, each) in observed.Index())
        {
            int start = first + k * points.Length;
            double[] values = vector[start..(start + points.Length)];
            double[] low = new double[values.Length];
            double[] high = new double[values.Length];
            for (int i = 0; i < values.Length; i++)
            {
                // Under log residuals it is the logarithm whose band is even, so the band keeps the model's sign.
                double width = uncertainty.HalfWidth(start + i);
                bool isRelative = each.IsLog && values[i] != 0;
                low[i] = isRelative ? values[i] * Math.Exp(-width / values[i]) : values[i] - width;
                high[i] = isRelative ? values[i] * Math.Exp(width / values[i]) : values[i] + width;
            }

            bands[each.Name] = new()
            {
                X = points,
                Values = values,
                Low = low,
                High = high,
            };
        }

        return bands;
    }
}
