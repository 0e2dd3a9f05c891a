using PsiFde.Api.Documentation;
using PsiFde.Api.Formats;
using PsiFde.Api.Hosting;
using PsiFde.Api.Requests;
using PsiFde.Engine;

namespace PsiFde.Api.Solve;

internal static class SolveRoute
{
    public static void MapSolve(this WebApplication app) =>
        app.MapPost("/v1/solve", SolveAsync)
            .Describe<ProblemSpec, Solution>(
                "solve",
                "Solve one problem",
                "Write the equations as they stand on paper. "
                    + "The reply holds values, coefficients and a bound on their error."
            );

    private static async Task SolveAsync(HttpContext context, Admission admission, MeteredSolver solver, Limits limits)
    {
        var cancellation = context.RequestAborted;
        var format = context.Request.WantedFormat();
        var asked = await RequestReader.ReadAsync(context.Request, SpecReader.Problem, limits, admission);
        var spec = asked.For(format);
        if (format == Format.Svg)
        {
            var (converged, svg) = await admission.RunAsync(spec, SolveAndDraw, cancellation);
            using var heldPlot = context.HoldResult(svg.Bytes());
            context.NoteVerdict(converged);
            await context.WriteSvgAsync(svg);
            return;
        }

        var solution = await admission.RunAsync(spec, () => solver.Solve(spec, cancellation), cancellation);
        using var held = context.HoldResult(solution.Bytes());
        context.NoteVerdict(solution.Converged);
        if (format == Format.Csv)
        {
            await CsvTable.WriteAsync(context, Column.Of(solution), solution.Converged, solution.Warnings);
        }
        else
        {
            await context.WriteJsonAsync(solution, solution.Bytes());
        }

        // Drawing takes a core too, so it is done under the same permit.
        (bool Converged, string Svg) SolveAndDraw()
        {
            var solved = solver.Solve(spec, cancellation);
            return (solved.Converged, Draw(solved));
        }
    }

    private static string Draw(Solution solution)
    {
        double[] estimates =
        [
            .. solution.Unknowns.Values.Select(unknown => unknown.ErrorEstimate),
            .. solution.Outputs?.Values.Select(output => output.ErrorEstimate) ?? [],
        ];
        string[] caption = Caption.Of(solution.Converged, estimates.Max(), solution.Warnings);
        return Plot.BySize(solution.Variable, Curve.Of(solution), caption);
    }
}
