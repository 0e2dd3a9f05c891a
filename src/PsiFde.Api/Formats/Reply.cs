using System.Text.Json;

namespace PsiFde.Api.Formats;

/// <summary>What came of a request, for its line in the log: converged, not-converged, or an error code.</summary>
internal sealed record Noted(string Outcome, Exception? Defect);

/// <summary>Writes a reply, and notes its outcome for the log.</summary>
internal static class Reply
{
    public const string ConvergedHeader = "PsiFde-Converged";

    public const string Json = "application/json";
    public const string Lines = "application/x-ndjson";
    public const string Csv = "text/csv";
    public const string Svg = "image/svg+xml";

    /// <summary>As text this is about what a socket takes in one call.</summary>
    private const long MostBytesInOnePiece = 32 << 10;

    public static string Outcome(bool converged) => converged ? "converged" : "not-converged";

    public static void Note(this HttpContext context, string outcome, Exception? defect = null) =>
        context.Features.Set(new Noted(outcome, defect));

    public static void NoteVerdict(this HttpContext context, bool converged)
    {
        context.Note(Outcome(converged));
        context.Response.Headers[ConvergedHeader] = converged ? "true" : "false";
    }

    public static Task WriteJsonAsync<T>(this HttpContext context, T value) =>
        context.Response.WriteAsJsonAsync(value, JsonFormat.Options, context.RequestAborted);

    /// <summary>
    /// A small result, which holds so many <paramref name="bytes"/>, goes out in one piece with its length. A proxy can
    /// then send the request to another replica whenever this one dies, since it has either all of the reply or none.
    /// </summary>
    public static Task WriteJsonAsync<T>(this HttpContext context, T value, long bytes)
    {
        if (bytes > MostBytesInOnePiece)
        {
            return context.WriteJsonAsync(value);
        }

        byte[] body = JsonSerializer.SerializeToUtf8Bytes(value, JsonFormat.Options);
        context.Response.ContentType = Json + "; charset=utf-8";
        context.Response.ContentLength = body.Length;
        return context.Response.Body.WriteAsync(body, context.RequestAborted).AsTask();
    }

    public static Task WriteSvgAsync(this HttpContext context, string svg)
    {
        context.Response.ContentType = Svg + "; charset=utf-8";
        return context.Response.WriteAsync(svg, context.RequestAborted);
    }
}
