using PsiFde.Api.Documentation;
using PsiFde.Api.Formats;
using PsiFde.Api.Hosting;
using PsiFde.Api.Requests;
using PsiFde.Engine;

namespace PsiFde.Api.Matrix;

internal static class MatrixRoute
{
    public static void MapMatrix(this WebApplication app) =>
        app.MapPost("/v1/matrix", MatrixAsync)
            .Describe<MatrixSpec, OperatorMatrix>(
                "matrix",
                "Get a collocation grid and its operator matrix",
                "The building blocks for a scheme of your own.",
                hasFormats: false
            );

    private static async Task MatrixAsync(HttpContext context, Admission admission, Solver solver, Limits limits)
    {
        var cancellation = context.RequestAborted;
        var spec = await RequestReader.ReadAsync(context.Request, SpecReader.Matrix, limits, admission);
        var matrix = await admission.RunAsync(() => solver.Matrix(spec, cancellation), cancellation);
        using var held = context.HoldResult(matrix.Bytes());
        await context.WriteJsonAsync(matrix);
    }
}
