using OxyPlot.Axes;
using PsiFde.Api.Formats;
using PsiFde.Engine;
using static System.FormattableString;

namespace PsiFde.Api.Pde;

/// <summary>
/// Draws a solution in time and space: for each unknown a heat map beside a few profiles, and below them the outputs
/// against time. Lengths are in pixels.
/// </summary>
internal static class PdePlot
{
    private const int Width = 1040;
    private const int HeatMapWidth = 490;
    private const int UnknownHeight = 360;
    private const int OutputHeight = 250;
    private const int OutputsPerRow = 2;

    // Each adds to the height, and the figure must still fit on a page or two.
    private const int MostUnknowns = 4;
    private const int MostOutputs = 4;

    /// <summary>With the first, this makes as many profiles as there are kinds of dashes.</summary>
    private const int LaterProfiles = 4;

    /// <summary>If half the times lie within this share of the last, they were meant for a log axis.</summary>
    private const double LogMedianShare = 0.1;

    public static string ToSvg(PdeSolution solution)
    {
        Curve[] outputs = [.. Surface.Outputs(solution)];
        var sheet = Figure.EmptyModel(CaptionOf(solution, outputs.Length));
        int top = sheet.CaptionHeight;
        foreach (var (index, name) in solution.Unknowns.Keys.Take(MostUnknowns).Index())
        {
            var surface = Surface.Of(solution, index);
            var map = HeatMap.Of(surface, name, solution.SpaceVariable, TimeAxis(solution.Variable, surface.T));
            sheet.Parts.Add((map, new(0, top, HeatMapWidth, UnknownHeight)));
            sheet.Parts.Add(
                (Profiles(surface, name, solution), new(HeatMapWidth, top, Width - HeatMapWidth, UnknownHeight))
            );
            top += UnknownHeight;
        }

        foreach (var row in outputs.Take(MostOutputs).Chunk(OutputsPerRow))
        {
            int width = Width / row.Length;
            foreach (var (index, output) in row.Index())
            {
                sheet.Parts.Add((OverTime(output, solution), new(index * width, top, width, OutputHeight)));
            }

            top += OutputHeight;
        }

        return Figure.Export(sheet, top, Width);
    }

    private static string[] CaptionOf(PdeSolution solution, int outputs)
    {
        double[] estimates =
        [
            .. solution.Unknowns.Values.Select(unknown => unknown.ErrorEstimate),
            .. solution.Outputs?.Values.Select(output => output.ErrorEstimate) ?? [],
        ];
        string[] caption = Caption.Of(solution.Converged, estimates.Max(), solution.Warnings);
        bool omitsSome = solution.Unknowns.Count > MostUnknowns || outputs > MostOutputs;
        return omitsSome ? [.. caption, Caption.MoreQuantities] : caption;
    }

    private static Axis TimeAxis(string variable, double[] times)
    {
        bool isLog = times[0] > 0 && times[times.Length / 2] < LogMedianShare * times[^1];
        var axis = Figure.Styled(isLog ? new LogarithmicAxis { StringFormat = "g7" } : new LinearAxis());
        axis.Title = Figure.AsText(variable);
        return axis;
    }

    private static CaptionedModel Profiles(Surface surface, string name, PdeSolution solution)
    {
        var curves = ProfileTimes(surface)
            .Select(
                (time, style) =>
                    new Curve(
                        name,
                        Invariant($"{solution.Variable} = {surface.T[time]:g7}"),
                        style,
                        surface.X,
                        surface.Profile(time)
                    )
            );
        return Figure.Model(
            solution.SpaceVariable,
            [
                [.. curves],
            ],
            [],
            logarithmic: false
        );
    }

    /// <summary>
    /// The first and last times, and some between at equal steps of change. Under a fractional derivative most of the
    /// change comes early, and profiles at even times would lie on each other.
    /// </summary>
    private static IEnumerable<int> ProfileTimes(Surface surface)
    {
        double[] change = new double[surface.T.Length];
        for (int time = 1; time < change.Length; time++)
        {
            var steps = surface.Profile(time).Zip(surface.Profile(time - 1), (now, before) => Math.Abs(now - before));
            change[time] = change[time - 1] + steps.Where(double.IsFinite).Sum();
        }

        int chosen = 0;
        yield return chosen;
        for (int left = LaterProfiles; left > 0 && chosen < change.Length - 1; left--)
        {
            double goal = double.Lerp(change[chosen], change[^1], 1.0 / left);
            int next = Array.FindIndex(change, chosen + 1, reached => reached >= goal);
            chosen = left == 1 || next < 0 ? change.Length - 1 : next;
            yield return chosen;
        }
    }

    private static CaptionedModel OverTime(Curve output, PdeSolution solution)
    {
        var model = Figure.Model(
            solution.Variable,
            [
                [output with { Style = 0 }],
            ],
            [],
            logarithmic: false
        );
        model.IsLegendVisible = output.Observed is not null;
        double[] times = Surface.Of(solution, 0).T;
        if (TimeAxis(solution.Variable, times) is LogarithmicAxis time)
        {
            (time.Position, time.Minimum, time.Maximum) = (AxisPosition.Bottom, times[0], times[^1]);
            model.Axes[0] = time;
        }

        return model;
    }
}
