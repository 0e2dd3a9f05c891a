using System.Globalization;
using System.Text.RegularExpressions;
using CsvHelper;
using CsvHelper.Configuration;

namespace PsiFde.Engine.Tables;

/// <summary>What stands between the cells of a file. A space stands for any run of spaces and tabs.</summary>
/// <param name="Mark">The character.</param>
/// <param name="IsDeclared">Whether the file starts with Excel's line, as in sep=;.</param>
internal sealed partial record CsvSeparator(char Mark, bool IsDeclared = false)
{
    /// <summary>Of two that read a line equally well, the earlier is less likely to be there by chance.</summary>
    private const string Candidates = "\t;|, ";

    /// <summary>So many lines, spread over the file, outvote any notes around its table.</summary>
    private const int LinesAsked = 200;

    /// <summary>Enough of a line to show its separator.</summary>
    private const int LongestSample = 1000;

    /// <summary>A line of several numbers is a row, while one with a single number is often a note.</summary>
    private const int VotesOfRow = 20;

    private const int BufferSize = 4096;

    public bool IsSpace => Mark == ' ';

    /// <summary>Each line votes for the separator that puts most of its digits in numbers.</summary>
    public static CsvSeparator Of(string text)
    {
        if (Declaration().Match(text) is { Success: true } declared)
        {
            return new(declared.Groups[1].Value[0], IsDeclared: true);
        }

        var winner = Sample(text)
            .Select(Vote)
            .Where(vote => vote.Weight > 0)
            .GroupBy(vote => vote.Mark, vote => vote.Weight)
            .MaxBy(votes => votes.Sum());
        char mark = winner?.Key ?? ',';
        return new(mark == '\t' && text.Contains("\t\t", StringComparison.Ordinal) && TabsOnlyAlign(text) ? ' ' : mark);
    }

    /// <summary>Two spaces for a tab keep it apart from the single space within a header.</summary>
    public string Prepare(string text) => IsSpace ? text.Replace("\t", "  ", StringComparison.Ordinal) : text;

    /// <summary>A parser of prepared text. Between spaces it gives empty cells, which are none.</summary>
    public CsvParser Open(string text) =>
        new(
            new StringReader(text),
            new CsvConfiguration(CultureInfo.InvariantCulture)
            {
                Delimiter = Mark.ToString(),
                IgnoreBlankLines = false,
                BadDataFound = null,
                TrimOptions = IsSpace ? TrimOptions.None : TrimOptions.Trim,
                WhiteSpaceChars = IsSpace ? [] : [' '],
                BufferSize = Math.Min(text.Length + 2, BufferSize),
            }
        );

    /// <summary>The trimmed cells of one record.</summary>
    public string[] Split(string record)
    {
        using var parser = Open(Prepare(record));
        string[] cells = parser.Read() ? parser.Record! : [];
        return [.. cells.Where(cell => !IsSpace || cell.Length > 0).Select(cell => cell.Trim())];
    }

    private static IEnumerable<string> Sample(string text)
    {
        int stride = text.AsSpan().Count('\n') / LinesAsked + 1;
        int waited = stride;
        for (int start = 0, end; start < text.Length; start = end + 1)
        {
            end = text.IndexOf('\n', start);
            end = end < 0 ? text.Length : end;
            var line = text.AsSpan(start, Math.Min(end - start, LongestSample));
            bool mayBeRow = !CsvRecords.IsComment(line) || CsvRecords.StartsWithId(line);
            if (++waited >= stride && line.ContainsAnyInRange('0', '9') && mayBeRow)
            {
                waited = 0;
                yield return line.ToString();
            }
        }
    }

    /// <summary>Whether a header and all rows have equally many words, with different numbers of tabs.</summary>
    private static bool TabsOnlyAlign(ReadOnlySpan<char> text)
    {
        (int Words, int Tabs)? header = null;
        bool tabsDiffer = false;
        foreach (var range in text.Split('\n'))
        {
            var line = text[range].TrimEnd();
            if (line.IsEmpty || CsvRecords.IsComment(line))
            {
                continue;
            }

            int words = Word().Count(line);
            int tabs = line.Count('\t');
            bool isFirstRow = header is null && line.TrimStart("\t +-.") is [>= '0' and <= '9', ..];
            header ??= (words, tabs);
            if (isFirstRow || words != header.Value.Words)
            {
                return false;
            }

            tabsDiffer |= tabs != header.Value.Tabs;
        }

        return tabsDiffer;
    }

    private static (char Mark, int Weight) Vote(string line)
    {
        (char Mark, int Weight) vote = default;
        int mostDigits = 0;
        foreach (char mark in Candidates.Where(mark => mark == ' ' || line.Contains(mark, StringComparison.Ordinal)))
        {
            string[] cells = new CsvSeparator(mark).Split(line);
            string[] numbers = [.. cells.Where(cell => CountsAsNumber(cell, mark))];
            int digits = numbers.Sum(number => number.Count(char.IsAsciiDigit));
            if (cells.Length > 1 && digits > mostDigits && !(mark == ' ' && CutsOnlyText(line, cells)))
            {
                mostDigits = digits;
                vote = (mark, numbers.Length > 1 ? VotesOfRow : 1);
            }
        }

        return vote;
    }

    /// <summary>The line 1,5 200,5 holds two numbers, and 5 200 is not one of them.</summary>
    private static bool CountsAsNumber(string cell, char mark) =>
        CsvCell.Of(cell).IsNumber && !(mark == ',' && cell.Contains(' ', StringComparison.Ordinal));

    /// <summary>Whether the spaces are within a cell, such as 24 Dec 2026, of a line with another separator.</summary>
    private static bool CutsOnlyText(string line, string[] cells)
    {
        bool hasTab = line.AsSpan().Trim().Contains('\t');
        return cells.Any(cell =>
            CsvCell.Of(cell).IsText
            && (hasTab || cell.AsSpan().ContainsAny(",;|"))
            && !line.Contains($"\"{cell}\"", StringComparison.Ordinal)
        );
    }

    [GeneratedRegex("""\A"?sep=([^\w"\n.+-])"?[,;\t ]*\n""", RegexOptions.IgnoreCase)]
    private static partial Regex Declaration();

    [GeneratedRegex(@"[^\t ]+")]
    private static partial Regex Word();
}
