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
                "Write the equations as they stand on paper. The reply holds values, coefficients and a bound on their error."
            );

    /// <summary>A table needs the values and a plot the curves, whatever else was asked for.</summary>
    public static ProblemSpec For(this ProblemSpec spec, Format format) =>
        format == Format.Json
            ? spec
            : spec with
            {
                Include = [.. spec.Include ?? [], format == Format.Csv ? "values" : "curves"],
            };

    private static async Task SolveAsync(HttpContext context, Admission admission, MeteredSolver solver)
    {
        var format = Reply.Wanted(context.Request);
        var spec = (await SpecReader.ReadAsync(context, SpecReader.Problem)).For(format);
        var (solution, plot) = await admission.RunAsync(
            spec,
            () =>
            {
                var solved = solver.Solve(spec, context.RequestAborted);
                return (solved, format == Format.Svg ? Draw(solved) : null);
            },
            context.RequestAborted
        );

        context.NoteVerdict(solution.Converged);
        await (
            plot is not null ? context.WriteSvgAsync(plot)
            : format == Format.Csv
                ? CsvTable.WriteAsync(context, Column.Of(solution), solution.Converged, solution.Warnings)
            : context.WriteJsonAsync(solution)
        );
    }

    private static string Draw(Solution solution) =>
        Plot.BySize(
            solution.Variable,
            Curve.Of(solution),
            Plot.Caution(
                solution.Converged,
                solution
                    .Unknowns.Values.Select(unknown => unknown.ErrorEstimate)
                    .Concat(solution.Outputs?.Values.Select(output => output.ErrorEstimate) ?? [])
            )
        );
}
