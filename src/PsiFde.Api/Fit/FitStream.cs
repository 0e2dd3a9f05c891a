using System.Text.Json;
using PsiFde.Api.Formats;
using PsiFde.Api.Hosting;
using PsiFde.Engine;

namespace PsiFde.Api.Fit;

/// <summary>Writes a fit as JSON lines: one for each iteration, and then the result or the problem.</summary>
internal static class FitStream
{
    private static readonly byte[] NewLine = [(byte)'\n'];

    public static bool IsWanted(HttpRequest request) =>
        string.Equals(request.Query["format"], "ndjson", StringComparison.OrdinalIgnoreCase)
        || request
            .GetTypedHeaders()
            .Accept.Any(type =>
                type.Quality != 0 && type.MediaType.Equals(Reply.Lines, StringComparison.OrdinalIgnoreCase)
            );

    /// <summary>An error before the first line is an ordinary reply, with its own status.</summary>
    public static async Task WriteAsync(HttpContext context, FitRunner runner, FitSpec spec)
    {
        FitResult result;
        try
        {
            result = await runner.RunAsync(spec, progress => LineAsync(context, progress), context.RequestAborted);
        }
        catch (Exception error) when (context.Response.HasStarted && !context.RequestAborted.IsCancellationRequested)
        {
            var problem = ErrorBody.Of(error) with { TraceId = context.TraceIdentifier };
            context.Note(problem.Code, problem.Defect);
            await LineAsync(context, new { problem });
            return;
        }

        // The status has been sent, so it is too late to refuse the result.
        var holding = context.Holding();
        holding.TryHoldResult(result.Bytes());
        using var wait = holding.WaitForClient();
        context.Note(Reply.Outcome(result.Converged));
        await LineAsync(context, result);
    }

    private static async Task LineAsync<T>(HttpContext context, T line)
    {
        var response = context.Response;
        if (!response.HasStarted)
        {
            response.ContentType = Reply.Lines;

            // This asks nginx to pass each line on at once.
            response.Headers["X-Accel-Buffering"] = "no";
        }

        await JsonSerializer.SerializeAsync(response.BodyWriter, line, JsonFormat.Options, context.RequestAborted);
        await response.BodyWriter.WriteAsync(NewLine, context.RequestAborted);
    }
}
