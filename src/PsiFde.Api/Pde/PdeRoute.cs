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
        var spec = await RequestReader.ReadAsync(context.Request, SpecReader.Pde, limits, admission);
        var solution = await admission.RunAsync(spec, () => solver.Solve(spec, cancellation), cancellation);
        using var held = context.HoldResult(solution.Bytes());
        context.NoteVerdict(solution.Converged);
        await context.WriteJsonAsync(solution);
    }
}
