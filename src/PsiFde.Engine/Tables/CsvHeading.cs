using System.Globalization;
using System.Text.RegularExpressions;
using PsiFde.Engine.Numerics;

namespace PsiFde.Engine.Tables;

/// <summary>Finds the lines above the rows that could be their header: those with a cell for each column.</summary>
internal sealed partial class CsvHeading
{
    /// <summary>Room under a header for units, comments and rules.</summary>
    private const int MostLinesAbove = 8;

    private readonly CsvRecords records;
    private readonly CsvBody body;
    private readonly Budget budget;

    /// <summary>The cells of the model, and those of them up to its last number.</summary>
    private readonly int width;
    private readonly int leastWidth;

    public CsvHeading(CsvRecords records, CsvBody body, Budget budget)
    {
        this.budget = budget;
        this.records = records;
        this.body = body;
        width = records.Separator.IsSpace ? records[body.Model].Count : records.CellsOf(body.Model).Length;
        leastWidth = body.NumberColumns[^1] + 1;

        int first = body.Rows[0];
        int top = Math.Max(first - MostLinesAbove, records.Separator.IsDeclared ? 1 : 0);
        var above = Enumerable.Range(top, Math.Max(first - top, 0)).Reverse();
        Lines = [.. above.Select(Fit).OfType<HeaderLine>().OrderBy(line => LooksLikeUnits(line.Cells))];
        if (Lines.All(line => line.NeedsMatch) && first > top)
        {
            Misfit =
                FormattableString.Invariant(
                    $"Line {records[first - 1].Line} is not taken as a header, which needs a name for each of the "
                ) + FormattableString.Invariant($"{width} columns.");
        }
    }

    /// <summary>The likeliest first: the nearest to the rows, but a row of units last.</summary>
    public HeaderLine[] Lines { get; }

    /// <summary>A sentence on the line above the rows, if there is one and yet no header.</summary>
    public string? Misfit { get; }

    /// <summary>The header 0,1,2, which pandas writes over columns that have no names.</summary>
    public static bool CountsFromZero(string[] cells) =>
        cells.Length > 1 && cells.Index().All(cell => cell.Item == cell.Index.ToString(CultureInfo.InvariantCulture));

    private static bool LooksLikeUnits(string?[] cells) => cells.All(cell => cell is null || Unit().IsMatch(cell));

    private HeaderLine? Fit(int index)
    {
        string text = records.TextOf(index);
        string[]? written = Splits(text, records[index].IsComment)
            .FirstOrDefault(each => OmitsRowNames(each, index) || Fits(each));
        bool omitsRowNames = written is not null && OmitsRowNames(written, index);
        string[]? cells = omitsRowNames ? ["", .. written!] : written;
        if (cells is null || cells.Count(cell => cell.Length > 0) < Math.Min(2, width) || Rule().IsMatch(text))
        {
            return null;
        }

        // With a number in it, or far from the rows, it is as likely to be a note or a faulty row.
        bool isNear = Enumerable.Range(index + 1, body.Rows[0] - index - 1).All(IsPartOfHeading);
        bool needsMatch = !isNear || cells.Any(cell => CsvCell.Of(cell).IsNumber);

        // Between spaces, a title may by chance have a word for each column but a count.
        needsMatch |= omitsRowNames && records.Separator.IsSpace && !HasRowNames(written!.Length);
        return new(records[index].Line, [.. cells.Select(cell => cell.Length == 0 ? null : cell)], needsMatch)
        {
            OmitsRowNames = omitsRowNames,
        };
    }

    private bool IsPartOfHeading(int index) =>
        records[index].IsComment || records[index].Count >= leastWidth || Rule().IsMatch(records.TextOf(index));

