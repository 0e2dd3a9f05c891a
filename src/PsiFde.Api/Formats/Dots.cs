using OxyPlot;
using OxyPlot.Series;
using PsiFde.Engine;

namespace PsiFde.Api.Formats;

/// <summary>Draws measurements as dots.</summary>
internal static class Dots
{
    /// <summary>More would only cover each other, and each is an element of the SVG.</summary>
    private const int MostDots = 2000;

    /// <summary>Beyond this, dots of the full size run together.</summary>
    private const int MostLargeDots = 200;

    private const double LargeRadius = 3;
    private const double SmallRadius = 1.8;

    /// <summary>Cells along each side of the finest grid that dots are thinned on: about one a pixel.</summary>
    private const int FinestGrid = 512;

    /// <summary>Out of 255. A line of the same colour stands out against paler dots.</summary>
    private const byte Opacity = 110;

    /// <summary>Larger values are left out, since the arithmetic of an axis could overflow.</summary>
    private const double LargestValue = 1e300;

    public static LineSeries Of(Observation observed, OxyColor colour)
    {
        var points = observed.X.Zip(observed.Values, (x, y) => new DataPoint(x, y));
        return Of([.. points.Where(point => Math.Abs(point.Y) < LargestValue)], colour);
    }

    public static LineSeries Of(DataPoint[] points, OxyColor colour)
    {
        var dots = new LineSeries
        {
            LineStyle = LineStyle.None,
            Color = OxyColors.Transparent,
            MarkerType = MarkerType.Circle,
            MarkerSize = points.Length <= MostLargeDots ? LargeRadius : SmallRadius,
            MarkerFill = OxyColor.FromAColor(Opacity, colour),
        };
        points = points.Length > MostDots ? Scrambled(points) : points;
        for (int cells = FinestGrid; points.Length > MostDots; cells = cells * 3 / 4)
        {
            points = OneInEachCell(points, cells);
        }

        dots.Points.AddRange(points);
        return dots;
    }

    /// <summary>The first dot of each cell is kept, and in the table's order those would line up in stripes.</summary>
    private static DataPoint[] Scrambled(DataPoint[] points)
    {
        // A prime past any length, so that each dot comes once.
        const long Stride = 2_654_435_761;
        return [.. points.Select((_, i) => points[i * Stride % points.Length])];
    }

    /// <summary>Unlike every nth dot, this keeps outliers, sparse stretches and the width of the noise.</summary>
    private static DataPoint[] OneInEachCell(DataPoint[] points, int cells)
    {
        var column = CellAlong(point => point.X);
        var row = CellAlong(point => point.Y);
        return [.. points.DistinctBy(point => (column(point), row(point)))];

        Func<DataPoint, int> CellAlong(Func<DataPoint, double> coordinate)
        {
            double least = points.Min(coordinate);
            double range = points.Max(coordinate) - least;
            return point => range > 0 ? (int)((coordinate(point) - least) / range * cells) : 0;
        }
    }
}
