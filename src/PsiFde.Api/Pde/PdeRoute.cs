using PsiFde.Api.Documentation;
using PsiFde.Api.Formats;
using PsiFde.Api.Hosting;
using PsiFde.Api.Requests;
using PsiFde.Engine;

namespace PsiFde.Api.Pde;

internal static class PdeRoute
{
    public static void MapPde(this WebApplication app) =>
        app.MapPost("/v1/pde", SolveAsync)
            .Describe<PdeSpec, PdeSolution>(
                "pde",
                "Solve one problem in time and space",
                "Fractional operators act in time, and u_x, u_xx and diff in space. "
                    + "The reply holds values[time][place] and a bound on their error. "
                    + "The plot is a heat map beside a few profiles."
            );

    private static async Task SolveAsync(HttpContext context, Admission admission, MeteredSolver solver, Limits limits)
    {
        var cancellation = context.RequestAborted;
        var format = context.Request.WantedFormat();
        var asked = await RequestReader.ReadAsync(context.Request, SpecReader.Pde, limits, admission);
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
            return (solved.Converged, PdePlot.ToSvg(solved));
        }
    }
}
