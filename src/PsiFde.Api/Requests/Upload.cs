using System.Text;
using Microsoft.AspNetCore.WebUtilities;
using Microsoft.Net.Http.Headers;
using PsiFde.Engine;

namespace PsiFde.Api.Requests;

/// <summary>The parts of a body. A form is taken apart in memory, where the framework's would write a file.</summary>
/// <param name="Json">The request.</param>
/// <param name="File">The table that came beside it, if any did.</param>
internal sealed record Upload(Memory<byte> Json, Memory<byte>? File)
{
    public const string MediaType = "multipart/form-data";
    public const string RequestPart = "request";
    public const string DataPart = "data";

    private const string Usage =
        "Send the JSON in the part 'request' and the file in the part 'data', "
        + "as in curl -F request=@problem.json -F data=@table.csv.";

    /// <summary>A body that is no form is all JSON, whatever its content type says.</summary>
    public static async ValueTask<Upload> OfAsync(ArraySegment<byte> body, string? contentType)
    {
        if (BoundaryOf(contentType) is not { } boundary || !HasForm(body, boundary))
        {
            return new(body, null);
        }

        try
        {
            var parts = await PartsAsync(body, boundary);
            return parts.TryGetValue(RequestPart, out var json)
                ? new(json, parts.TryGetValue(DataPart, out var file) ? file : default(Memory<byte>?))
                : throw Refusal(RequestPart, "missing", "The form has no part 'request'.");
        }
        catch (Exception error) when (error is IOException or InvalidDataException or ArgumentException)
        {
            throw Refusal("", "syntax", "The form is cut short, or does not fit the boundary in its Content-Type.");
        }
    }

    /// <summary>Null for another type, and empty where a form's type names none.</summary>
    private static string? BoundaryOf(string? contentType) =>
        contentType?.StartsWith(MediaType, StringComparison.OrdinalIgnoreCase) == true
        && MediaTypeHeaderValue.TryParse(contentType, out var type)
            ? HeaderUtilities.RemoveQuotes(type.Boundary).ToString()
            : null;

    private static bool HasForm(ReadOnlySpan<byte> body, string boundary) =>
        body.StartsWith("--"u8)
        || (boundary.Length > 0 && body.IndexOf(Encoding.UTF8.GetBytes("\n--" + boundary)) >= 0);

    private static async Task<Dictionary<string, Memory<byte>>> PartsAsync(ArraySegment<byte> body, string boundary)
    {
        if (boundary.Length == 0)
        {
            throw Refusal("", "syntax", "The Content-Type names no boundary. Let your client set that header.");
        }

        using var stream = new MemoryStream(body.Array!, body.Offset, body.Count);
        var reader = new MultipartReader(boundary, stream);
        Dictionary<string, Memory<byte>> parts = [];
        while (await reader.ReadNextSectionAsync() is { } section)
        {
            var disposition = section.GetContentDispositionHeader();
            string name = HeaderUtilities.RemoveQuotes(disposition?.Name ?? "").ToString().ToLowerInvariant();
            if (name is not (RequestPart or DataPart))
            {
                throw Refusal("", "unknown-field", $"The part '{FieldNames.Shorten(name)}' is unknown.");
            }

            await section.Body.DrainAsync(CancellationToken.None);
            var content = body.AsMemory((int)section.BaseStreamOffset!.Value, (int)section.Body.Length);

            // A browser sends this for a file that was not chosen.
            bool isLeftBlank = content.IsEmpty && HeaderUtilities.RemoveQuotes(disposition!.FileName).Length == 0;
            if (!isLeftBlank && !parts.TryAdd(name, content))
            {
                throw Refusal(name, "repeated", $"The part '{name}' is repeated. Keep one of the two.");
            }
        }

        return parts;
    }

    private static InvalidRequestException Refusal(string path, string code, string cause) =>
        new([new(path, code, $"{cause} {Usage}")]);
}
