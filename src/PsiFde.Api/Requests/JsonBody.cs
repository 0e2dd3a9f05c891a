using System.Buffers;
using System.Text;
using System.Text.Json;
using System.Text.RegularExpressions;
using PsiFde.Engine;

namespace PsiFde.Api.Requests;

/// <summary>Reads a body as JSON, whatever its content type says and whichever Unicode encoding it is in.</summary>
internal static partial class JsonBody
{
    private static readonly JsonDocumentOptions Forgiving = new()
    {
        AllowTrailingCommas = true,
        CommentHandling = JsonCommentHandling.Skip,
        MaxDepth = 16,
    };

    private static readonly Encoding Utf8 = new UTF8Encoding(true, true),
        Utf16 = new UnicodeEncoding(false, true, true),
        Utf16Big = new UnicodeEncoding(true, true, true);

    private static readonly Encoding Utf32 = new UTF32Encoding(false, true, true);

    public static async ValueTask<JsonDocument> ReadAsync(HttpRequest request, int limit)
    {
        for (long length = request.ContentLength ?? 0; length <= limit; )
        {
            var read = await request.BodyReader.ReadAsync(request.HttpContext.RequestAborted);
            length = read.Buffer.Length;
            byte[]? bytes = read.IsCompleted && length <= limit ? read.Buffer.ToArray() : null;
            request.BodyReader.AdvanceTo(
                bytes is null && length <= limit ? read.Buffer.Start : read.Buffer.End,
                read.Buffer.End
            );
            if (bytes is not null)
            {
                return Parse(bytes);
            }
        }

        throw new BadHttpRequestException(
            FormattableString.Invariant(
                $"The body is past the limit of {limit} bytes. Send a count of points in place of a long list, or split the request."
            ),
            413
        );
    }

    public static JsonDocument Parse(byte[] bytes)
    {
        // Text pasted from a page or a paper has these outside its strings too.
        string text = Decode(bytes).TrimStart('\uFEFF').Replace('\u00A0', ' ').Replace('\u202F', ' ').Replace('−', '-');
        try
        {
            return string.IsNullOrWhiteSpace(text)
                ? throw Refusal("missing", "The body is empty. Send the request as JSON; /swagger has examples.")
                : JsonDocument.Parse(text, Forgiving);
        }
        catch (JsonException error)
        {
            byte[] line = Encoding.UTF8.GetBytes(
                text.Split('\n').ElementAtOrDefault((int)(error.LineNumber ?? 0)) ?? ""
            );
            int split = (int)Math.Min(line.Length, error.BytePositionInLine ?? 0);
            var (before, after) = (
                Encoding.UTF8.GetString(line, 0, split),
                Encoding.UTF8.GetString(line, split, line.Length - split)
            );
            string near = before[Math.Max(0, before.Length - 200)..];
            throw new InvalidRequestException([
                new(
                    LastField().Match(near).Groups[1].Value,
                    "syntax",
                    FormattableString.Invariant(
                        $"The body is not valid JSON at line {error.LineNumber + 1}, column {before.Length + 1}. {Cure(near, after)}"
                    ),
                    before.Length + 1
                ),
            ]);
        }
    }

    private static string Decode(byte[] bytes)
    {
        var encoding = bytes switch
        {
            [0xFF, 0xFE, 0, 0, ..] => Utf32,
            [0xFF, 0xFE, ..] or [not 0, 0, ..] => Utf16,
            [0xFE, 0xFF, ..] or [0, not 0, ..] => Utf16Big,
            _ => Utf8,
        };
        try
        {
            return encoding.GetString(bytes) is var text && !text.Contains('\0')
                ? text
                : throw new DecoderFallbackException();
        }
        catch (DecoderFallbackException)
        {
            throw Refusal(
                "syntax",
                "The body is not text in UTF-8 or UTF-16. Save it as UTF-8 JSON, and send it uncompressed."
            );
        }
    }

    private static string Cure(string before, string after) =>
        (before + "|" + after[..Math.Min(after.Length, 12)]) switch
        {
            var around when NotFinite().IsMatch(around) =>
                "NaN and Infinity are not numbers in JSON. Give a finite number.",
            var around when DecimalComma().IsMatch(around) =>
                "This looks like a decimal comma. Write a point: 0.5, not 0,5.",
            _ when before.EndsWith('\\') =>
                "A backslash, as in LaTeX, has no meaning here. Write plain text, such as caputo(u, 0.5).",
            _ when after is ['\'' or '“' or '”' or '‘', ..] =>
                "Put names and texts in straight double quotes. From Python, send json.dumps(request), not str(request).",
            _ when after is ['`', ..] => "Remove the Markdown fence around the request.",
            _ when after is ['.', ..] || before.EndsWith('.') =>
                "A number needs a digit on each side of its point, as in 0.5.",
            _ when after.Trim().Length == 0 => "It ends too early. Close every quote, bracket and brace.",
            _ =>
                "Look for a missing comma, quote or bracket there. An expression goes in double quotes, and nothing nests deeply.",
        };

    private static InvalidRequestException Refusal(string code, string message) => new([new("", code, message)]);

    [GeneratedRegex(@"\|(NaN|Inf)|n\|an|\|inf", RegexOptions.IgnoreCase)]
    private static partial Regex NotFinite();

    [GeneratedRegex(@"\d,\|\d")]
    private static partial Regex DecimalComma();

    [GeneratedRegex("\"(\\w{1,40})\"\\s*:", RegexOptions.RightToLeft)]
    private static partial Regex LastField();
}
