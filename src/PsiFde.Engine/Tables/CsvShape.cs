using PsiFde.Engine.Numerics;

namespace PsiFde.Engine.Tables;

/// <summary>Makes sure that each cell of each row is plainly in one column.</summary>
internal sealed class CsvShape
{
    private const string CommaCure =
        "If commas also mark decimals or thousands, put those numbers in quotes or separate the cells by semicolons.";

    private readonly CsvRecords records;
    private readonly CsvBody body;
    private readonly HeaderLine? header;
    private readonly int modelWidth;

    public CsvShape(CsvRecords records, CsvBody body, CsvHeading heading, Budget budget)
    {
        this.records = records;
        this.body = body;
        header = heading.Lines.FirstOrDefault(line => !line.NeedsMatch);
        modelWidth = records.CellsOf(body.Model).Length;
        int named = header is null ? 0 : Array.FindLastIndex(header.Cells, cell => cell is not null) + 1;
        Width = Math.Max(named, modelWidth);
        int expected = Width;
        foreach (int row in body.Rows)
        {
            budget.CheckEvery(row);
            RequireAligned(row, expected);
            Width = Math.Max(Width, records.CellsOf(row).Length);
        }

        RequireSingleTabs(named);
        RequireNoCountingHeader();
        if (header is null && MayHaveDecimalCommas())
        {
            RequireNoNarrowHeader();
            OneColumnDoubt = Width == 2 ? DoubtOfOneColumn() : null;
        }
    }

    public int Width { get; }

    /// <summary>
    /// The fault of lines such as 1,5 under no header, unless the request shows that they are two cells.
    /// </summary>
    public string? OneColumnDoubt { get; }

    private void RequireAligned(int row, int expected)
    {
        int count = records[row].Count;
        int usual = records[body.Model].Count;
        bool isLong = count > usual && records.CellsOf(row).Length > expected && !EndsInRemark(row, expected);

        // Under a header, cells may be left off the end. Between spaces, any of them could be the missing one.
        int least = records.Separator.IsSpace && body.HoldsNumbers(modelWidth - 1) ? usual : body.NumberColumns[^1] + 1;
        bool isShort = count < least && (header is null || records.Separator.IsSpace);
        if (isLong || isShort)
        {
            string cure = records.Separator.Mark switch
            {
                ',' => CommaCure,
                ' ' => "Write NaN for a missing value, and put text with spaces in quotes.",
                _ => "Leave a missing value empty, between its separators.",
            };
            throw new CsvException(
                "count",
                $"The row in line {records[row].Line} has {count} cells, and that in line {records[body.Model].Line} "
                    + $"has {usual}. Give every row the same cells. {cure}"
            );
        }
    }

    /// <summary>Whether a long row has only text to spare, and no number that was pushed out of its column.</summary>
    private bool EndsInRemark(int row, int expected)
    {
        var cells = records.CellsOf(row);
        for (int column = 0; column <= expected; column++)
        {
            if (cells[column].IsNumber && !body.HoldsNumbers(column))
            {
                return false;
            }
        }

        return true;
    }

    /// <summary>Tabs that are repeated to line numbers up would read as empty cells, and move the numbers.</summary>
    private void RequireSingleTabs(int named)
    {
        if (records.Separator is not { Mark: '\t', IsDeclared: false })
        {
            return;
        }

        int filled = Filled(body.Model);
        int headers = header?.Cells.Count(cell => cell is not null) ?? filled;
        if (headers != filled || Width == filled || body.Rows.Exists(row => Filled(row) != filled))
        {
            return;
        }

        int moved = body.Rows.FindIndex(row => records.CellsOf(row).Length != (header is null ? modelWidth : named));
        if (moved >= 0)
        {
            throw new CsvException(
                "syntax",
                $"The tabs in line {records[body.Rows[moved]].Line} may enclose empty cells, or only line the numbers "
                    + $"up. Put one tab between cells, and a header over each column."
            );
        }
    }

    /// <summary>A first line 0,1 may be pandas' header, if the rows below are written in another way.</summary>
    private void RequireNoCountingHeader()
    {
        int first = body.Rows[0];
        if (header is not null || body.Rows.Count < 2 || !CsvHeading.CountsFromZero(records.Split(first)))
        {
            return;
        }

        IEnumerable<CsvCell> Below(int column) =>
            body
                .Rows.Skip(1)
                .Select(row =>
                    records.CellsOf(row) is var cells && column < cells.Length ? cells[column] : CsvCell.Empty
                )
                .Where(cell => cell.IsNumber);
        static bool IsDecimal(CsvCell cell) =>
            cell.Has(CellForm.Point | CellForm.Comma) || !double.IsInteger(cell.Value);
        bool[] isDecimal =
        [
            .. Enumerable.Range(0, Math.Min(2, modelWidth)).Select(column => Below(column).All(IsDecimal)),
        ];
        bool writesPointZero = isDecimal
            .Index()
            .Any(column => column.Item && Below(column.Index).Any(cell => double.IsInteger(cell.Value)));
        bool risesFromZero = Below(0).FirstOrDefault().Value > 0;
        if (Array.TrueForAll(isDecimal, each => each) || writesPointZero || !risesFromZero)
        {
            throw new CsvException(
                "syntax",
                $"The numbers in line {records[first].Line} may be a row, or the header that pandas gives to columns "
                    + $"with no names. For a header, remove the line or give \"0\" and \"1\" in quotes in data.names. "
                    + $"For a row, write 0.0 for its 0."
            );
        }
    }

    private int Filled(int row)
    {
        int filled = 0;
        foreach (var cell in records.CellsOf(row))
        {
            filled += cell.Form == CellForm.Empty ? 0 : 1;
        }

        return filled;
    }

    /// <summary>Whether commas separate the cells, and no number shows a decimal mark of its own.</summary>
    private bool MayHaveDecimalCommas()
    {
        if (records.Separator is not { Mark: ',', IsDeclared: false })
        {
            return false;
        }

        foreach (int row in body.Rows)
        {
            foreach (var cell in records.CellsOf(row))
            {
                if (cell.Has(CellForm.Point | CellForm.Comma))
                {
                    return false;
                }
            }
        }

        return true;
    }

    private void RequireNoNarrowHeader()
    {
        int above = body.Rows[0] - 1;
        if (above >= 0 && records[above].Count is > 1 and var count && count < modelWidth)
        {
            throw new CsvException(
                "syntax",
                $"The header in line {records[above].Line} has {count} cells, and the row in line "
                    + $"{records[body.Model].Line} has {modelWidth}. Give each column a header. {CommaCure}"
            );
        }
    }

    private string DoubtOfOneColumn() =>
        FormattableString.Invariant($"The row in line {records[body.Model].Line} may be two numbers, or one with ")
        + "a decimal comma. Start the file with the line sep=, for two, or sep=; for one.";
}
