using PsiFde.Engine.Language;
using PsiFde.Engine.Numerics;

namespace PsiFde.Engine.Tables;

/// <summary>The table of one request, and the use that its names make of the columns.</summary>
internal sealed class Table : IColumns
{
    public const string PointsRole = "points";
    public const string InputRole = "input";
    public const string ObservationRole = "observation";

    private readonly Sheet sheet;
    private readonly Headers headers;
    private readonly Declarations declared;
    private readonly string interpolation;
    private readonly OrderedDictionary<string, Use> uses = [];
    private readonly Dictionary<string, Interpolant?> inputs = [];

    /// <summary>The column of the variable, or null after a fault.</summary>
    private readonly double[]? points;

    /// <summary>As they were when so many columns were in use.</summary>
    private (int Uses, double[]? Points) usedPoints;

    public Table(Sheet sheet, DataSpec spec, string interpolation, Declarations declared)
    {
        this.sheet = sheet;
        this.declared = declared;
        this.interpolation = interpolation;
        headers = new(sheet, spec.Names, Faults);
        points = Column(declared.Variable, PointsRole);
        if (!uses.ContainsKey(declared.Variable) && !headers.IsChosen(declared.Variable))
        {
            Faults.Add(
                "data",
                "missing",
                $"No column is named like the variable, '{declared.Variable}'. {headers.Listing} Say which holds the "
                    + $"points in data.names, as in {{\"{declared.Variable}\": 1}}, or set variable."
            );
        }
    }

    /// <summary>The point of each row, or NaN where it has none. Empty after a fault.</summary>
    public double[] Points => points ?? [];

    public Sheet Sheet => sheet;

    public List<Warning> Warnings { get; } = [];

    public IEnumerable<string> Names => headers.Own;

    /// <summary>A sentence that says what columns there are.</summary>
    public string Listing => headers.Listing;

    /// <summary>Each column that has been asked for as a known function.</summary>
    public IEnumerable<(string Name, Interpolant Function)> Inputs =>
        inputs.Where(each => each.Value is not null).Select(each => (each.Key, each.Value!));

    private FaultList Faults => declared.Faults;

    public bool IsChosen(string name) => headers.IsChosen(name);

    public bool Has(string name) => uses.ContainsKey(name) || headers.IsChosen(name) || IndexOf(name) is not null;

    public Interpolant? Input(string name)
    {
        if (!inputs.TryGetValue(name, out var function))
        {
            function = Column(name, InputRole) is { } values && points is not null ? Interpolate(name, values) : null;
            inputs[name] = function;
        }

        return function;
    }

    /// <summary>The cells of a name's column, or null if it has none or holds text. It is then in use.</summary>
    public double[]? Column(string name, string role)
    {
        string canonical = Language.Names.Canonical(name.Trim());
        if (IndexOf(canonical) is not { } index)
        {
            return null;
        }

        var column = sheet.Columns[index];
        uses.TryAdd(canonical, new(name.Trim(), index, role));
        if (column.FirstText is (var place, var text) cell)
        {
            Faults.Add(
                sheet.Path,
                "type",
                $"Column {index + 1}, which is '{name}', holds '{Language.Names.Shorten(text)}' in {place}. "
                    + $"{cell.Cure}"
            );
            return null;
        }

        return column.Values;
    }

    /// <summary>In rising order, the points at which a column in use has a value; all, if no other is in use.</summary>
    public double[] UsedPoints()
    {
        double[][] used =
        [
            .. uses.Values.Where(use => use.Role != PointsRole).Select(use => sheet.Columns[use.Index].Values),
        ];
        if (usedPoints.Uses == uses.Count && usedPoints.Points is { } known)
        {
            return known;
        }

        List<double> found = new(Points.Length);
        for (int row = 0; row < Points.Length; row++)
        {
            if (double.IsFinite(Points[row]) && (used.Length == 0 || HasValue(used, row)))
            {
                found.Add(Points[row]);
            }
        }

        usedPoints = (uses.Count, Spacing.RisingAndDistinct(found));
        return usedPoints.Points;
    }

    /// <summary>The observations within [a, b] are part of it.</summary>
    public DataReport Report(double a, double b)
    {
        var observed = uses.Values.Where(use => use.Role == ObservationRole).ToArray();
        return new()
        {
            Columns = [.. uses.Values.Select(MatchOf)],
            Rows = sheet.Rows,
            Skipped = sheet.Skipped,
            Domain = [a, b],
            Observations =
                observed.Length == 0 ? null : observed.ToDictionary(use => use.Name, use => ObservationOf(use, a, b)),
        };
    }

    /// <summary>The rows in which a column has a value and the point lies in [a, b].</summary>
    public int[] RowsWithin(double[] values, double a, double b) =>
        [
            .. Enumerable
                .Range(0, Points.Length)
                .Where(row => Points[row] >= a && Points[row] <= b && !double.IsNaN(values[row])),
        ];

    private static bool HasValue(double[][] columns, int row)
    {
        foreach (double[] column in columns)
        {
            if (!double.IsNaN(column[row]))
            {
                return true;
            }
        }

        return false;
    }

    private int? IndexOf(string name) =>
        uses.TryGetValue(name, out var use)
            ? use.Index
            : headers.Of(name, header => declared.Contains(header) || uses.ContainsKey(header));

    private Interpolant? Interpolate(string name, double[] values)
    {
        var knots = Knots.Of(Points, values);
        if (knots.Count < 2)
        {
            Faults.Add(
                sheet.Path,
                "count",
                $"'{name}' needs values at two points or more to be a function, and has {knots.Count}. "
                    + $"Add rows, or make it a parameter."
            );
            return null;
        }

        if (knots.FirstCrowded is { } x)
        {
            Warnings.Add(
                Warning.Of(
                    "suspicious",
                    $"{sheet.Path}: '{name}' has more than two values at {declared.Variable} = {x}. It jumps from the "
                        + $"first to the last, and the others are left out. Save the points with more digits.",
                    x
                )
            );
        }

        return Interpolation.Of(knots, interpolation);
    }

    private ColumnMatch MatchOf(Use use) =>
        new()
        {
            Name = use.Name,
            Header = sheet.Columns[use.Index].Header,
            Number = use.Index + 1,
            Role = use.Role,
            Missing = sheet.Columns[use.Index].Values.Count(double.IsNaN),
        };

    private Observation ObservationOf(Use use, double a, double b)
    {
        double[] values = sheet.Columns[use.Index].Values;
        int[] rows = RowsWithin(values, a, b);
        return new()
        {
            X = Array.ConvertAll(rows, row => Points[row]),
            Values = Array.ConvertAll(rows, row => values[row]),
        };
    }

    /// <summary>A name as it was written, its column, and what that is for.</summary>
    private sealed record Use(string Name, int Index, string Role);
}
