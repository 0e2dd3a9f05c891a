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

    public static Task WriteSvgAsync(this HttpContext context, string svg)
    {
        context.Response.ContentType = Svg + "; charset=utf-8";
        return context.Response.WriteAsync(svg, context.RequestAborted);
    }
}
