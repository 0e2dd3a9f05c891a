using System.Globalization;
using System.Xml;
using OxyPlot;
using OxyPlot.Axes;
using OxyPlot.Legends;
using OxyPlot.Series;

namespace PsiFde.Api.Formats;

/// <summary>Draws curves as SVG, in panels that share the horizontal axis. Lengths are in pixels.</summary>
internal static class Figure
{
    private const int Width = 760;
    private const int BaseHeight = 240;
    private const int HeightPerPanel = 190;

    /// <summary>The share of a panel's height that is left free between it and the next.</summary>
    private const double PanelGap = 0.08;

    /// <summary>Keeps the markers at the first and last points inside the frame.</summary>
    private const double MarkerPadding = 0.03;

    /// <summary>More names would not fit along the axis of a panel.</summary>
    private const int MostNamesInTitle = 4;

    /// <summary>A longer label would let the legend crowd out the plot.</summary>
    private const int LongestLabel = 48;

    /// <summary>Of a line with more points, only the extremes in each column of pixels are drawn.</summary>
    private const int MostPointsInFull = 20_000;

    /// <summary>Larger values are left out, since the arithmetic of an axis could overflow.</summary>
    private const double LargestValue = 1e300;

    /// <summary>An axis spans this share of its values or more, so that a constant's rounding does not show.</summary>
    private const double LeastRelativeRange = 1e-4;

    // These keep the scale of an axis, and its reciprocal, clear of overflow.
    private const double SmallestRange = 1e-100;
    private const double LargestRange = 1e290;

    // Outside these sizes the labels of ticks are mostly zeros, and get an exponent.
    private const double SmallestPlainValue = 1e-3;
    private const double LargestPlainValue = 5e5;

    public static string ToSvg(string variable, Curve[][] panels, string[] caption, bool logarithmic)
    {
        var model = Model(variable, panels, caption, logarithmic);
        return Export(model, BaseHeight + HeightPerPanel * Math.Max(1, panels.Length) + model.CaptionHeight);
    }

    public static CaptionedModel Model(string variable, Curve[][] panels, string[] caption, bool logarithmic)
    {
        bool hasEvents = panels.Any(panel => panel.Any(curve => curve.Events.Count > 0));
        bool hasDots = panels.Any(panel => panel.Any(curve => curve.Observed is not null));
        var model = EmptyModel(caption);
        model.Axes.Add(HorizontalAxis(variable, hasMarkers: logarithmic || hasEvents || hasDots));

        var styles = panels.SelectMany(panel => panel).Where(curve => curve.Scale is null).Select(curve => curve.Style);
        var palette = new Palette(styles.DefaultIfEmpty().Max() + 1);
        HashSet<int> labelled = [];
        foreach (var (index, panel) in panels.Index())
        {
            var axis = logarithmic ? ErrorAxis() : ValueAxis(panel);
            Place(axis, index, panels.Length);
            axis.Title = Title(panel);
            model.Axes.Add(axis);
            if (panel[0].Scale is { } scale)
            {
                model.Axes.Add(scale.BarBeside(axis));

                // The curves that the legend names lie below the families.
                model.Legends[0].LegendPosition = LegendPosition.RightBottom;
            }

            AddDots(model, panel, palette, axis);
            foreach (var curve in panel)
            {
                var line = Line(curve, palette, logarithmic);
                line.YAxisKey = axis.Key;
                bool isFirstOfStyle = curve.Scale is null && labelled.Add(curve.Style);
                if (isFirstOfStyle && palette.IsInLegend(curve.Style))
                {
                    line.Title = AsText(curve.Label);
                }

                model.Series.Add(line);
                if (curve.Events.Count > 0)
                {
                    var markers = EventMarkers(curve.Events, line.Color);
                    markers.YAxisKey = axis.Key;
                    model.Series.Add(markers);
                }
            }
        }

        if (hasDots)
        {
            var key = Dots.Of([], OxyColors.Black);
            key.Title = "data";
            model.Series.Add(key);
        }

        if (hasEvents)
        {
            var key = EventMarkers([], OxyColors.Black);
            key.Title = "event";
            model.Series.Add(key);
        }

        return model;
    }

    /// <summary>These come first, so that they hide no line.</summary>
    private static void AddDots(PlotModel model, Curve[] panel, Palette palette, Axis axis)
    {
        foreach (var curve in panel.Where(curve => curve.Observed is not null))
        {
            var dots = Dots.Of(curve.Observed!, curve.SharesDots ? OxyColors.Black : palette.Colour(curve));
            dots.YAxisKey = axis.Key;
            model.Series.Add(dots);
        }
    }

    public static CaptionedModel EmptyModel(string[] caption)
    {
        var legend = new Legend
        {
            LegendPlacement = LegendPlacement.Outside,
            LegendPosition = LegendPosition.RightTop,
            LegendSymbolLength = 32,
            LegendFontSize = 13,
            LegendLineSpacing = 6,
            LegendPadding = 10,
        };
        return new(Array.ConvertAll(caption, WithoutMarkup))
        {
            Background = OxyColors.White,
            Culture = CultureInfo.InvariantCulture,
            DefaultFont = "Arial",
            DefaultFontSize = 14,
            Padding = new(14),
            PlotAreaBorderThickness = new(0),
            Legends = { legend },
        };
    }

