using System.Text;
using System.Text.Json;
using System.Text.RegularExpressions;
using PsiFde.Engine;

namespace PsiFde.Api.Requests;

/// <summary>Says where a body stops being JSON, and guesses the cure from the text around that place.</summary>
internal static partial class JsonSyntaxFault
{
    /// <summary>How far back to look for a field's name. A whole body may be one line.</summary>
    private const int CharactersBefore = 200;

    /// <summary>Room for the longest word that is looked for, which is Infinity.</summary>
    private const int CharactersAfter = 12;

    public static Fault Of(JsonException error, string text)
    {
        var (before, after) = SplitLine(text, error);
        int column = before.Length + 1;
        string near = before[Math.Max(0, before.Length - CharactersBefore)..];
        string path = LastField().Match(near).Groups[1].Value;
        string place = FormattableString.Invariant($"line {error.LineNumber + 1}, column {column}");
        return new(path, "syntax", $"The body is not valid JSON at {place}. {Cure(near, after)}", column);
    }

    /// <summary>The line of the error, cut at its place, which the parser gives in bytes.</summary>
    private static (string Before, string After) SplitLine(string text, JsonException error)
    {
        int lineIndex = (int)(error.LineNumber ?? 0);
        byte[] line = Encoding.UTF8.GetBytes(text.Split('\n').ElementAtOrDefault(lineIndex) ?? "");
        int split = (int)Math.Min(line.Length, error.BytePositionInLine ?? 0);
        return (Encoding.UTF8.GetString(line.AsSpan(..split)), Encoding.UTF8.GetString(line.AsSpan(split..)));
    }

    private static string Cure(string before, string after)
    {
        // The patterns find the place of the error by this bar.
        string around = before + "|" + after[..Math.Min(after.Length, CharactersAfter)];
        if (NotFinite().IsMatch(around))
        {
            return "NaN and Infinity are not numbers in JSON. Give a finite number.";
        }

        if (DecimalComma().IsMatch(around))
        {
            return "This looks like a decimal comma. Write a point: 0.5, not 0,5.";
        }

        if (before.EndsWith('\\'))
        {
            return "A backslash, as in LaTeX, has no meaning here. Write plain text, such as caputo(u, 0.5).";
        }

        if (after is ['\'' or '“' or '”' or '‘', ..])
        {
            return "Put names and texts in straight double quotes. "
                + "From Python, send json.dumps(request), not str(request).";
        }

        if (after.StartsWith('`'))
        {
            return "Remove the Markdown fence around the request.";
        }

        if (after.StartsWith('.') || before.EndsWith('.'))
        {
            return "A number needs a digit on each side of its point, as in 0.5.";
        }

        if (string.IsNullOrWhiteSpace(after))
        {
            return "It ends too early. Close every quote, bracket and brace.";
        }

        return "Look for a missing comma, quote or bracket there. "
            + "An expression goes in double quotes, and nothing nests deeply.";
    }

    /// <summary>The parser takes the first n of nan for the start of null.</summary>
    [GeneratedRegex(@"\|(NaN|Inf)|n\|an|\|inf", RegexOptions.IgnoreCase)]
    private static partial Regex NotFinite();

    [GeneratedRegex(@"\d,\|\d")]
    private static partial Regex DecimalComma();

    [GeneratedRegex("\"(\\w{1,40})\"\\s*:", RegexOptions.RightToLeft)]
    private static partial Regex LastField();
}
