using OxyPlot;
using OxyPlot.Axes;
using OxyPlot.Legends;
using OxyPlot.Series;
using PsiFde.Engine;

namespace PsiFde.Benchmarks;

/// <summary>Plots the error at x = 10 of the relaxation problem against the time to get it.</summary>
internal static class WorkPrecision
{
    public static int Run(string path)
    {
        var solver = new Solver();
        double Solve(ProblemSpec spec) => solver.Solve(spec).Unknowns["u"].Values![^1];
        double Auto(int digits) => Solve(Scaling.Relaxation with { Tolerance = Math.Pow(10, -digits) });
        double Collocation(int degree) => Solve(AtDegree(degree) with { Tolerance = 1e-6 });

        // This run only lets the compiler finish.
        Timing.Median(() => Solve(AtDegree(16)), seconds: 3);

        var model = new PlotModel
        {
            Background = OxyColors.White,
            DefaultFont = "Arial",
            DefaultFontSize = 14,
            Padding = new(14),
        };
        model.Axes.Add(
            new LogarithmicAxis
            {
                Position = AxisPosition.Bottom,
                Title = "time (ms)",
                MajorGridlineStyle = LineStyle.Solid,
                MinimumPadding = 0.05,
                MaximumPadding = 0.05,
                AxisTitleDistance = 18,
            }
        );
        model.Axes.Add(
            new LogarithmicAxis
            {
                Position = AxisPosition.Left,
                Title = "error at x = 10",
                StringFormat = "0e0",
                MajorGridlineStyle = LineStyle.Solid,
                MinimumPadding = 0.05,
                MaximumPadding = 0.05,
                AxisTitleDistance = 18,
            }
        );
        model.Legends.Add(
            new Legend
            {
                LegendPosition = LegendPosition.BottomCenter,
                LegendLineSpacing = 8,
                LegendPadding = 16,
                LegendFontSize = 13,
                LegendBackground = OxyColors.White,
            }
        );
        model.Series.Add(Line("auto", "#0072B2", MarkerType.Circle, [2, 4, 6, 8, 10, 12], Auto));
        model.Series.Add(
            Line("collocation", "#D55E00", MarkerType.Square, [8, 32, 64, 128, 256, 512, 1024], Collocation)
        );
        model.Series.Add(
            Line(
                "product trapezoid\u00A0\u00A0\u00A0\u00A0\u00A0",
                "#009E73",
                MarkerType.Triangle,
                [100, 1000, 10_000, 30_000, 100_000, 300_000],
                Trapezoid.Relaxation
            )
        );
        File.WriteAllText(
            path,
            SvgExporter.ExportToString(model, 760, 460, isDocument: true, useVerticalTextAlignmentWorkaround: true)
        );
        return 0;
    }

    private static ProblemSpec AtDegree(int degree) =>
        Scaling.Relaxation with
        {
            Method = new() { Name = "collocation", Degree = degree },
        };

    private static LineSeries Line(
        string title,
        string colour,
        MarkerType marker,
        int[] settings,
        Func<int, double> solve
    )
    {
        var line = new LineSeries
        {
            Title = title,
            Color = OxyColor.Parse(colour),
            MarkerFill = OxyColor.Parse(colour),
            MarkerType = marker,
            MarkerSize = 4,
        };
        line.Points.AddRange(
            settings.Select(setting => new DataPoint(
                Timing.Median(() => solve(setting), 0.6),
                Math.Max(1e-17, Math.Abs(solve(setting) - Trapezoid.RelaxationAtTen))
            ))
        );
        return line;
    }
}
