using OxyPlot;
using OxyPlot.Axes;
using OxyPlot.Legends;
using OxyPlot.Series;
using PsiFde.Engine;

namespace PsiFde.Benchmarks;

/// <summary>Plots the error of a value against the time to get it, and prints the points.</summary>
internal sealed class WorkPrecision(string errorTitle, double exact, LegendPosition legend)
{
    /// <summary>E_μ(−π²) for μ = 0.6, from its series in 100 digits.</summary>
    private const double RodMiddle = 0.04722204378743651;

    private static readonly string[] Colours = ["#0072B2", "#D55E00", "#009E73"];
    private static readonly MarkerType[] Markers = [MarkerType.Circle, MarkerType.Square, MarkerType.Triangle];

    private static readonly PdeSpec RodProblem = new()
    {
        Domain = [0, 1],
        Space = [0, 1],
        Equations = ["caputo(u, mu) = u_xx"],
        Conditions = ["u(x, 0) = sin(pi*x)", "u(0, t) = 0", "u(1, t) = 0"],
        Parameters = new Dictionary<string, Formula> { ["mu"] = L1Rod.Order },
        Points = 11,
        SpacePoints = 11,
    };

    private readonly List<LineSeries> lines = [];

    public static int Relaxation(string path)
    {
        var solver = new Solver();
        double Solve(ProblemSpec spec) => solver.Solve(spec).Unknowns["u"].Values![^1];
        double Auto(int digits) => Solve(Scaling.Relaxation with { Tolerance = Math.Pow(10, -digits) });
        double Collocation(int degree) => Solve(AtDegree(degree) with { Tolerance = 1e-6 });

        // This run only lets the compiler finish.
        Timing.Median(() => Solve(AtDegree(16)), seconds: 3);

        var plot = new WorkPrecision("error at x = 10", Trapezoid.RelaxationAtTen, LegendPosition.BottomCenter);
        plot.Measure("auto", [2, 4, 6, 8, 10, 12], Auto);
        plot.Measure("collocation", [8, 32, 64, 128, 256, 512, 1024], Collocation);
        plot.Measure("product trapezoid", [100, 1000, 10_000, 30_000, 100_000, 300_000], Trapezoid.Relaxation);
        plot.Save(path);
        return 0;
    }

    public static int Rod(string path)
    {
        var solver = new Solver();
        double Auto(int digits) =>
            solver.SolvePde(RodProblem with { Tolerance = Math.Pow(10, -digits) }).Unknowns["u"].Values![^1][5];

        // The error at t = 1 is of order 1 in even steps, 2 − μ in graded ones, and 2 in the cells, which keep pace.
        double Even(int steps) => L1Rod.Middle(steps, Cells(Math.Sqrt(steps)), grading: 1);
        double Graded(int steps) =>
            L1Rod.Middle(steps, Cells(Math.Pow(steps, 1 - L1Rod.Order / 2)), (2 - L1Rod.Order) / L1Rod.Order);
        static int Cells(double half) => 2 * (int)Math.Round(half);

        // This run only lets the compiler finish.
        Timing.Median(() => Auto(6), seconds: 3);

        var plot = new WorkPrecision("error at x = 0.5, t = 1", RodMiddle, LegendPosition.BottomLeft);
        plot.Measure("PsiFde", [2, 4, 6, 8, 10, 12], Auto);
        plot.Measure("L1, even steps", [30, 100, 300, 1000, 3000], Even);
        plot.Measure("L1, graded steps", [30, 100, 300, 1000], Graded);
        plot.Save(path);
        return 0;
    }

    private static ProblemSpec AtDegree(int degree) =>
        Scaling.Relaxation with
        {
            Method = new() { Name = "collocation", Degree = degree },
        };

    private static LogarithmicAxis Axis(AxisPosition position, string title, string? format) =>
        new()
        {
            Position = position,
            Title = title,
            StringFormat = format,
            MajorGridlineStyle = LineStyle.Solid,
            MinimumPadding = 0.05,
            MaximumPadding = 0.05,
            AxisTitleDistance = 18,
        };

    private void Measure(string title, int[] settings, Func<int, double> solve)
    {
        var colour = OxyColor.Parse(Colours[lines.Count]);
        var line = new LineSeries
        {
            Title = title,
            Color = colour,
            MarkerFill = colour,
            MarkerType = Markers[lines.Count],
            MarkerSize = 4,
        };
        foreach (int setting in settings)
        {
            double milliseconds = Timing.Median(() => solve(setting), 0.6);
            double error = Math.Max(1e-17, Math.Abs(solve(setting) - exact));
            line.Points.Add(new(milliseconds, error));
            Console.WriteLine($"| {title} | {setting} | {milliseconds:G3} ms | {error:0e0} |");
        }

        lines.Add(line);
    }

    private void Save(string path)
    {
        var model = new PlotModel
        {
            Background = OxyColors.White,
            DefaultFont = "Arial",
            DefaultFontSize = 14,
            Padding = new(14),
            Axes = { Axis(AxisPosition.Bottom, "time (ms)", format: null), Axis(AxisPosition.Left, errorTitle, "0e0") },
        };
        model.Legends.Add(
            new Legend
            {
                LegendPosition = legend,
                LegendLineSpacing = 8,
                LegendPadding = 16,
                LegendFontSize = 13,
                LegendBackground = OxyColors.White,
            }
        );
        lines.ForEach(model.Series.Add);
        File.WriteAllText(
            path,
            SvgExporter.ExportToString(
                model,
                760,
                460,
                isDocument: true,
                new GenerousMeasure(),
                useVerticalTextAlignmentWorkaround: true
            )
        );
    }

    /// <summary>The viewer chooses the font, and OxyPlot's own measure is so tight that legends get cut off.</summary>
    private sealed class GenerousMeasure() : PdfRenderContext(1, 1, OxyColors.White)
    {
        private const double Margin = 1.5;

        public override OxySize MeasureText(string text, string fontFamily, double fontSize, double fontWeight)
        {
            var size = base.MeasureText(text, fontFamily, fontSize, fontWeight);
            return new(Margin * size.Width, size.Height);
        }
    }
}
