using PsiFde.Api.Documentation;
using PsiFde.Api.Formats;
using PsiFde.Api.Hosting;
using PsiFde.Api.Requests;
using PsiFde.Engine;

namespace PsiFde.Api.Evaluate;

internal static class EvaluateRoute
{
    public static void MapEvaluate(this WebApplication app) =>
        app.MapPost("/v1/evaluate", EvaluateAsync)
            .Describe<EvaluationSpec, Evaluation>(
                "evaluate",
                "Evaluate an expression",
                "Any expression in known functions, with fractional operators and the Mittag-Leffler function."
            );

    private static async Task EvaluateAsync(HttpContext context, Admission admission, Solver solver, Limits limits)
    {
        var cancellation = context.RequestAborted;
        var format = context.Request.WantedFormat();
        var spec = await RequestReader.ReadAsync(context.Request, SpecReader.Evaluation, limits, admission);
        if (format == Format.Svg)
        {
            var (converged, svg) = await admission.RunAsync(spec, EvaluateAndDraw, cancellation);
            using var heldPlot = context.HoldResult(svg.Bytes());
            context.NoteVerdict(converged);
            await context.WriteSvgAsync(svg);
            return;
        }

        var result = await admission.RunAsync(spec, () => solver.Evaluate(spec, cancellation), cancellation);
        using var held = context.HoldResult(result.Bytes());
        context.NoteVerdict(result.Converged);
        if (format == Format.Csv)
        {
            Column[] columns = [new(result.Variable, result.X), new("value", result.Values)];
            await CsvTable.WriteAsync(context, columns, result.Converged, result.Warnings);
        }
        else
        {
            await context.WriteJsonAsync(result, result.Bytes());
        }

        // Drawing takes a core too, so it is done under the same permit.
        (bool Converged, string Svg) EvaluateAndDraw()
        {
            var evaluated = solver.Evaluate(spec, cancellation);
            return (evaluated.Converged, new EvaluationPlot(solver, limits).Draw(spec, evaluated, cancellation));
        }
    }
}
