using System.Globalization;
using System.Xml;
using OxyPlot;
using OxyPlot.Axes;
using OxyPlot.Legends;
using OxyPlot.Series;

namespace PsiFde.Api.Formats;

/// <summary>Draws curves as SVG, in panels that share the horizontal axis.</summary>
internal static class Plot
{
    private const int MostPanels = 6,
        MostLabels = 12;

    /// <summary>The palette of Okabe and Ito without its yellow. Dashes tell the lines apart in grey too.</summary>
    private static readonly OxyColor[] Colours =
    [
        .. "#0072B2 #D55E00 #009E73 #CC79A7 #E69F00 #56B4E9 #000000".Split(' ').Select(OxyColor.Parse),
    ];

    private static readonly double[]?[] Dashes = [null, [5, 2.5], [6, 2, 1.2, 2], [10, 3], [1.2, 2]];

    private static readonly MarkerType[] Markers =
    [
        MarkerType.Circle,
        MarkerType.Square,
        MarkerType.Triangle,
        MarkerType.Diamond,
    ];

    /// <summary>Curves within a factor of 20 in size share a panel, so that none is flattened by another.</summary>
    public static string BySize(string variable, Curve[] curves, string? caution)
    {
        List<List<Curve>> panels = [];
        foreach (var curve in curves.OrderByDescending(curve => curve.Magnitude))
        {
            if (
                panels.Count == 0
                || (curve.Magnitude > 0 && 20 * curve.Magnitude < panels[^1][0].Magnitude && panels.Count < MostPanels)
            )
            {
                panels.Add([]);
            }

            panels[^1].Add(curve);
        }

        return Draw(
            variable,
            [.. panels.Select(panel => panel.OrderBy(curve => curve.Style).ToArray()).OrderBy(panel => panel[0].Style)],
            caution,
            logarithmic: false
        );
    }

    /// <summary>A panel for each quantity, the last of them shared if there are many.</summary>
    public static string ByQuantity(string variable, IEnumerable<Curve> curves, string? caution, bool logarithmic) =>
        Draw(
            variable,
            [
                .. curves
                    .GroupBy(curve => curve.Quantity)
                    .Index()
                    .GroupBy(group => Math.Min(group.Index, MostPanels - 1), group => group.Item)
                    .Select(panel => panel.SelectMany(group => group).ToArray()),
            ],
            caution,
            logarithmic
        );

    public static string? Caution(bool converged, IEnumerable<double> estimates) =>
        converged ? null : FormattableString.Invariant($"Not converged: the error estimate is {estimates.Max():0.0e0}");

