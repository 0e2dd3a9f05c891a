using PsiFde.Engine.Numerics;

namespace PsiFde.Engine.Tables;

/// <summary>
/// The part of a file from the only line that has all the headers that a request names. Instruments write settings,
/// results and other tables above it, whose numbers cannot otherwise be told from rows.
/// </summary>
/// <param name="Text">The file with the lines above emptied, so that the others keep their numbers.</param>
/// <param name="Skipped">The lines above that held something.</param>
internal sealed record CsvSection(string Text, int[] Skipped)
{
    /// <summary>Null unless exactly one line has the headers, and some digit follows it.</summary>
    public static CsvSection? Under(IReadOnlySet<string> wanted, string text, Budget budget)
    {
        var separator = CsvSeparator.Of(text);
        string[] lines = text.Split('\n');
        int top = separator.IsDeclared ? 1 : 0;
        bool HasHeaders(int index)
        {
            budget.CheckEvery(index);
            return wanted.All(header => lines[index].Contains(header, StringComparison.OrdinalIgnoreCase))
                && wanted.IsSubsetOf(separator.Split(lines[index]));
        }

        // Any row may hold the numbers that are asked for, so only pandas' own header counts for those.
        if (wanted.All(header => CsvCell.Of(header).IsNumber))
        {
            return top < lines.Length && HasHeaders(top) && CsvHeading.CountsFromZero(separator.Split(lines[top]))
                ? new(string.Join('\n', [.. lines[..top], $"#{lines[top]}", .. lines[(top + 1)..]]), [])
                : null;
        }

        if (
            Enumerable.Range(top, lines.Length - top).Where(HasHeaders).Take(2).ToArray() is not [int found]
            || !lines.Skip(found + 1).Any(line => line.Any(char.IsAsciiDigit))
        )
        {
            return null;
        }

        var above = Enumerable.Range(top, found - top);
        int[] skipped = [.. above.Where(index => lines[index].Any(char.IsLetterOrDigit)).Select(index => index + 1)];
        Array.Fill(lines, "", top, found - top);
        return new(string.Join('\n', lines), skipped);
    }
}
