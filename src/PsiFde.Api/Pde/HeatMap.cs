using OxyPlot;
using OxyPlot.Annotations;
using OxyPlot.Axes;
using PsiFde.Api.Formats;

namespace PsiFde.Api.Pde;

/// <summary>A surface in colours, with space across and time upward. Its image has one size for any grid.</summary>
internal static class HeatMap
{
    /// <summary>About one to a pixel of the figure.</summary>
    private const int PixelsPerSide = 320;

    /// <summary>A pixel is one byte, whose last value stands for no number.</summary>
    private const byte Shades = byte.MaxValue;

    /// <summary>
    /// The scale spans this share of its values or more, so that a constant's rounding does not show.
    /// </summary>
    private const double LeastRelativeRange = 1e-4;

    // These keep the scale, and its reciprocal, clear of overflow.
    private const double SmallestRange = 1e-100;
    private const double LargestValue = 1e290;

    private static readonly IList<OxyColor> Colours = OxyPalettes.Viridis(Shades).Colors;

    public static PlotModel Of(Surface surface, string name, string spaceVariable, Axis time)
    {
        var (least, greatest) = Range(surface);
        var space = Figure.Styled(
            new LinearAxis { Position = AxisPosition.Bottom, Title = Figure.AsText(spaceVariable) }
        );
        (space.Minimum, space.Maximum) = (surface.X[0], surface.X[^1]);
        (time.Minimum, time.Maximum) = (surface.T[0], surface.T[^1]);
        time.Position = AxisPosition.Left;
        space.MajorGridlineStyle = time.MajorGridlineStyle = LineStyle.None;
        var bar = ColourScale.Bar(Colours, least, greatest);
        bar.Title = Figure.AsText(name);
        bar.StringFormat = Figure.TickFormat(Math.Max(Math.Abs(least), Math.Abs(greatest)));

        double[] times = time is LogarithmicAxis ? Array.ConvertAll(surface.T, Math.Log) : surface.T;
        var model = Figure.EmptyModel([]);
        model.Axes.Add(space);
        model.Axes.Add(time);
        model.Axes.Add(bar);
        model.Annotations.Add(
            new ImageAnnotation
            {
                ImageSource = Png.Of(Pixels(surface, times, least, greatest), [.. Colours, OxyColors.LightGray]),
                X = new(0.5, PlotLengthUnit.RelativeToPlotArea),
                Y = new(0.5, PlotLengthUnit.RelativeToPlotArea),
                Width = new(1, PlotLengthUnit.RelativeToPlotArea),
                Height = new(1, PlotLengthUnit.RelativeToPlotArea),
                Layer = AnnotationLayer.BelowAxes,
            }
        );
        return model;
    }

    private static (double Least, double Greatest) Range(Surface surface)
    {
        var values = Enumerable
            .Range(0, surface.T.Length)
            .SelectMany(surface.Profile)
            .Where(value => Math.Abs(value) < LargestValue)
            .DefaultIfEmpty();
        var (least, greatest) = (values.Min(), values.Max());
        double size = Math.Max(Math.Abs(least), Math.Abs(greatest));
        double narrowest = size == 0 ? 1 : Math.Max(LeastRelativeRange * size, SmallestRange);
        double margin = Math.Max(0, narrowest - (greatest - least)) / 2;
        return (least - margin, greatest + margin);
    }

    /// <summary>Bilinear between the points of the grid. The top row is the last time.</summary>
    private static byte[][] Pixels(Surface surface, double[] times, double least, double greatest)
    {
        var places = Brackets(surface.X);
        return
        [
            .. Enumerable
                .Reverse(Brackets(times))
                .Select(time => Array.ConvertAll(places, place => Pixel(time, place))),
        ];

        byte Pixel(Bracket time, Bracket place)
        {
            double before = double.Lerp(surface[time.Low, place.Low], surface[time.Low, place.High], place.Share);
            double after = double.Lerp(surface[time.High, place.Low], surface[time.High, place.High], place.Share);
            double shade = Shades * (double.Lerp(before, after, time.Share) - least) / (greatest - least);
            return double.IsFinite(shade) ? (byte)Math.Clamp(shade, 0, Shades - 1) : Shades;
        }
    }

    /// <summary>For the centre of each pixel along an axis.</summary>
    private static Bracket[] Brackets(double[] points)
    {
        var brackets = new Bracket[PixelsPerSide];
        int low = 0;
        for (int pixel = 0; pixel < PixelsPerSide; pixel++)
        {
            double centre = double.Lerp(points[0], points[^1], (pixel + 0.5) / PixelsPerSide);
            while (low + 2 < points.Length && points[low + 1] < centre)
            {
                low++;
            }

            int high = Math.Min(low + 1, points.Length - 1);
            brackets[pixel] = new(low, high, (centre - points[low]) / (points[high] - points[low]));
        }

        return brackets;
    }

    /// <summary>Two neighbouring points of a grid, and a share of the way from one to the other.</summary>
    private readonly record struct Bracket(int Low, int High, double Share);
}
