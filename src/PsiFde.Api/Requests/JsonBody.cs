using System.Text;
using System.Text.Json;
using System.Text.Unicode;
using PsiFde.Engine;

namespace PsiFde.Api.Requests;

/// <summary>Bytes read as JSON, whichever Unicode encoding they are in.</summary>
internal sealed class JsonBody : IDisposable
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
    private static readonly Encoding StrictUtf8 = new UTF8Encoding(true, throwOnInvalidBytes: true);
    private static readonly Encoding Utf16 = new UnicodeEncoding(bigEndian: false, true, true);
    private static readonly Encoding Utf16BigEndian = new UnicodeEncoding(bigEndian: true, true, true);
    private static readonly Encoding Utf32 = new UTF32Encoding(bigEndian: false, true, true);

    private readonly JsonDocument document;
    private readonly List<DataColumn> columns;

    private JsonBody(ReadOnlyMemory<byte> utf8)
    {
        JsonReaderOptions asForgiving = new()
        {
            AllowTrailingCommas = Forgiving.AllowTrailingCommas,
            CommentHandling = Forgiving.CommentHandling,
            MaxDepth = Forgiving.MaxDepth,
        };
        (var left, columns) = JsonColumns.Lift(utf8, asForgiving);
        document = JsonDocument.Parse(left, Forgiving);
    }

    /// <summary>The body may refer to the bytes.</summary>
    public static JsonBody Parse(ReadOnlyMemory<byte> bytes)
    {
        if (Utf8.IsValid(bytes.Span) && !bytes.Span.Contains((byte)0) && InPlace(bytes) is { } body)
        {
            return body;
        }

        string text = Decode(bytes.Span).TrimStart(ByteOrderMark);
        if (string.IsNullOrWhiteSpace(text))
        {
            throw Refusal("missing", "The body is empty. Send the request as JSON; /swagger has examples.");
        }

        // Text pasted from a page or a paper has no-break spaces and − outside its strings too.
        text = Field.WithPlainSpacesAndMinus(text);
        try
        {
            return new(Encoding.UTF8.GetBytes(text));
        }
        catch (JsonException error)
        {
            throw new InvalidRequestException([JsonSyntaxFault.Of(error, text)]);
        }
    }

    /// <summary>The whole request, with no faults yet.</summary>
    public Field Root() => new(document.RootElement, "", []) { Columns = columns };

    public void Dispose() => document.Dispose();

    /// <summary>Null for anything but sound JSON in UTF-8, which needs no copy.</summary>
    private static JsonBody? InPlace(ReadOnlyMemory<byte> bytes)
    {
        int start = bytes.Span.StartsWith(StrictUtf8.Preamble) ? StrictUtf8.Preamble.Length : 0;
        try
        {
            return new(bytes[start..]);
        }
        catch (JsonException)
        {
            return null;
        }
    }

    private static string Decode(ReadOnlySpan<byte> bytes)
    {
        // JSON starts with an ASCII character, so without a byte order mark the place of a zero byte tells.
        var encoding = bytes switch
        {
            [0xFF, 0xFE, 0, 0, ..] => Utf32,
            [0xFF, 0xFE, ..] or [not 0, 0, ..] => Utf16,
            [0xFE, 0xFF, ..] or [0, not 0, ..] => Utf16BigEndian,
            _ => StrictUtf8,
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

    private static InvalidRequestException NotText() =>
        Refusal("syntax", "The body is not text in UTF-8 or UTF-16. Save it as UTF-8 JSON, and send it uncompressed.");

    private static InvalidRequestException Refusal(string code, string message) => new([new("", code, message)]);
}
