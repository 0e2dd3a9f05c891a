using System.Text.RegularExpressions;
using PsiFde.Engine.Language;
using PsiFde.Engine.Numerics;

namespace PsiFde.Engine.Tables;

/// <summary>
/// Finds the rows among the records. The commonest pattern of numbers and text is the model of a row. The table runs
/// from the first record that is like it to the last, and takes in the faulty rows that touch those.
/// </summary>
internal sealed partial class CsvBody
{
    /// <summary>Notes such as "Range,0,10" start with a label, so a pattern that does not counts for more.</summary>
    private const int WeightWithoutLabel = 8;

    private readonly CsvRecords records;
    private readonly bool[] holdsNumbers;

    public CsvBody(CsvRecords records, Budget budget)
    {
        this.records = records;
        Model = FindModel(budget);
        holdsNumbers = [.. records.CellsOf(Model).ToArray().Select(cell => cell.IsNumber)];
        NumberColumns = [.. Enumerable.Range(0, holdsNumbers.Length).Where(HoldsNumbers)];

        int first = Widen(Enumerable.Range(0, records.Count).First(IsLikeModel), -1);
        int last = Widen(Enumerable.Range(0, records.Count).Reverse().First(IsLikeModel), 1);
        first += first < last && IsNumberedHeader(first) ? 1 : 0;
        while (last > Math.Max(first, Model) && IsSummary(last))
        {
            budget.CheckEvery(last--);
        }

        for (int index = first; index <= last; index++)
        {
            budget.CheckEvery(index);
            if (!records[index].IsComment)
            {
                RequireRow(index);
                Rows.Add(index);
            }
        }

        if (EndsInCutLine())
        {
            Rows.RemoveAt(Rows.Count - 1);
        }
    }

    /// <summary>The index of a typical row among the records.</summary>
    public int Model { get; }

    /// <summary>Where the model has numbers.</summary>
    public int[] NumberColumns { get; }

    /// <summary>The indices of the rows among the records. There is at least one.</summary>
    public List<int> Rows { get; } = [];

    /// <summary>Whether the model has a number in this column.</summary>
    public bool HoldsNumbers(int column) => column < holdsNumbers.Length && holdsNumbers[column];

    /// <summary>The lines of all records that are not rows.</summary>
    public int[] Skipped() =>
        [
            .. Enumerable
                .Range(0, records.Count)
                .Where(index => Rows.BinarySearch(index) < 0)
                .Select(index => records[index].Line),
        ];

    /// <summary>A pattern of several numbers that repeats comes before any other, since notes have one each.</summary>
    private int FindModel(Budget budget)
    {
        Dictionary<long, (int First, int Numbers, long Count)> patterns = [];
        for (int index = 0; index < records.Count; index++)
        {
            budget.CheckEvery(index);
            var (key, numbers) = PatternOf(index);
            if (numbers > 0)
            {
                var seen = patterns.GetValueOrDefault(key, (First: index, Numbers: numbers, Count: 0));
                patterns[key] = seen with { Count = seen.Count + 1 };
            }
        }

        if (patterns.Count == 0)
        {
            throw new CsvException(
                "syntax",
                $"The file has no row of numbers. Give its text, not its name, with a row in each line and with "
                    + $"commas, semicolons, tabs or spaces between the cells."
            );
        }

        return patterns
            .Values.MaxBy(each =>
                (
                    each.Numbers > 1 && each.Count > 1,
                    each.Count * each.Numbers * (records.CellsOf(each.First)[0].IsText ? 1 : WeightWithoutLabel)
                )
            )
            .First;
    }

    /// <summary>A hash of where a record has numbers and text, the same in every run, and how many numbers.</summary>
    private (long Key, int Numbers) PatternOf(int index)
    {
        const long Multiplier = 1_000_003;
        long key = records[index].Count;
        int numbers = 0;
        foreach (var cell in records.CellsOf(index))
        {
            key = unchecked(key * Multiplier + (int)(cell.Form & (CellForm.Number | CellForm.Text)));
            numbers += cell.IsNumber ? 1 : 0;
        }

        return (key, numbers);
    }

