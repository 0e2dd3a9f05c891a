using PsiFde.Engine;

namespace PsiFde.Api.Formats;

internal enum Format
{
    Json,
    Csv,
    Svg,
}

/// <summary>What came of a request, for its line in the log: converged, not-converged, or an error code.</summary>
internal sealed record Noted(string Outcome, Exception? Defect);

/// <summary>Chooses the format of a reply, and starts it.</summary>
internal static class Reply
{
    public const string ConvergedHeader = "PsiFde-Converged",
        Csv = "text/csv",
        Svg = "image/svg+xml",
        Lines = "application/x-ndjson";

    /// <summary>?format= decides if it is there, and otherwise the first of the accepted types that is known.</summary>
    public static Format Wanted(HttpRequest request)
    {
        if (request.QueryString.HasValue && request.Query["format"].ToString() is { Length: > 0 } name)
        {
            return name.ToUpperInvariant() switch
            {
                "JSON" or "NDJSON" => Format.Json,
                "CSV" => Format.Csv,
                "SVG" => Format.Svg,
                _ => throw new InvalidRequestException([
                    new("format", "value", "The format is not known. The choices are json, csv and svg."),
                ]),
            };
        }

        return request.Headers.Accept.Count == 0
            ? Format.Json
            : request
                .GetTypedHeaders()
                .Accept.Where(type => type.Quality != 0)
                .OrderByDescending(type => type.Quality ?? 1)
                .Select(type =>
                    type.MediaType.Value?.ToLowerInvariant() switch
                    {
                        Csv => Format.Csv,
                        Svg => Format.Svg,
                        "application/json" or Lines => Format.Json,
                        _ => (Format?)null,
                    }
                )
                .FirstOrDefault(format => format is not null)
                ?? Format.Json;
    }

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
