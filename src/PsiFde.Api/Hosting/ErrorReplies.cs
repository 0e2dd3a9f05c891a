using Microsoft.AspNetCore.Connections;
using PsiFde.Api.Formats;

namespace PsiFde.Api.Hosting;

/// <summary>Turns whatever stops a request into a problem document.</summary>
internal static class ErrorReplies
{
    private const string Routes =
        "The routes are POST /v1/solve, /v1/evaluate, /v1/sweep, /v1/fit and /v1/matrix, and GET /health. "
        + "/swagger describes them.";

    public static void UseErrorReplies(this WebApplication app) => app.Use(ServeAsync);

    private static async Task ServeAsync(HttpContext context, RequestDelegate next)
    {
        var response = context.Response;
        try
        {
            await next(context);
            if (response is { StatusCode: 404 or 405, HasStarted: false })
            {
                string code = response.StatusCode == 404 ? "not-found" : "method-not-allowed";
                await ErrorBody.Of(response.StatusCode, code, Routes).WriteAsync(context);
            }
        }
        catch (Exception error) when (HasClientLeft(context, error))
        {
            context.Note("abandoned");
            if (!response.HasStarted)
            {
                response.StatusCode = StatusCodes.Status499ClientClosedRequest;
            }
        }
        catch (Exception error) when (!response.HasStarted)
        {
            await ErrorBody.Of(error).WriteAsync(context);
        }
        catch (Exception error)
        {
            // A reply that was cut short must not look complete.
            context.Note("cut-short", error);
            context.Abort();
        }
    }

    private static bool HasClientLeft(HttpContext context, Exception error) =>
        context.RequestAborted.IsCancellationRequested || error is ConnectionResetException;
}