    /// <summary>The ways to cut a line into headers, the plainest first.</summary>
    private IEnumerable<string[]> Splits(string line, bool isComment)
    {
        string text = isComment ? line.TrimStart(' ', '#', '%', '!', '/') : line;
        string[] cells = records.Separator.Split(text);
        if (isComment && !records.Separator.IsSpace && records.Separator.Split(line).Length == width)
        {
            yield return cells;
        }

        if (!records.Separator.IsSpace)
        {
            yield return isComment && cells is ["", ..] ? cells[1..] : cells;
        }

        if (records.Separator.IsSpace || isComment)
        {
            string[] words = [.. Word().Matches(text).Select(word => word.Value.Trim('"').TrimEnd(','))];
            yield return WideGap().Split(text.Trim()) is var parts && parts.Length == width ? Unquoted(parts) : words;
            yield return words is [[.., ':'], .. var rest] ? rest : words;
            yield return new CsvSeparator(' ').Split(text);
            yield return new CsvSeparator(',').Split(text);
        }
    }

    private static string[] Unquoted(string[] cells) => Array.ConvertAll(cells, cell => cell.Trim('"').TrimEnd(','));

    /// <summary>Whether it is plain which cell is over which column.</summary>
    private bool Fits(string[] cells) => records.Separator.IsSpace ? cells.Length == width : cells.Length >= leastWidth;

    /// <summary>Whether a line has a cell for each column but a first one of row names.</summary>
    private bool OmitsRowNames(string[] cells, int index)
    {
        budget.Check();
        int count = records.Separator.IsSpace ? width : records[body.Model].Count;

        // Between commas, a cell too many is more likely to come of a decimal comma.
        bool mayBeBare =
            index == body.Rows[0] - 1
            && records.Separator.Mark != ','
            && body.Rows.Count > 1
            && cells.Length > 1
            && cells.Length == leastWidth - 1;
        return (cells.Length == width - 1 || cells.Length == count - 1)
            && (HasRowNames(cells.Length) || (mayBeBare && RowsCountFrom(1)));
    }

    private bool RowsCountFrom(int first) =>
        body.Rows.Index().All(row => records.CellsOf(row.Item) is [var cell, ..] && cell.Value == first + row.Index);

    /// <summary>R writes no header over its row names, which are words, or whole numbers in quotes.</summary>
    private bool HasRowNames(int headers)
    {
        var model = records.CellsOf(body.Model);
        string text = records.TextOf(body.Model);
        bool isNumbered = QuotedRowNumber().IsMatch(text) && text.Count('"') < 2 * model.Length;
        return isNumbered
            || (model[0].IsText && headers == leastWidth - 1 && !records.Separator.IsSpace)
            || IsPrinted();
    }

    /// <summary>
    /// R and pandas print a table with its rows counted, under a header that is indented past the count.
    /// </summary>
    private bool IsPrinted()
    {
        int first = body.Rows[0];
        if (
            !records.Separator.IsSpace
            || first == 0
            || !records.TextOf(first - 1).StartsWith("  ", StringComparison.Ordinal)
        )
        {
            return false;
        }

        return records.TextOf(first) is ['0' or '1', ' ', ..] text && RowsCountFrom(text[0] - '0');
    }

    /// <summary>A quoted phrase, or a word with the unit that follows it in brackets.</summary>
    [GeneratedRegex(
        """
            "[^"]*"|\S+( [(\[][^()\[\]]*[)\]])?
            """
    )]
    private static partial Regex Word();

    [GeneratedRegex(" {2,}")]
    private static partial Regex WideGap();

    [GeneratedRegex(@"^[-=_+|,;:#*\s]*$")]
    private static partial Regex Rule();

    [GeneratedRegex("^\"[0-9]+\"")]
    private static partial Regex QuotedRowNumber();

    [GeneratedRegex(
        @"^([(\[].*[)\]]|[-%1]|°.|.+/.+|sec|min|h|deg|rad|a\.u\.|[pnµμumckMG]?(s|m|g|N|Pa|V|A|Hz|K|J|W|Ω|Ohm))$",
        RegexOptions.NonBacktracking
    )]
    private static partial Regex Unit();
}
