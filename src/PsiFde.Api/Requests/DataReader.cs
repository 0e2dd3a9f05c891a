using System.Text.Json;
using PsiFde.Engine;

namespace PsiFde.Api.Requests;

/// <summary>Reads the field data.</summary>
internal static class DataReader
{
    public static DataSpec Read(Field data)
    {
        var fields = data.Object("columns", "csv", "names", "interpolation");
        return new()
        {
            Columns = fields["columns"]?.Map(Column),
            Csv = fields["csv"]?.Text(),
            Names = fields["names"]?.Map(Choice),
            Interpolation = fields["interpolation"]?.Text(),
        };
    }

    private static ColumnChoice Choice(Field choice) =>
        choice.Json.ValueKind == JsonValueKind.String ? (ColumnChoice)(choice.Text() ?? "") : choice.Whole() ?? 1;

    private static DataColumn Column(Field column) =>
        column.List(cell => cell.Json.ValueKind == JsonValueKind.Null ? double.NaN : cell.Number() ?? 0) ?? [];
}
