using System.Text.Encodings.Web;
using System.Text.Json;
using System.Text.Json.Serialization;

namespace PsiFde.Api.Formats;

/// <summary>
/// How replies are written: camelCase, absent fields left out, and numbers that round-trip or, if infinite, are null.
/// </summary>
internal static class JsonFormat
{
    public static JsonSerializerOptions Options { get; } = Configure(new(JsonSerializerDefaults.Web));

    public static JsonSerializerOptions Configure(JsonSerializerOptions options)
    {
        options.DefaultIgnoreCondition = JsonIgnoreCondition.WhenWritingNull;
        options.NumberHandling = JsonNumberHandling.Strict;

        // Messages are full of primes and Greek letters. No reply is HTML, and each forbids sniffing.
        options.Encoder = JavaScriptEncoder.UnsafeRelaxedJsonEscaping;
        options.Converters.Add(new FiniteOrNull());
        return options;
    }

    private sealed class FiniteOrNull : JsonConverter<double>
    {
        public override double Read(ref Utf8JsonReader reader, Type typeToConvert, JsonSerializerOptions options) =>
            reader.GetDouble();

        public override void Write(Utf8JsonWriter writer, double value, JsonSerializerOptions options)
        {
            if (double.IsFinite(value))
            {
                Span<byte> text = stackalloc byte[ShortestDecimal.MostBytes];
                writer.WriteRawValue(text[..ShortestDecimal.Write(value, text)], skipInputValidation: true);
            }
            else
            {
                writer.WriteNullValue();
            }
        }
    }
}
