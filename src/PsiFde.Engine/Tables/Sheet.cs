using PsiFde.Engine.Language;

namespace PsiFde.Engine.Tables;

/// <summary>A cell that holds neither a finite number nor a sign that it is empty.</summary>
/// <param name="Place">Where it is, in words: "line 4" or "row 3".</param>
/// <param name="Text">What it holds.</param>
internal sealed record TextCell(string Place, string Text)
{
    public string Cure { get; init; } = "Write a finite number there, or leave the cell empty.";
}

/// <summary>A line of a file that could be its header.</summary>
/// <param name="Line">From 1.</param>
/// <param name="Cells">Trimmed, and null where empty.</param>
/// <param name="NeedsMatch">Whether it is the header only if the request asks for one of its cells.</param>
internal sealed record HeaderLine(int Line, string?[] Cells, bool NeedsMatch)
{
    /// <summary>Whether it starts over the second column, as R writes it.</summary>
    public bool OmitsRowNames { get; init; }
}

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

    /// <summary>The lines that <see cref="HeadedBy"/> chooses from, the likeliest first.</summary>
    public HeaderLine[] HeaderLines { get; init; } = [];

    /// <summary>A sentence for a user who expected headers.</summary>
    public string? WhyNoHeaders { get; init; }

    /// <summary>The fault of a file that may have only one column, unless a name is given to its second.</summary>
    public string? IfSecondIsUnused { get; init; }

    /// <summary>The line of a header that omits the row names, so that columns can be counted in two ways.</summary>
    public int? ShortHeaderLine { get; init; }

    /// <summary>The headers that a request needs for certain.</summary>
    public static HashSet<string> Wanted(string variable, IReadOnlyDictionary<string, ColumnChoice>? names)
    {
        var asked = names?.Values.Select(choice => choice.Header?.Trim()).OfType<string>() ?? [];
        return new(
            names?.ContainsKey(variable) == true ? asked : asked.Append(variable),
            StringComparer.OrdinalIgnoreCase
        );
    }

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

    /// <summary>
    /// The sheet under the line that has most of the headers that the request asks for. Nothing in a file tells a
    /// header for certain from the notes above it and the units below.
    /// </summary>
    public Sheet HeadedBy(string variable, IReadOnlyDictionary<string, ColumnChoice>? names)
    {
        var wanted = Wanted(variable, names);
        int Matches(HeaderLine line) => line.Cells.OfType<string>().Where(wanted.Contains).Distinct().Count();
        if (HeaderLines.Where(line => !line.NeedsMatch || Matches(line) > 0).MaxBy(Matches) is not { } header)
        {
            return this;
        }

        return new(
            Path,
            [.. Columns.Select((column, index) => column with { Header = header.Cells.ElementAtOrDefault(index) })],
            Array.FindAll(Skipped, line => line != header.Line)
        )
        {
            ShortHeaderLine = header.OmitsRowNames ? header.Line : null,
        };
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