    private static string Draw(string variable, Curve[][] panels, string? caution, bool logarithmic)
    {
        var model = new PlotModel
        {
            Background = OxyColors.White,
            Culture = CultureInfo.InvariantCulture,
            DefaultFont = "Arial",
            DefaultFontSize = 14,
            Padding = new(14),
            PlotAreaBorderThickness = new(0),
            Subtitle = caution,
            SubtitleColor = Colours[1],
        };
        model.Legends.Add(
            new Legend
            {
                LegendPlacement = LegendPlacement.Outside,
                LegendPosition = LegendPosition.RightTop,
                LegendSymbolLength = 32,
                LegendFontSize = 13,
                LegendLineSpacing = 6,
                LegendPadding = 10,
            }
        );
        model.Axes.Add(
            Styled(
                new LinearAxis
                {
                    Position = AxisPosition.Bottom,
                    Title = AsText(variable),
                    MinimumPadding = logarithmic ? 0.03 : 0,
                    MaximumPadding = logarithmic ? 0.03 : 0,
                }
            )
        );

        int styles = panels.SelectMany(panel => panel).Select(curve => curve.Style + 1).DefaultIfEmpty(1).Max(),
            labelStep = (styles + MostLabels - 1) / MostLabels;
        var ramp = styles > Colours.Length ? OxyPalettes.Viridis(styles * 9 / 8).Colors : null;
        HashSet<int> labelled = [];
        foreach (var (p, panel) in panels.Index())
        {
            var axis = Styled(
                logarithmic ? new LogarithmicAxis { StringFormat = "0e0", MinorTickSize = 0 } : new LinearAxis()
            );
            string[] quantities = [.. panel.Select(curve => curve.Quantity).Distinct()];
            (axis.Key, axis.Position, axis.Title) = (
                $"y{p}",
                AxisPosition.Left,
                AsText(string.Join(", ", quantities.Take(4)) + (quantities.Length > 4 ? ", ..." : ""))
            );
            (axis.StartPosition, axis.EndPosition) = (
                1 - (p + 1.0) / panels.Length + (p + 1 < panels.Length ? 0.08 / panels.Length : 0),
                1 - (double)p / panels.Length
            );
            (axis.MinimumPadding, axis.MaximumPadding, axis.IntervalLength) = (0.04, 0.04, 40);
            model.Axes.Add(axis);
            foreach (var curve in panel)
            {
                var colour = ramp?[curve.Style] ?? Colours[curve.Style];
                var line = new LineSeries
                {
                    YAxisKey = axis.Key,
                    Title = curve.Style % labelStep == 0 && labelled.Add(curve.Style) ? AsText(curve.Label) : null,
                    Color = colour,
                    StrokeThickness = 1.8,
                    Dashes = ramp is null ? Dashes[curve.Style % Dashes.Length] : null,
                    MarkerType = logarithmic ? Markers[curve.Style % Markers.Length] : MarkerType.None,
                    MarkerFill = colour,
                    MinimumSegmentLength = 0.5,
                };
                line.Points.AddRange(
                    curve.X.Zip(curve.Y, (x, y) =>
                        Math.Abs(y) < 1e300 && (!logarithmic || y > 0) ? new DataPoint(x, y) : DataPoint.Undefined
                    )
                );
                model.Series.Add(line);
            }

            KeepReadable(axis, panel, logarithmic);
        }

        // The workaround places text without dominant-baseline, which the converters used for papers ignore.
        return SvgExporter
            .ExportToString(
                model,
                760,
                240 + 190 * Math.Max(1, panels.Length),
                isDocument: true,
                new GenerousMeasure(),
                useVerticalTextAlignmentWorkaround: true
            )
            .Replace("font-family=\"Arial\"", "font-family=\"Arial, Helvetica, sans-serif\"", StringComparison.Ordinal);
    }

    /// <summary>A constant must not have its rounding errors magnified to fill the panel.</summary>
    private static void KeepReadable(Axis axis, Curve[] panel, bool logarithmic)
    {
        double magnitude = panel.Max(curve => curve.Magnitude);
        axis.MinimumRange = logarithmic ? 0 : Math.Clamp(1e-4 * magnitude, magnitude == 0 ? 1 : 1e-100, 1e290);
        axis.StringFormat ??= magnitude is > 0 and < 1e-3 or >= 5e5 ? "0.####e0;-0.####e0;0" : null;
    }

    private static Axis Styled(Axis axis)
    {
        (axis.AxislineStyle, axis.MajorGridlineStyle, axis.MajorGridlineColor, axis.AxisTitleDistance) = (
            LineStyle.Solid,
            LineStyle.Solid,
            OxyColor.Parse("#E8E8E8"),
            10
        );
        return axis;
    }

    /// <summary>Drops what XML cannot hold, and breaks up the ^{ and _{ that OxyPlot reads as markup.</summary>
    private static string AsText(string text) =>
        string.Concat(text.Take(48).Select(c => XmlConvert.IsXmlChar(c) && !char.IsControl(c) ? c : ' '))
            .Replace("{", "\u200B{", StringComparison.Ordinal) + (text.Length > 48 ? "..." : "");

    /// <summary>The viewer chooses the font, and OxyPlot's own measure is so tight that legends get cut off.</summary>
    private sealed class GenerousMeasure() : PdfRenderContext(1, 1, OxyColors.White)
    {
        public override OxySize MeasureText(string text, string fontFamily, double fontSize, double fontWeight) =>
            new(0.62 * fontSize * (text?.Length ?? 0), base.MeasureText("M", fontFamily, fontSize, fontWeight).Height);
    }
}
