using System.Text.Encodings.Web;
using System.Text.Json;
using System.Text.Json.Serialization;

namespace PsiFde.Engine.Tests.Generator;

/// <summary>Writes a problem as the body of a request to /v1/solve or /v1/pde.</summary>
internal static class RequestJson
{
    private static readonly JsonSerializerOptions Options = new(JsonSerializerDefaults.Web)
    {
        DefaultIgnoreCondition = JsonIgnoreCondition.WhenWritingNull,
        Encoder = JavaScriptEncoder.UnsafeRelaxedJsonEscaping,
        Converters =
        {
            new WrittenAs<Formula>(formula => formula.Text),
            new WrittenAs<OutputPoints>(points => (object?)points.List ?? points.Count),
        },
    };

    public static string Of(RequestSpec spec) => JsonSerializer.Serialize<object>(spec, Options);

    private sealed class WrittenAs<T>(Func<T, object> plain) : JsonConverter<T>
    {
        public override T Read(ref Utf8JsonReader reader, Type typeToConvert, JsonSerializerOptions options) =>
            throw new NotSupportedException();

        public override void Write(Utf8JsonWriter writer, T value, JsonSerializerOptions options) =>
            JsonSerializer.Serialize(writer, plain(value), options);
    }
}
