using System.Buffers;
using System.Globalization;
using System.Text;
using System.Text.Json;
using PsiFde.Engine;

namespace PsiFde.Api.Requests;

/// <summary>
/// Reads the columns of tables straight from UTF-8. A JsonDocument would take 12 bytes and more for each cell, from a
/// pool that keeps them after the request.
/// </summary>
internal static class JsonColumns
{
    /// <summary>A message shows less of a cell than this.</summary>
    private const int LongestShown = 256;

    private static readonly string[] EmptyCells = ["", "NaN", "NA", "#N/A"];
    private static readonly string[] FieldName = ["columns"];

    /// <summary>In the JSON that is left, the kth list inside any object named columns has become [k].</summary>
    /// <exception cref="JsonException">The text is not JSON.</exception>
    public static (ReadOnlyMemory<byte> Left, List<DataColumn> Columns) Lift(
        ReadOnlyMemory<byte> json,
        JsonReaderOptions options
    )
    {
        var reader = new Utf8JsonReader(json.Span, options);
        List<DataColumn> columns = [];
        ArrayBufferWriter<byte> left = new();
        int copied = 0;
        while (reader.Read())
        {
            if (!NamesColumns(reader))
            {
                continue;
            }

            reader.Read();
            while (reader.Read() && reader.TokenType == JsonTokenType.PropertyName && reader.Read())
            {
                if (reader.TokenType != JsonTokenType.StartArray)
                {
                    reader.Skip();
                    continue;
                }

                left.Write(json.Span[copied..(int)reader.TokenStartIndex]);
                left.Write(Encoding.UTF8.GetBytes(FormattableString.Invariant($"[{columns.Count}]")));
                columns.Add(Column(ref reader, json.Span));
                copied = (int)reader.BytesConsumed;
            }
        }

        if (columns.Count == 0)
        {
            return (json, columns);
        }

        left.Write(json.Span[copied..]);
        return (left.WrittenMemory, columns);
    }

    /// <summary>The reader is a copy, which looks ahead for an object.</summary>
    private static bool NamesColumns(Utf8JsonReader reader)
    {
        if (reader.TokenType != JsonTokenType.PropertyName)
        {
            return false;
        }

        var name = reader;
        return reader.Read()
            && reader.TokenType == JsonTokenType.StartObject
            && FieldNames.Match(TextOf(name), FieldName) is not null;
    }

    /// <summary>What is no number is a fault only if the column is used, which the engine knows.</summary>
    private static DataColumn Column(ref Utf8JsonReader reader, ReadOnlySpan<byte> json)
    {
        // The commas give the length of a list of numbers exactly, and a guess at that of any other.
        var rest = json[(int)reader.BytesConsumed..];
        double[] values = new double[rest[..Math.Max(0, rest.IndexOf((byte)']'))].Count((byte)',') + 1];
        (int Index, string Text)? firstText = null;
        int row = 0;
        while (reader.Read() && reader.TokenType != JsonTokenType.EndArray)
        {
            double? value = ValueOf(ref reader);
            if (value is null)
            {
                int start = (int)reader.TokenStartIndex;
                reader.Skip();
                firstText ??= (row, Shown(json[start..(int)reader.BytesConsumed]));
            }

            if (row == values.Length)
            {
                Array.Resize(ref values, 2 * row);
            }

            values[row++] = value ?? double.NaN;
        }

        Array.Resize(ref values, row);
        return new(values) { FirstText = firstText };
    }

    /// <summary>NaN for an empty cell, and null for one that holds anything but a finite number.</summary>
    private static double? ValueOf(ref Utf8JsonReader cell) =>
        cell.TokenType switch
        {
            JsonTokenType.Number when cell.TryGetDouble(out double value) && double.IsFinite(value) => value,
            JsonTokenType.Null => double.NaN,
            JsonTokenType.String when !cell.ValueIsEscaped && Ascii.IsValid(cell.ValueSpan) => ValueOf(cell.ValueSpan),
            JsonTokenType.String => ValueOf(Encoding.UTF8.GetBytes(TextOf(cell))),
            _ => null,
        };

    private static double? ValueOf(ReadOnlySpan<byte> quoted)
    {
        var text = quoted[Ascii.Trim(quoted)];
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

    private static string TextOf(Utf8JsonReader token)
    {
        try
        {
            return Field.WithPlainSpacesAndMinus(token.GetString()!);
        }
        catch (InvalidOperationException)
        {
            // It holds half of a surrogate pair.
            return "\uFFFD";
        }
    }

    private static string Shown(ReadOnlySpan<byte> cell) =>
        Encoding.UTF8.GetString(cell[..Math.Min(cell.Length, LongestShown)].Trim((byte)'"'));
}
