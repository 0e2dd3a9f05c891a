using PsiFde.Api.Documentation;
using PsiFde.Api.Formats;
using PsiFde.Api.Hosting;
using PsiFde.Api.Requests;
using PsiFde.Engine;

namespace PsiFde.Api.Fit;

internal static class FitRoute
{
    public static void AddFit(this WebApplicationBuilder builder) => builder.Services.AddSingleton<FitRunner>();

    public static void MapFit(this WebApplication app) =>
        app.MapPost("/v1/fit", FitAsync)
            .Describe<FitSpec, FitResult>(
                "fit",
                "Fit parameters to measurements",
                "Least squares for any problem or expression, with standard errors, intervals and correlations. "
                    + "The plot shows the data, the model with its band, and the residuals. "
                    + "With Accept: application/x-ndjson, a line for each iteration comes before the result."
            );

    private static async Task FitAsync(HttpContext context, Admission admission, FitRunner runner, Limits limits)
    {
        var cancellation = context.RequestAborted;
        var format = context.Request.WantedFormat();
        var asked = await RequestReader.ReadAsync(context.Request, FitReader.Read, limits, admission);
        var spec = format == Format.Csv ? FitTable.Prepare(asked) : asked;
        if (format == Format.Json && FitStream.IsWanted(context.Request))
        {
            await FitStream.WriteAsync(context, runner, spec);
            return;
        }

        var fit = await runner.RunAsync(spec, report: null, cancellation);
        if (format == Format.Svg)
        {
            // Drawing takes a core too.
            string svg = await admission.RunPatientlyAsync(() => FitPlot.ToSvg(spec, fit), cancellation);
            using var heldPlot = context.HoldResult(svg.Bytes());
            context.NoteVerdict(fit.Converged);
            await context.WriteSvgAsync(svg);
            return;
        }

        using var held = context.HoldResult(fit.Bytes());
        context.NoteVerdict(fit.Converged);
        await (format == Format.Csv ? FitTable.WriteAsync(context, spec, fit) : context.WriteJsonAsync(fit));
    }
}
