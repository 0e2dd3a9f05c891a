using System.Buffers;
using System.Text;
using System.Text.Json;
using PsiFde.Engine;

namespace PsiFde.Api.Requests;

/// <summary>Reads a body as JSON, whatever its content type says and whichever Unicode encoding it is in.</summary>
internal static class JsonBody
{
    /// <summary>Several times the depth of any valid request.</summary>
    private const int MostDepth = 16;

    private const char ByteOrderMark = '\uFEFF';

    private static readonly JsonDocumentOptions Forgiving = new()
    {
        AllowTrailingCommas = true,
        CommentHandling = JsonCommentHandling.Skip,
        MaxDepth = MostDepth,
    };

    // Each of these throws on bytes that are not text.
    private static readonly Encoding Utf8 = new UTF8Encoding(true, throwOnInvalidBytes: true);
    private static readonly Encoding Utf16 = new UnicodeEncoding(bigEndian: false, true, true);
    private static readonly Encoding Utf16BigEndian = new UnicodeEncoding(bigEndian: true, true, true);
    private static readonly Encoding Utf32 = new UTF32Encoding(bigEndian: false, true, true);

    public static async ValueTask<JsonDocument> ReadAsync(HttpRequest request, int limit)
    {
        if (request.ContentLength > limit)
        {
            throw TooLarge(limit);
        }

        var reader = request.BodyReader;
        while (true)
        {
            var read = await reader.ReadAsync(request.HttpContext.RequestAborted);
            var buffer = read.Buffer;
            if (buffer.Length > limit)
            {
                reader.AdvanceTo(buffer.End);
                throw TooLarge(limit);
            }

            if (read.IsCompleted)
            {
                byte[] bytes = buffer.ToArray();
                reader.AdvanceTo(buffer.End);
                return Parse(bytes);
            }

            // Nothing is consumed, so the next read returns all of this and more.
            reader.AdvanceTo(consumed: buffer.Start, examined: buffer.End);
        }
    }

    public static JsonDocument Parse(byte[] bytes)
    {
        string text = WithPlainSpacesAndMinus(Decode(bytes).TrimStart(ByteOrderMark));
        if (string.IsNullOrWhiteSpace(text))
        {
            throw Refusal("missing", "The body is empty. Send the request as JSON; /swagger has examples.");
        }

        try
        {
            return JsonDocument.Parse(text, Forgiving);
        }
        catch (JsonException error)
        {
            throw new InvalidRequestException([JsonSyntaxFault.Of(error, text)]);
        }
    }

    /// <summary>Text pasted from a page or a paper has no-break spaces and − outside its strings too.</summary>
    private static string WithPlainSpacesAndMinus(string text) =>
        text.Replace('\u00A0', ' ').Replace('\u202F', ' ').Replace('−', '-');

    private static string Decode(byte[] bytes)
    {
        // JSON starts with an ASCII character, so without a byte order mark the place of a zero byte tells.
        var encoding = bytes switch
        {
            [0xFF, 0xFE, 0, 0, ..] => Utf32,
            [0xFF, 0xFE, ..] or [not 0, 0, ..] => Utf16,
            [0xFE, 0xFF, ..] or [0, not 0, ..] => Utf16BigEndian,
            _ => Utf8,
        };
        try
        {
            string text = encoding.GetString(bytes);
            return text.Contains('\0') ? throw NotText() : text;
        }
        catch (DecoderFallbackException)
        {
            throw NotText();
        }
    }

    private static BadHttpRequestException TooLarge(int limit) =>
        new(
            FormattableString.Invariant($"The body is past the limit of {limit} bytes. ")
                + "Send a count of points in place of a long list, or split the request.",
            StatusCodes.Status413PayloadTooLarge
        );

    private static InvalidRequestException NotText() =>
        Refusal("syntax", "The body is not text in UTF-8 or UTF-16. Save it as UTF-8 JSON, and send it uncompressed.");

    private static InvalidRequestException Refusal(string code, string message) => new([new("", code, message)]);
}
