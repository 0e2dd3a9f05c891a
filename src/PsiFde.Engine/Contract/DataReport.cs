namespace PsiFde.Engine;

/// <summary>What was read of a table.</summary>
public sealed record DataReport
{
    /// <summary>The columns that are in use.</summary>
    public required IReadOnlyList<ColumnMatch> Columns { get; init; }

    /// <summary>The number of rows.</summary>
    public required int Rows { get; init; }

    /// <summary>
    /// The lines of a file, counted from 1, that hold something but are neither its header nor a row.
    /// </summary>
    public required IReadOnlyList<int> Skipped { get; init; }

    /// <summary>The ends of the domain, which the table gives if the request does not.</summary>
    public required IReadOnlyList<double> Domain { get; init; }

    /// <summary>The measurements of each observed unknown or output, if there are any.</summary>
    public IReadOnlyDictionary<string, Observation>? Observations { get; init; }
}

/// <summary>The column that a name stands for.</summary>
public sealed record ColumnMatch
{
    /// <summary>The name in the problem.</summary>
    public required string Name { get; init; }

    /// <summary>The column's header, if the table has headers.</summary>
    public string? Header { get; init; }

    /// <summary>The column's number, from 1.</summary>
    public required int Number { get; init; }

    /// <summary>One of points, input, observation and sigma.</summary>
    public required string Role { get; init; }

    /// <summary>The number of rows in which its cell is empty.</summary>
    public required int Missing { get; init; }
}

/// <summary>The measurements of one quantity that lie in the domain, in the order of the table.</summary>
public sealed record Observation
{
    /// <summary>Their points.</summary>
    public required IReadOnlyList<double> X { get; init; }

    /// <summary>Their values.</summary>
    public required IReadOnlyList<double> Values { get; init; }
}
