using System.Text.Json;
using PsiFde.Engine;

namespace PsiFde.Api.Requests;

/// <summary>Reads the field data.</summary>
internal static class DataReader
{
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

    /// <summary>The cells have been read already, by <see cref="JsonColumns"/>.</summary>
    private static DataColumn Column(Field column) =>
        column.Json.ValueKind == JsonValueKind.Array
            ? column.Columns[column.Json[0].GetInt32()]
            : column.Fail<double[]>("type", "A column must be a list in square brackets, such as [0, 0.5, null].")
                ?? [];
}
