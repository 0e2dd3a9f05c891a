using System.Globalization;

namespace PsiFde.Engine;

/// <summary>
/// A table of measurements, as columns or as CSV. The column named like the variable holds the points. One named like
/// an unknown or an output is an observation, and any other is a known function.
/// </summary>
public sealed record DataSpec
{
    /// <summary>The columns by their headers, all of one length. A missing cell is null in JSON.</summary>
    public IReadOnlyDictionary<string, DataColumn>? Columns { get; init; }

    /// <summary>The text of a file, as an instrument or a spreadsheet saves it.</summary>
    public string? Csv { get; init; }

    /// <summary>
    /// For a name in the problem, the header of its column or its number from 1. Any other header is its own name.
    /// </summary>
    public IReadOnlyDictionary<string, ColumnChoice>? Names { get; init; }

    /// <summary>What a known function does between rows: linear, step, pchip or spline. By default, linear.</summary>
    public string? Interpolation { get; init; }
}

/// <summary>The cells of one column.</summary>
public sealed class DataColumn
{
    /// <summary>Creates a column. It is not copied, and must not change during a solve.</summary>
    /// <param name="values">The numbers. NaN is a missing cell.</param>
    public DataColumn(double[] values) => Values = values;

    /// <summary>The first cell that holds text, if any does. Such a column may be in a table but not be used.</summary>
    public (int Index, string Text)? FirstText { get; init; }

    internal double[] Values { get; }

    /// <summary>A column of these numbers.</summary>
    public static implicit operator DataColumn(double[] values) => new(values);
}

/// <summary>A column, by its header or by its number from 1.</summary>
public sealed record ColumnChoice
{
    private ColumnChoice() { }

    internal string? Header { get; private init; }

    internal int? Number { get; private init; }

    /// <summary>The column with this header.</summary>
    public static implicit operator ColumnChoice(string header) => new() { Header = header };

    /// <summary>The column with this number.</summary>
    public static implicit operator ColumnChoice(int number) => new() { Number = number };

    /// <summary>The header, or the number.</summary>
    public override string ToString() => Header ?? Number?.ToString(CultureInfo.InvariantCulture) ?? "";
}
