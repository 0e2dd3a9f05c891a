using PsiFde.Engine.Geometry;
using PsiFde.Engine.Language;
using PsiFde.Engine.Numerics;

namespace PsiFde.Engine.KnownFunctions;

/// <summary>
/// Measures a pulse: looks from its centre, at distances that double, for where it has made half its change.
/// </summary>
internal sealed class Flanks(Sampler shape, PsiMap map)
{
    /// <summary>In one look, the nearest distance is a few units in the last place of the furthest.</summary>
    private const int Octaves = 48;

    /// <summary>A change within so many units in the last place of the centre is a jump, and has no flank.</summary>
    private const double JumpUlps = 16;

    /// <summary>So is one within this share of the domain, which is about the least that an element can be.</summary>
    private const double NarrowestFeature = 1e-270;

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
        if (centre == limit || Look(centre, limit) is not { Width: < WidestFeature } first)
        {
            return null;
        }

        // Next to 0 the doubles are dense, and a pulse can be over before the nearest distance.
        var flank = first;
        while (flank.IsNearest && Look(centre, flank.X) is { } closer)
        {
            if (Math.Abs(closer.X - centre) <= JumpUlps * Floating.Ulp(centre) || closer.Width < NarrowestFeature)
            {
                return (first.X, first.Width);
            }

            flank = closer;
        }

        return (flank.X, flank.Width);
    }

    private Flank? Look(double centre, double limit)
    {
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
        return new(x[flank], width, IsNearest: flank == 1);
    }

    /// <summary>The first distance with half the change. If it is the nearest, the flank may be nearer still.</summary>
    private readonly record struct Flank(double X, double Width, bool IsNearest);
}
