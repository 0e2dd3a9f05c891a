using PsiFde.Engine.Geometry;
using PsiFde.Engine.Numerics;

namespace PsiFde.Engine.Methods.Marching;

/// <summary>
/// A narrow spike that the march once resolved can come back between two points of a large element, where no tail
/// shows it. So each earlier element that no point falls on is compared with the series through the points.
/// </summary>
internal sealed class SkippedElements(TermRecord record, ElementGrid grid)
{
    /// <summary>
    /// A mean miss of up to so many tails is the plain error of the series, which the error test sees.
    /// </summary>
    private const double TailMargin = 10;

    /// <summary>Within so many blurs τ cannot tell elements apart.</summary>
    private const double LeastBlurs = 1e3;

    /// <summary>A moving point is nearly straight between two points, so a few chords find where it passes.</summary>
    private const int Chords = 3;

    private readonly double[] valueSeries = new double[grid.Width];
    private readonly double[] tauSeries = new double[grid.Width];

    public bool HoldFeature(Lookback lookback, double[] values, double goal)
    {
        var spots = lookback.Spots;
        var taus = lookback.Taus;
        if (spots[0] == Spot.BeforeOrigin || Math.Abs(taus[^1] - taus[0]) < LeastBlurs * lookback.Blur)
        {
            return false;
        }

        grid.InterpolatePoints(values, valueSeries);
        grid.InterpolatePoints(taus, tauSeries);

        double missed = 0;
        var before = (S: -1.0, Tau: Math.Max(0, grid.Legendre.Sum(tauSeries, -1)));
        int indexBefore = record.Trail.SpotAt(before.Tau).Index;
        for (int i = 0; i < spots.Length; i++)
        {
            var here = (S: grid.Grid.Points[i], Tau: taus[i]);
            int last = Math.Max(indexBefore, spots[i].Index);
            for (int index = Math.Max(0, Math.Min(indexBefore, spots[i].Index)) + 1; index < last; index++)
            {
                missed += record.Trail[index].Size > lookback.Blur ? MissOn(index, before, here) : 0;
            }

            before = here;
            indexBefore = spots[i].Index;
        }

        double tail = Vectors.MaxAbs(valueSeries.AsSpan(^2..));
        return missed > TailMargin * tail + goal * Math.Max(record.Peak, Vectors.MaxAbs(values));
    }

    /// <summary>
    /// The miss in the middle of an earlier element, times the share of this one that it comes back as.
    /// </summary>
    private double MissOn(int index, (double S, double Tau) from, (double S, double Tau) to)
    {
        var trail = record.Trail;
        double middle = trail.MiddleOf(index);
        double chord = (to.S - from.S) / (to.Tau - from.Tau);

        var (s, tau) = from;
        for (int k = 0; k < Chords; k++)
        {
            s = Math.Clamp(s + chord * (middle - tau), from.S, to.S);
            tau = grid.Legendre.Sum(tauSeries, s);
        }

        var spot = trail.SpotAt(tau);
        if (!double.IsFinite(chord) || spot.Index == trail.Kept)
        {
            return 0;
        }

        double miss = Math.Abs(record.At(spot) - grid.Legendre.Sum(valueSeries, s));
        return miss * Math.Abs(chord) * trail[index].Size / 2;
    }
}
