using OxyPlot;
using OxyPlot.Axes;
using OxyPlot.Series;
using PsiFde.Api.Formats;
using PsiFde.Engine;

namespace PsiFde.Api.Fit;

/// <summary>
/// Draws a fit: for each observed quantity, the data with the model and its band, and below them the residuals. Each
/// experiment has a colour. Lengths are in pixels.
/// </summary>
internal sealed class FitPlot
{
    private const int BaseHeight = 90;
    private const int HeightPerQuantity = 420;

    /// <summary>Each adds to the height, and the figure must still fit on a page or two.</summary>
    private const int MostQuantities = 4;

    // Shares of a quantity's height. The rest is left free above and below its residuals.
    private const double ModelShare = 0.65;
    private const double ResidualShare = 0.25;
    private const double Gap = (1 - ModelShare - ResidualShare) / 2;

    /// <summary>Keeps the outermost dots inside their panel.</summary>
    private const double Padding = 0.04;

    /// <summary>
    /// Points that span less than this factor read better on a linear axis, also under log residuals.
    /// </summary>
    private const double LeastLogSpan = 100;

    /// <summary>Values that differ by less than this share of their size set no scale, and the band does.</summary>
    private const double FlatShare = 1e-4;

    /// <summary>Out of 255.</summary>
    private const byte BandOpacity = 56;

    /// <summary>Larger values are left out, since the arithmetic of an axis could overflow.</summary>
    private const double LargestValue = 1e290;

    private readonly FitSpec spec;
    private readonly FitResult fit;
    private readonly Palette palette;
    private readonly bool isLog;
    private readonly bool hasLogPoints;

    /// <summary>
    /// Where the lines begin. On a log axis, a power law runs off the scale before the first observation.
    /// </summary>
    private readonly double start;

    private FitPlot(FitSpec spec, FitResult fit)
    {
        this.spec = spec;
        this.fit = fit;
        palette = new(fit.Results.Count);
        isLog = string.Equals(spec.Residuals, "log", StringComparison.OrdinalIgnoreCase);
        var points = fit.Results.SelectMany(result => result.Data!.Observations!.Values).SelectMany(seen => seen.X);
        start = isLog && fit.Results.Count > 0 ? points.Min() : double.NegativeInfinity;
        hasLogPoints = start > 0 && points.Max() >= LeastLogSpan * start;
    }

    public static string ToSvg(FitSpec spec, FitResult fit) => new FitPlot(spec, fit).Draw();

    private string Draw()
    {
        string[] observed = [.. fit.Results.SelectMany(result => result.Residuals!.Keys).Distinct()];
        string[] shown = [.. observed.Take(MostQuantities)];
        string[] values = FitCaption.Of(fit);
        string[] omitted = observed.Length > shown.Length ? [Caption.MoreQuantities] : [];
        var warnings = fit.Warnings.Concat(fit.Results.SelectMany(result => result.Warnings));
        string[] cautions = Caption.Of(
            fit.Converged ? "" : "Not converged: these are the best values found.",
            warnings
        );
        var model = Figure.EmptyModel([.. values, .. cautions, .. omitted]);
        model.PlainLines = values.Length;
        if (fit.Results.Count == 0)
        {
            // A time limit left nothing to draw but the values and the warning.
            model.PlotAreaBorderThickness = new(0);
            return Figure.Export(model, BaseHeight + model.CaptionHeight);
        }

        var horizontal = hasLogPoints ? LogAxis() : Figure.Styled(new LinearAxis());
        horizontal.Position = AxisPosition.Bottom;
        horizontal.Title = Figure.AsText(fit.Results[0].Variable);
        horizontal.MinimumPadding = horizontal.MaximumPadding = Padding / 2;
        model.Axes.Add(horizontal);
        foreach (var (index, name) in shown.Index())
        {
            AddQuantity(model, name, top: 1 - (double)index / shown.Length, height: 1.0 / shown.Length);
        }

        AddLegend(model);
        return Figure.Export(model, BaseHeight + HeightPerQuantity * shown.Length + model.CaptionHeight);
    }

    /// <summary>Positions run from 0 at the bottom of the figure to 1 at its top.</summary>
    private void AddQuantity(PlotModel model, string name, double top, double height)
    {
        var runs = fit.Results.Index().Where(run => run.Item.Residuals!.ContainsKey(name)).ToArray();
        Curve[] lines = [.. runs.Select(run => ModelCurve(run.Item, name, run.Index))];
        Curve[] residuals = [.. runs.Select(run => ResidualCurve(run.Item, name, run.Index))];
        var scale = ScaleOf(lines);

        var upper = isLog ? LogAxis() : Figure.ValueAxis(lines);
        Add(model, upper, Figure.AsText(name), top, ModelShare * height);
        (upper.AbsoluteMinimum, upper.AbsoluteMaximum) = scale;
        var lower = Figure.ValueAxis(residuals);
        Add(model, lower, ResidualTitle(), top - (ModelShare + Gap) * height, ResidualShare * height);
        lower.TitleFontSize = 12;
        lower.IntervalLength = 24;
        lower.ExtraGridlines = [0];
        if (residuals.Max(curve => curve.Magnitude) is > 0 and < LargestValue and var largest)
        {
            (lower.Minimum, lower.Maximum) = (-(1 + 4 * Padding) * largest, (1 + 4 * Padding) * largest);
        }

        foreach (var (line, residual) in lines.Zip(residuals))
        {
            var colour = palette.Colour(line.Style);
            Add(model, Area(fit.Results[line.Style].Bands![name], scale, colour), upper);
            Add(model, DotsAt(line.Observed!.X, line.Observed.Values, isLog, colour), upper);
            Add(model, Figure.Line(line, palette, logarithmic: false), upper);
            Add(model, DotsAt(residual.X, residual.Y, isLog: false, colour), lower);
        }
    }

