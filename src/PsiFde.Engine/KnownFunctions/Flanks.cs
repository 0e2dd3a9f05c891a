using PsiFde.Engine.Geometry;
using PsiFde.Engine.Language;

namespace PsiFde.Engine.KnownFunctions;

/// <summary>
/// Measures a pulse: looks from its centre, at distances that double, for where it has made half its change.
/// </summary>
internal sealed class Flanks(Sampler shape, PsiMap map)
{
    /// <summary>The nearest distance is a few units in the last place of the furthest.</summary>
    private const int Octaves = 48;

    /// <summary>
    /// A feature that is wider than this share of the domain cannot slip between the points of an element.
    /// </summary>
    private const double WidestFeature = 0.1;

    /// <summary>A change below this share of the value is rounding.</summary>
    private const double LeastChange = 1e-13;

    private readonly Frame frame = Frame.Whole(map, Side.Left);

    /// <summary>
    /// The flank toward a limit, and its distance as a share of the domain. Null if it is not narrow.
    /// </summary>
    public (double X, double Width)? Toward(double centre, double limit)
    {
        if (centre == limit)
        {
            return null;
        }

        double[] x = new double[Octaves + 2];
        for (int k = 0; k < Octaves; k++)
        {
            x[k + 1] = centre + Math.ScaleB(limit - centre, k - Octaves);
        }

        x[0] = centre;
        x[^1] = limit;
        var positions = frame.Positions(x);
        double[] values = shape.Sample(positions).Data;
        double[] changes = Array.ConvertAll(values, value => Math.Abs(value - values[0]));
        double largest = changes.Where(double.IsFinite).DefaultIfEmpty().Max();
        if (!(largest > LeastChange * Math.Abs(values[0])))
        {
            return null;
        }

        int flank = Array.FindIndex(changes, change => change > largest / 2);
        double width = Math.Abs(positions[flank].Tau - positions[0].Tau) / map.Length;
        return width < WidestFeature ? (x[flank], width) : null;
    }
}
