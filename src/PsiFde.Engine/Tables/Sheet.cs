using PsiFde.Engine.Language;

namespace PsiFde.Engine.Tables;

/// <summary>A cell that holds neither a finite number nor a sign that it is empty.</summary>
/// <param name="Place">Where it is, in words: "line 4" or "row 3".</param>
/// <param name="Text">What it holds.</param>
internal sealed record TextCell(string Place, string Text);

/// <summary>One column of a <see cref="Sheet"/>.</summary>
/// <param name="Header">Trimmed, or null if it has none.</param>
/// <param name="Values">One for each row, and NaN where a cell is empty or holds text.</param>
/// <param name="FirstText">A fault only if the column is used.</param>
internal sealed record SheetColumn(string? Header, double[] Values, TextCell? FirstText);

/// <summary>The cells of a table, before any name is given to a column. It is never changed once it is read.</summary>
/// <param name="Path">The field that it came from.</param>
/// <param name="Columns">At least one, all of one length.</param>
/// <param name="Skipped">The lines of a file that hold something but are neither its header nor a row.</param>
internal sealed record Sheet(string Path, SheetColumn[] Columns, int[] Skipped)
{
    public int Rows => Columns[0].Values.Length;

    /// <summary>Returns null after a fault.</summary>
    public static Sheet? OfColumns(IReadOnlyDictionary<string, DataColumn> given, FaultList faults)
    {
        const string Path = "data.columns";
        SheetColumn[] columns = [.. given.Select(each => ColumnOf(each.Key, each.Value))];
        if (columns.Length == 0)
        {
            faults.Add(Path, "count", $"There is no column. Give them as in {{\"x\": [0, 1], \"f\": [2, 3]}}.");
            return null;
        }

        var first = columns[0];
        if (Array.Find(columns, column => column.Values.Length != first.Values.Length) is { } other)
        {
            faults.Add(
                Path,
                "count",
                $"'{Names.Shorten(first.Header!)}' has {first.Values.Length} cells and "
                    + $"'{Names.Shorten(other.Header!)}' has {other.Values.Length}. "
                    + $"Make all columns equally long, with null where a value is missing."
            );
            return null;
        }

        return new(Path, columns, []);
    }

    private static SheetColumn ColumnOf(string header, DataColumn column)
    {
        int infinite = Array.FindIndex(column.Values, double.IsInfinity);
        var firstText = column.FirstText ?? (infinite < 0 ? null : (infinite, "Infinity"));
        var cell = firstText is var (index, text)
            ? new TextCell(FormattableString.Invariant($"row {index + 1}"), text)
            : null;
        return new(header.Trim(), column.Values, cell);
    }
}
