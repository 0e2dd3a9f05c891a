using System.Text.Json.Serialization;
using Microsoft.AspNetCore.WebUtilities;
using PsiFde.Engine;

namespace PsiFde.Api.Formats;

/// <summary>An error, as a problem document (RFC 9457).</summary>
public sealed record ErrorBody
{
    internal const string MediaType = "application/problem+json";

    /// <summary>The shortest wait that the header can ask for. Most solves take far less.</summary>
    private const string RetryAfterSeconds = "1";

    /// <summary>The name of the HTTP status.</summary>
    public required string Title { get; init; }

    /// <summary>The HTTP status.</summary>
    public required int Status { get; init; }

    /// <summary>
    /// A stable name for the error: invalid, unauthorized, foreign-origin, not-found, method-not-allowed, too-large,
    /// busy, or with status 422 one of unsupported, blow-up, singular, not-finite, no-convergence and time-limit.
    /// </summary>
    public required string Code { get; init; }

    /// <summary>The cause and the cure.</summary>
    public required string Detail { get; init; }

    /// <summary>For an invalid request, every fault in it.</summary>
    public IReadOnlyList<Fault>? Errors { get; init; }

    /// <summary>The point of the domain where the trouble is, if one applies.</summary>
    public double? At { get; init; }

    /// <summary>Finds this request in the service's log.</summary>
    public string? TraceId { get; init; }

    /// <summary>An exception that nothing foresaw. It goes to the log and never to the client.</summary>
    [JsonIgnore]
    internal Exception? Defect { get; init; }

    internal static ErrorBody Of(int status, string code, string detail) =>
        new()
        {
            Title = ReasonPhrases.GetReasonPhrase(status),
            Status = status,
            Code = code,
            Detail = detail,
        };

    internal static ErrorBody Of(Exception error) =>
        error switch
        {
            InvalidRequestException invalid => Of(400, "invalid", invalid.Message) with { Errors = invalid.Faults },
            BadHttpRequestException { StatusCode: 413 } => Of(413, "too-large", error.Message),
            BadHttpRequestException => Unreadable(error.Message),
            NoAnswerException failure => Of(422, failure.Code, failure.Message) with { At = failure.At },
            BusyException => Busy(error.Message),
            OutOfMemoryException => Busy("The service is short of memory."),
            _ => Unforeseen(error),
        };

    internal Task WriteAsync(HttpContext context)
    {
        context.Note(Code, Defect);
        context.Response.StatusCode = Status;
        if (Status == 503)
        {
            context.Response.Headers.RetryAfter = RetryAfterSeconds;
        }

        var traced = this with { TraceId = context.TraceIdentifier };
        return context.Response.WriteAsJsonAsync(traced, JsonFormat.Options, MediaType, context.RequestAborted);
    }

    private static ErrorBody Unreadable(string cause) =>
        Of(new InvalidRequestException([new("", "syntax", $"The body could not be read. {cause}")]));

    private static ErrorBody Busy(string cause) =>
        Of(503, "busy", $"{cause} Try again after the time in the header Retry-After.");

    private static ErrorBody Unforeseen(Exception defect)
    {
        const string Detail =
            "The solver failed on this request, which is a defect in PsiFde. "
            + "Please report it with the request and the trace id; another method may work.";
        return Of(422, NoAnswerException.Unsupported, Detail) with { Defect = defect };
    }
}
