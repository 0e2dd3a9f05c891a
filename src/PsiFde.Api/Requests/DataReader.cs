using System.Globalization;
using System.Runtime.InteropServices;
using System.Text;
using System.Text.Json;
using PsiFde.Engine;

namespace PsiFde.Api.Requests;

/// <summary>Reads the field data.</summary>
internal static class DataReader
{
    /// <summary>A message shows less of a cell than this.</summary>
    private const int LongestShown = 256;

    private static readonly string[] EmptyCells = ["", "NaN", "NA", "#N/A"];

    /// <summary>The table of a request, which the field holds, or the uploaded file, or neither.</summary>
    public static DataSpec? Read(Field? data, string? upload)
    {
        var spec = data is { } field ? Read(field) : null;
        if (upload is null)
        {
            return spec;
        }

        if (spec is { Csv: not null } or { Columns: not null })
        {
            string given = spec.Csv is null ? "columns" : "csv";
            data!.Value.Fail<object>(
                "repeated",
                $"There are two tables: {given} in the JSON, and the uploaded file. Keep one of the two."
            );
            return spec;
        }

        return (spec ?? new()) with
        {
            Csv = upload,
        };
    }

    public static DataSpec Read(Field data)
    {
        var fields = data.Object("columns", "csv", "names", "interpolation");
        return new()
        {
            Columns = fields["columns"]?.Map(Column),
            Csv = fields["csv"]?.Verbatim(),
            Names = fields["names"]?.Map(Choice),
            Interpolation = fields["interpolation"]?.Text(),
        };
    }

    private static ColumnChoice Choice(Field choice) =>
        choice.Json.ValueKind switch
        {
            JsonValueKind.String => (ColumnChoice)(choice.Text() ?? ""),
            JsonValueKind.Number => choice.Whole() ?? 1,
            _ => choice.Fail<int?>("type", "This must be a header in quotes, or a column's number from 1.") ?? 1,
        };

    /// <summary>What is no number is a fault only if the column is used, which the engine knows.</summary>
    private static DataColumn Column(Field column)
    {
        if (column.Json.ValueKind != JsonValueKind.Array)
        {
            column.Fail<object>("type", "A column must be a list in square brackets, such as [0, 0.5, null].");
            return new([]);
        }

        double[] values = new double[column.Json.GetArrayLength()];
        (int Index, string Text)? firstText = null;
        int row = 0;
        foreach (var cell in column.Json.EnumerateArray())
        {
            double? value = ValueOf(cell);
            if (value is null)
            {
                firstText ??= (row, Shown(cell));
            }

            values[row++] = value ?? double.NaN;
        }

        return new(values) { FirstText = firstText };
    }

    /// <summary>NaN for an empty cell, and null for one that holds anything but a finite number.</summary>
    private static double? ValueOf(JsonElement cell) =>
        cell.ValueKind switch
        {
            JsonValueKind.Number when cell.TryGetDouble(out double value) && double.IsFinite(value) => value,
            JsonValueKind.Null => double.NaN,
            JsonValueKind.String => ValueOfText(cell),
            _ => null,
        };

    private static double? ValueOfText(JsonElement cell)
    {
        var raw = JsonMarshal.GetRawUtf8Value(cell)[1..^1];
        if (!Ascii.IsValid(raw) || raw.Contains((byte)'\\'))
        {
            raw = Encoding.UTF8.GetBytes(new Field(cell, "", []).Text() ?? "?");
        }

        var text = raw[Ascii.Trim(raw)];
        foreach (string empty in EmptyCells)
        {
            if (Ascii.EqualsIgnoreCase(text, empty))
            {
                return double.NaN;
            }
        }

        bool isNumber = double.TryParse(text, NumberStyles.Float, CultureInfo.InvariantCulture, out double value);
        return isNumber && double.IsFinite(value) ? value : null;
    }

    private static string Shown(JsonElement cell)
    {
        var raw = JsonMarshal.GetRawUtf8Value(cell).Trim((byte)'"');
        return Encoding.UTF8.GetString(raw[..Math.Min(raw.Length, LongestShown)]);
    }
}