    private Curve ModelCurve(IExperimentResult result, string name, int style)
    {
        var band = result.Bands![name];
        int first = band.X.Count(x => x < start);
        double[] values = [.. band.Values.Skip(first).Select(y => CanBeDrawn(y) ? y : double.NaN)];
        return new(name, name, style, [.. band.X.Skip(first)], values) { Observed = result.Data!.Observations![name] };
    }

    private static Curve ResidualCurve(IExperimentResult result, string name, int style) =>
        new(name, name, style, result.Data!.Observations![name].X, result.Residuals![name]);

    private bool CanBeDrawn(double value) => Math.Abs(value) < LargestValue && (!isLog || value > 0);

    /// <summary>
    /// A little more than the data and the model span. A wider band is cut there, or it would flatten them.
    /// </summary>
    private (double Least, double Greatest) ScaleOf(Curve[] lines)
    {
        const double Reach = 0.25;
        var values = lines.SelectMany(line => line.Y.Concat(line.Observed!.Values)).Where(CanBeDrawn).DefaultIfEmpty(1);
        var (least, greatest) = (values.Min(), values.Max());
        if (greatest - least <= FlatShare * Math.Abs(greatest))
        {
            return (isLog ? 1 / LargestValue : -LargestValue, LargestValue);
        }

        if (isLog)
        {
            double factor = Math.Pow(greatest, Reach) / Math.Pow(least, Reach);
            return (least / factor, greatest * factor);
        }

        double margin = Reach * (greatest - least);
        return (least - margin, greatest + margin);
    }

    private AreaSeries Area(Band band, (double Least, double Greatest) scale, OxyColor colour)
    {
        var area = new AreaSeries { Color = OxyColors.Transparent, Fill = OxyColor.FromAColor(BandOpacity, colour) };
        foreach (var (x, low, high) in band.X.Zip(band.Low, band.High))
        {
            if (x >= start && !double.IsNaN(low) && !double.IsNaN(high))
            {
                area.Points.Add(new(x, Math.Clamp(low, scale.Least, scale.Greatest)));
                area.Points2.Add(new(x, Math.Clamp(high, scale.Least, scale.Greatest)));
            }
        }

        return area;
    }

    /// <summary>Many dots are thinned where they lie close, which on a log axis goes by their logarithms.</summary>
    private LineSeries DotsAt(IReadOnlyList<double> x, IReadOnlyList<double> y, bool isLog, OxyColor colour)
    {
        var dots = Dots.Of(new Observation { X = Scaled(x, hasLogPoints), Values = Scaled(y, isLog) }, colour);
        DataPoint[] kept = [.. dots.Points];
        dots.Points.Clear();
        dots.Points.AddRange(kept.Select(at => new DataPoint(Unscaled(at.X, hasLogPoints), Unscaled(at.Y, isLog))));
        return dots;

        static IReadOnlyList<double> Scaled(IReadOnlyList<double> values, bool byLog) =>
            byLog ? [.. values.Select(value => Math.Log(value))] : values;
        static double Unscaled(double value, bool byLog) => byLog ? Math.Exp(value) : value;
    }

    private void AddLegend(PlotModel model)
    {
        foreach (int style in Enumerable.Range(0, fit.Results.Count).Where(palette.IsInLegend))
        {
            var key = Figure.Line(new("", "", style, [], []), palette, logarithmic: false);
            key.Title = Figure.AsText(Label(style));
            model.Series.Add(key);
        }

        var dots = Dots.Of([], OxyColors.Black);
        dots.Title = "data";
        model.Series.Add(dots);
        var shade = OxyColor.FromAColor(BandOpacity, OxyColors.Black);
        model.Series.Add(
            new LineSeries
            {
                Title = "95% band",
                Color = shade,
                StrokeThickness = 10,
                LineJoin = LineJoin.Miter,
            }
        );
    }

    private string Label(int experiment)
    {
        if (fit.Results.Count == 1)
        {
            return "model";
        }

        return spec.Experiments![experiment].Parameters is { Count: > 0 } parameters
            ? string.Join(", ", parameters.Select(parameter => $"{parameter.Key} = {parameter.Value.Text}"))
            : $"experiment {experiment}";
    }

    private string ResidualTitle() =>
        (isLog, spec.Sigma is { Count: > 0 }) switch
        {
            (true, true) => "ln(model/data)/σ",
            (true, false) => "ln(model/data)",
            (false, true) => "(model − data)/σ",
            (false, false) => "model − data",
        };

    private static Axis LogAxis() => Figure.Styled(new LogarithmicAxis { StringFormat = "g4" });

    private static void Add(PlotModel model, Axis axis, string title, double top, double height)
    {
        axis.Key = $"y{model.Axes.Count}";
        axis.Title = title;
        axis.Position = AxisPosition.Left;
        (axis.StartPosition, axis.EndPosition) = (top - height, top);
        axis.MinimumPadding = axis.MaximumPadding = Padding;
        axis.IntervalLength = 40;
        model.Axes.Add(axis);
    }

    private static void Add(PlotModel model, XYAxisSeries series, Axis axis)
    {
        series.YAxisKey = axis.Key;
        model.Series.Add(series);
    }
}
