using PsiFde.Api.Formats;

namespace PsiFde.Api.Hosting;

/// <summary>Turns whatever stops a request into a problem document.</summary>
internal static class ErrorReplies
{
    private const int ClientClosedRequest = 499;

    public static void UseErrorReplies(this WebApplication app) =>
        app.Use(
            async (context, next) =>
            {
                try
                {
                    await next(context);
                    if (context.Response is { StatusCode: 404 or 405, HasStarted: false })
                    {
                        await ErrorBody
                            .Of(
                                context.Response.StatusCode,
                                context.Response.StatusCode == 404 ? "not-found" : "method-not-allowed",
                                "The routes are POST /v1/solve, /v1/evaluate, /v1/sweep and /v1/matrix, and GET /health. /swagger describes them."
                            )
                            .WriteAsync(context);
                    }
                }
                catch (Exception error)
                    when (context.RequestAborted.IsCancellationRequested
                        || error is Microsoft.AspNetCore.Connections.ConnectionResetException
                    )
                {
                    context.Note("abandoned");
                    if (!context.Response.HasStarted)
                    {
                        context.Response.StatusCode = ClientClosedRequest;
                    }
                }
                catch (Exception error) when (!context.Response.HasStarted)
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
        );
}