    private static Axis HorizontalAxis(string variable, bool hasMarkers)
    {
        double padding = hasMarkers ? MarkerPadding : 0;
        var axis = new LinearAxis
        {
            Position = AxisPosition.Bottom,
            Title = AsText(variable),
            MinimumPadding = padding,
            MaximumPadding = padding,
        };
        return Styled(axis);
    }

    private static Axis ErrorAxis() => Styled(new LogarithmicAxis { StringFormat = "0e0", MinorTickSize = 0 });

    public static Axis ValueAxis(Curve[] panel)
    {
        double magnitude = panel.Max(curve => curve.Magnitude);
        if (magnitude == 0)
        {
            return Styled(new LinearAxis { MinimumRange = 1 });
        }

        var axis = new LinearAxis
        {
            MinimumRange = Math.Clamp(LeastRelativeRange * magnitude, SmallestRange, LargestRange),
            StringFormat = TickFormat(magnitude),
        };
        return Styled(axis);
    }

    public static string? TickFormat(double magnitude) =>
        magnitude is < SmallestPlainValue or >= LargestPlainValue ? "0.####e0;-0.####e0;0" : null;

    public static Axis Styled(Axis axis)
    {
        axis.AxislineStyle = LineStyle.Solid;
        axis.MajorGridlineStyle = LineStyle.Solid;
        axis.MajorGridlineColor = OxyColor.Parse("#E8E8E8");
        axis.AxisTitleDistance = 10;
        return axis;
    }

    /// <summary>Panels count from the top, and positions run from 0 at the bottom to 1 at the top.</summary>
    private static void Place(Axis axis, int index, int count)
    {
        bool isLowest = index == count - 1;
        double gap = isLowest ? 0 : PanelGap / count;
        axis.Key = $"y{index}";
        axis.Position = AxisPosition.Left;
        axis.StartPosition = 1 - (index + 1.0) / count + gap;
        axis.EndPosition = 1 - (double)index / count;
        axis.MinimumPadding = 0.04;
        axis.MaximumPadding = 0.04;
        axis.IntervalLength = 40;
    }

    private static string Title(Curve[] panel)
    {
        string[] quantities = [.. panel.Select(curve => curve.Quantity).Distinct()];
        string title = string.Join(", ", quantities.Take(MostNamesInTitle));
        return AsText(quantities.Length > MostNamesInTitle ? title + ", ..." : title);
    }

    public static LineSeries Line(Curve curve, Palette palette, bool logarithmic)
    {
        var colour = palette.Colour(curve);
        var line = new LineSeries
        {
            Color = colour,
            StrokeThickness = curve.Scale is null ? 1.8 : 1.3,
            Dashes = palette.Dashes(curve),
            MarkerType = logarithmic ? Palette.Marker(curve.Style) : MarkerType.None,
            MarkerFill = colour,
            MinimumSegmentLength = 0.5,
            Decimator = curve.X.Count > MostPointsInFull ? Decimator.Decimate : null,
        };
        foreach (var (x, y) in curve.X.Zip(curve.Y))
        {
            bool canBeDrawn = Math.Abs(y) < LargestValue && (!logarithmic || y > 0);
            line.Points.Add(canBeDrawn ? new DataPoint(x, y) : DataPoint.Undefined);
        }

        return line;
    }

    private static LineSeries EventMarkers(IEnumerable<(double X, double Y)> events, OxyColor colour)
    {
        var markers = new LineSeries
        {
            LineStyle = LineStyle.None,
            Color = OxyColors.Transparent,
            MarkerType = MarkerType.Circle,
            MarkerSize = 3.5,
            MarkerFill = OxyColors.White,
            MarkerStroke = colour,
            MarkerStrokeThickness = 1.4,
        };
        var drawable = events.Where(point => Math.Abs(point.Y) < LargestValue);
        markers.Points.AddRange(drawable.Select(point => new DataPoint(point.X, point.Y)));
        return markers;
    }

    public static string Export(PlotModel model, int height, int width = Width)
    {
        // The workaround places text without dominant-baseline, which the converters used for papers ignore.
        string svg = SvgExporter.ExportToString(
            model,
            width,
            height,
            isDocument: true,
            new GenerousMeasure(),
            useVerticalTextAlignmentWorkaround: true
        );
        return svg.Replace(
            "font-family=\"Arial\"",
            "font-family=\"Arial, Helvetica, sans-serif\"",
            StringComparison.Ordinal
        );
    }

    public static string AsText(string label) =>
        WithoutMarkup(label.Length > LongestLabel ? label[..LongestLabel] + "..." : label);

    /// <summary>Drops what XML cannot hold, and breaks up the ^{ and _{ that OxyPlot reads as markup.</summary>
    private static string WithoutMarkup(string text)
    {
        var characters = text.Select(c => XmlConvert.IsXmlChar(c) && !char.IsControl(c) ? c : ' ');
        return string.Concat(characters).Replace("{", "\u200B{", StringComparison.Ordinal);
    }

    /// <summary>The viewer chooses the font, and OxyPlot's own measure is so tight that legends get cut off.</summary>
    private sealed class GenerousMeasure() : PdfRenderContext(1, 1, OxyColors.White)
    {
        /// <summary>As a share of the font size. It errs on the wide side for a sans-serif font.</summary>
        private const double CharacterWidth = 0.62;

        public override OxySize MeasureText(string text, string fontFamily, double fontSize, double fontWeight)
        {
            double width = CharacterWidth * fontSize * (text?.Length ?? 0);
            double height = base.MeasureText("M", fontFamily, fontSize, fontWeight).Height;
            return new(width, height);
        }
    }
}
