using System.Runtime.InteropServices;
using System.Text.RegularExpressions;
using CsvHelper;
using PsiFde.Engine.Numerics;

namespace PsiFde.Engine.Tables;

/// <summary>A line that holds something, or several lines that a quoted cell joins.</summary>
/// <param name="Line">Where it starts, from 1.</param>
/// <param name="Characters">Its place in the text.</param>
/// <param name="Cells">Its place among all cells, without the empty ones at its end. A comment has none.</param>
/// <param name="Count">How many cells it has, with the empty ones.</param>
/// <param name="FollowsBlank">Whether a blank row comes before it.</param>
internal readonly record struct CsvRecord(int Line, Range Characters, Range Cells, int Count, bool FollowsBlank)
{
    public bool IsComment => Count == 0;
}

/// <summary>
/// The records of a file, read in one pass. Text is not kept, but cut out again for a header or a message.
/// </summary>
internal sealed partial class CsvRecords
{
    /// <summary>The room that a cell and a record take, in doubles, in lists that grow by doubling.</summary>
    private const double DoublesPerCell = 2;
    private const double DoublesPerRecord = 6;

    private readonly string text;
    private readonly Budget budget;
    private readonly List<CsvRecord> records = [];
    private readonly List<CsvCell> cells = [];

    public CsvRecords(string file, CsvSeparator separator, Budget budget)
    {
        this.budget = budget;
        text = separator.Prepare(file);
        Separator = separator;

        using var parser = separator.Open(text);
        int line = 1;
        int start = 0;
        bool followsBlank = false;

        // Where rows start with numbers, #1 is one of them that was commented out.
        bool mayHaveIds = text.Contains('#', StringComparison.Ordinal) && !LeadingNumber().IsMatch(text);
        while (parser.Read())
        {
            int end = (int)Math.Min(parser.CharCount, text.Length);
            var raw = text.AsSpan(start..end);
            RequireSoundQuotes(raw, line);
            bool isComment =
                (IsComment(raw) && !(mayHaveIds && StartsWithId(raw))) || (line == 1 && separator.IsDeclared);
            int first = cells.Count;
            int count = isComment ? 0 : AddCells(parser);
            bool isBlank = !isComment && cells.Count == first && !SaysMissing(raw);
            if (!isBlank)
            {
                records.Add(new(line, start..end, first..cells.Count, count, followsBlank));
            }

            followsBlank = isBlank;
            budget.CheckEvery(line);
            budget.Require(DoublesPerCell * cells.Count + DoublesPerRecord * records.Count, "Reading the file");
            line += raw.Count('\n');
            start = end;
        }
    }

    public CsvSeparator Separator { get; }

    public int Count => records.Count;

    public int Characters => text.Length;

    public CsvRecord this[int index] => records[index];

    /// <summary>Excel's #N/A and #DIV/0! are cells, and so is a header such as # or %.</summary>
    public static bool IsComment(ReadOnlySpan<char> line) =>
        line.TrimStart(' ') switch
        {
            ['#', 'N', '/' or 'V' or 'U' or 'A', ..] or ['#', 'D', 'I', 'V', ..] => false,
            ['#', 'V', 'A', 'L', 'U', 'E', '!', ..] or ['#', 'R', 'E', 'F', '!', ..] => false,
            ['#', '#', '#', ..] hashes when hashes.TrimStart('#') is [',' or ';' or '\t', ..] => false,
            ['#' or '%', ',' or ';', ..] => false,
            ['#' or '%' or '!', ..] or ['/', '/', ..] => true,
            _ => false,
        };

    /// <summary>Whether the first cell could be the name of a sample, such as #1.</summary>
    public static bool StartsWithId(ReadOnlySpan<char> line) => SampleId().IsMatch(line);

    /// <summary>Up to the last that is not empty.</summary>
    public ReadOnlySpan<CsvCell> CellsOf(int index) => CollectionsMarshal.AsSpan(cells)[records[index].Cells];

    public string TextOf(int index) => text[records[index].Characters].TrimEnd('\n');

    public string[] Split(int index) => Separator.Split(TextOf(index));

    public bool LacksLineEnd(int index) => text[records[index].Characters.End.Value - 1] != '\n';

    /// <summary>NaN, null and their like all have an N. A row of them is a row, and not a gap.</summary>
    private static bool SaysMissing(ReadOnlySpan<char> raw) => raw.ContainsAny('N', 'n');

    /// <summary>Returns how many there are, with the empty ones at the end, which are not kept.</summary>
    private int AddCells(CsvParser parser)
    {
        int first = cells.Count;
        int filled = first;
        for (int field = 0; field < parser.Count; field++)
        {
            budget.CheckEvery(field);
            string content = parser[field];
            if (Separator.IsSpace && content == "#")
            {
                break;
            }

            if (!Separator.IsSpace || content.Length > 0)
            {
                cells.Add(CsvCell.Of(content));
                filled = cells[^1].Form == CellForm.Empty ? filled : cells.Count;
            }
        }

        int count = cells.Count - first;
        CollectionsMarshal.SetCount(cells, filled);
        return count;
    }

    /// <summary>A quoted cell may hold several lines, but a stray quote must not swallow rows.</summary>
    private void RequireSoundQuotes(ReadOnlySpan<char> raw, int line)
    {
        var record = raw.TrimEnd('\n');
        int lineEnd = record.IndexOf('\n');
        if (lineEnd < 0)
        {
            return;
        }

        var rest = record[(lineEnd + 1)..];
        foreach (var range in rest.Split('\n'))
        {
            budget.Check();
            var inner = rest[range];
            int quote = inner.IndexOf('"');
            if (HoldsNumbers(quote < 0 ? inner : inner[..quote]) || !rest.Contains('"'))
            {
                throw new CsvException(
                    "syntax",
                    $"A quote in line {line} is not closed there, and takes in the rows below. Close or remove it."
                );
            }
        }
    }

    private bool HoldsNumbers(ReadOnlySpan<char> line)
    {
        int numbers = 0;
        foreach (var range in line.Split(Separator.Mark))
        {
            numbers += CsvCell.Of(line[range].ToString()).IsNumber ? 1 : 0;
        }

        return numbers > 1;
    }

    [GeneratedRegex(@"^#[0-9]+[A-Za-z]?([,;|\t]| +[-+.0-9])")]
    private static partial Regex SampleId();

    [GeneratedRegex(@"^[ ""]*[-+\u2212]?[.,]?[0-9]", RegexOptions.Multiline)]
    private static partial Regex LeadingNumber();
}