    /// <summary>
    /// What a record has where the model has numbers. A label is text that is no attempt at a number.
    /// </summary>
    private (int Numbers, int Texts, bool StartsWithLabel) Compare(int index)
    {
        var cells = records.CellsOf(index);
        int numbers = 0;
        int texts = 0;
        for (int column = 0; column < cells.Length; column++)
        {
            numbers += HoldsNumbers(column) && cells[column].IsNumber ? 1 : 0;
            texts += HoldsNumbers(column) && cells[column].IsText ? 1 : 0;
        }

        int lead = NumberColumns[0];
        bool leadsWithNumber = lead < cells.Length && cells[lead].Has(CellForm.Number | CellForm.Garbled);
        return (numbers, texts, texts > 0 && !leadsWithNumber);
    }

    private bool IsLikeModel(int index) =>
        Compare(index) is (var numbers, 0, _) && numbers >= Math.Min(2, NumberColumns.Length);

    /// <summary>
    /// Moves an end of the table over rows with missing or faulty cells. A blank row ends the latter.
    /// </summary>
    private int Widen(int end, int step)
    {
        for (int next = end + step; next >= 0 && next < records.Count; next += step)
        {
            if (records[next].IsComment)
            {
                continue;
            }

            var (numbers, texts, startsWithLabel) = Compare(next);
            int surplus = records[next].Count - records[Model].Count;
            bool fits = surplus == 0 || (!records.Separator.IsSpace && (surplus > 0 || PatternOf(next).Numbers > 1));
            bool touches = next == end + step && !records[Math.Max(next, end)].FollowsBlank;
            bool isNote = startsWithLabel && !(step < 0 && LiesUnderHeader(next));
            if (!fits || (texts > 0 && (numbers == 0 || isNote || !touches)))
            {
                break;
            }

            end = numbers > 0 ? next : end;
        }

        return end;
    }

    /// <summary>Whether a record with numbers comes right after a line of names. A 1 may be a unit.</summary>
    private bool LiesUnderHeader(int index) =>
        index > 0
        && !records[index].FollowsBlank
        && Compare(index - 1).Texts == NumberColumns.Length
        && records.CellsOf(index).ToArray().Any(cell => cell.IsNumber && cell.Value != 1);

    /// <summary>The line ",0,1", which pandas writes over an index and columns that have no names.</summary>
    private bool IsNumberedHeader(int index) =>
        records.CellsOf(index) is [{ Form: CellForm.Empty }, _, _, ..] cells
        && HoldsNumbers(0)
        && !records[index + 1].IsComment
        && cells[1..].ToArray().Index().All(each => each.Item == new CsvCell(CellForm.Number, each.Index));

    /// <summary>A total under a column of labels has the pattern of a row.</summary>
    private bool IsSummary(int index) =>
        records[index].IsComment
        || (records.CellsOf(index) is [{ IsText: true }, ..] && Summary().IsMatch(records.Split(index)[0]));

    private void RequireRow(int index)
    {
        if (Compare(index) is (0, > 0, _) && !IsRowOfFaults(index))
        {
            throw new CsvException(
                "syntax",
                $"There is text among the numbers in line {records[index].Line}: "
                    + $"'{Names.Shorten(records.TextOf(index).Trim())}'. Remove it, or start it with #. "
                    + $"If it starts another table, keep only one in the file."
            );
        }
    }

    /// <summary>Whether a record with no number where the model has them still has one elsewhere.</summary>
    private bool IsRowOfFaults(int index) =>
        records[index].Count == records[Model].Count && PatternOf(index).Numbers > 0;

    /// <summary>A last line that is the only short one and has no end may have been cut within a number.</summary>
    private bool EndsInCutLine() =>
        Rows.Count > 1
        && records.LacksLineEnd(Rows[^1])
        && records[Rows[^1]].Count < holdsNumbers.Length
        && Rows.Count(row => records[row].Count < holdsNumbers.Length) == 1;

    [GeneratedRegex(
        @"^((grand )?totals?|sum|mean|average|avg|median|min(imum)?|max(imum)?|std|stdev|sd|count):?$",
        RegexOptions.IgnoreCase
    )]
    private static partial Regex Summary();
}
