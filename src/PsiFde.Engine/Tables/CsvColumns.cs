using PsiFde.Engine.Numerics;
using static System.FormattableString;

namespace PsiFde.Engine.Tables;

/// <summary>Gathers the cells of the rows into columns, and settles what 1,234 and 1.234 mean in each.</summary>
internal sealed class CsvColumns
{
    /// <summary>Keeps memory linear where a few very long rows stand among many short ones.</summary>
    private const int MostCellsPerCharacter = 8;

    private const CellForm Marks = CellForm.Point | CellForm.Comma;

    private readonly CsvRecords records;
    private readonly Evidence[] evidence;
    private readonly CellForm marksInFile;

    /// <summary>The record that a message last quoted, so that a row full of text is split only once.</summary>
    private (int Index, string[] Cells) quoted = (-1, []);

    private CsvColumns(CsvRecords records, CsvBody body, int width, Budget budget)
    {
        this.records = records;
        evidence = new Evidence[width];
        foreach (int row in body.Rows)
        {
            budget.CheckEvery(row);
            var cells = records.CellsOf(row);
            for (int column = 0; column < cells.Length; column++)
            {
                evidence[column].Add(cells[column]);
            }
        }

        marksInFile = evidence.Aggregate(CellForm.Empty, (marks, column) => marks | (column.Sure & Marks));
    }

    /// <summary>The columns, without headers.</summary>
    public static SheetColumn[] Of(CsvRecords records, CsvBody body, int width, Budget budget) =>
        new CsvColumns(records, body, width, budget).Gather(body.Rows, budget);

    private static double[] Blank(int rows)
    {
        double[] values = GC.AllocateUninitializedArray<double>(rows);
        Array.Fill(values, double.NaN);
        return values;
    }

    private SheetColumn[] Gather(List<int> rows, Budget budget)
    {
        RequireRoom(rows, budget);
        double[] blank = Blank(rows.Count);
        double[][] values = Array.ConvertAll(evidence, column => column.HasNumbers ? Blank(rows.Count) : blank);
        var faults = new TextCell?[evidence.Length];
        for (int row = 0; row < rows.Count; row++)
        {
            budget.CheckEvery(row);
            var cells = records.CellsOf(rows[row]);
            for (int column = 0; column < cells.Length; column++)
            {
                var cell = cells[column];
                if (cell.IsNumber && ValueOf(cell, evidence[column]) is { } value)
                {
                    values[column][row] = value;
                }
                else if (cell.Form != CellForm.Empty)
                {
                    faults[column] ??= Fault(rows[row], column, cell);
                }
            }
        }

        return [.. values.Select((column, index) => new SheetColumn(null, column, faults[index]))];
    }

    private void RequireRoom(List<int> rows, Budget budget)
    {
        double cells = (double)rows.Count * evidence.Count(column => column.HasNumbers);
        if (cells > (double)MostCellsPerCharacter * records.Characters)
        {
            int longest = rows.MaxBy(row => records[row].Count);
            throw new CsvException(
                "count",
                $"The row in line {records[longest].Line} has {records[longest].Count} cells, and most have far "
                    + $"fewer. Remove the columns that are not needed."
            );
        }

        budget.Require(cells, "The table");
    }

    /// <summary>Null if the number can be read in two ways.</summary>
    private double? ValueOf(CsvCell cell, Evidence column)
    {
        if (cell.Has(CellForm.Percent) && column.HasBareNumbers)
        {
            return null;
        }

        if (!cell.Has(CellForm.Doubtful))
        {
            return cell.Value;
        }

        var mark = cell.Form & Marks;
        if (IsDecimalMark(mark, column))
        {
            return cell.Value;
        }

        return SeparatesThousands(mark, column) && !cell.Has(CellForm.Percent) ? Math.Round(1000 * cell.Value) : null;
    }

    /// <summary>The column decides, or else the file. A point needs no proof, except between semicolons.</summary>
    private bool IsDecimalMark(CellForm mark, Evidence column)
    {
        var shown = (column.Sure & Marks) != 0 ? column.Sure & Marks : marksInFile;
        return shown == mark || (shown == 0 && mark == CellForm.Point && records.Separator.Mark != ';');
    }

    /// <summary>It takes the other mark for decimals, and a sign that the column is written with thousands.</summary>
    private bool SeparatesThousands(CellForm mark, Evidence column)
    {
        var other = Marks & ~mark;
        if ((column.Sure & Marks) != 0)
        {
            return (column.Sure & Marks) == other && (column.Sure & CellForm.Grouped) != 0;
        }

        bool isQuotedAmongCommas = mark == CellForm.Comma && records.Separator.Mark == ',';
        return marksInFile == other && (column.HasWholeNumbers || isQuotedAmongCommas);
    }

    private TextCell Fault(int index, int column, CsvCell cell)
    {
        quoted = quoted.Index == index ? quoted : (index, records.Split(index));
        var fault = new TextCell(Invariant($"line {records[index].Line}"), quoted.Cells[column]);
        if (cell.IsText)
        {
            return fault;
        }

        return fault with
        {
            Cure =
                cell.Has(CellForm.Percent) && evidence[column].HasBareNumbers
                    ? "Other numbers there have no percent sign. Write it after all of them, or after none."
                    : "Its mark may stand before decimals or between thousands. Save the numbers without separators "
                        + "of thousands, or with a fourth decimal.",
        };
    }

    /// <summary>What the numbers of one column show about how it is written.</summary>
    private struct Evidence
    {
        /// <summary>The forms of the numbers that can be read in only one way.</summary>
        public CellForm Sure { get; private set; }

        public bool HasNumbers { get; private set; }

        /// <summary>Whether some number other than 0 has no percent sign.</summary>
        public bool HasBareNumbers { get; private set; }

        /// <summary>Whether some number other than 0 has no mark, and is too small to need one for thousands.</summary>
        public bool HasWholeNumbers { get; private set; }

        public void Add(CsvCell cell)
        {
            if (!cell.IsNumber)
            {
                return;
            }

            HasNumbers = true;
            HasBareNumbers |= cell.Value != 0 && !cell.Has(CellForm.Percent);
            HasWholeNumbers |= cell.Form == CellForm.Number && Math.Abs(cell.Value) is > 0 and < 1000;
            Sure |= cell.Has(CellForm.Doubtful) ? CellForm.Empty : cell.Form;
        }
    }
}
