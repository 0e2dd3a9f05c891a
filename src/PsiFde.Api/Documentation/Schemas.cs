using Microsoft.AspNetCore.OpenApi;
using Microsoft.OpenApi;
using PsiFde.Engine;

namespace PsiFde.Api.Documentation;

/// <summary>Gives the types with a JSON form of their own their true schemas.</summary>
internal static class Schemas
{
    private const JsonSchemaType Number = JsonSchemaType.Number,
        NumberOrNull = JsonSchemaType.Number | JsonSchemaType.Null;

    public static Task CorrectAsync(
        OpenApiSchema schema,
        OpenApiSchemaTransformerContext context,
        CancellationToken cancellation
    )
    {
        cancellation.ThrowIfCancellationRequested();
        var type = Nullable.GetUnderlyingType(context.JsonTypeInfo.Type) ?? context.JsonTypeInfo.Type;

        // The items of a list come here after the list, with no name, and keep what the list gave them.
        string? name = context.JsonPropertyInfo?.Name;
        if (type == typeof(Formula) || type == typeof(OutputPoints))
        {
            (schema.Type, schema.Properties, schema.Required) = (null, null, null);
            schema.OneOf =
                type == typeof(Formula)
                    ? [Of(Number), Of(JsonSchemaType.String)]
                    : [Of(JsonSchemaType.Integer), ListOf(Of(Number))];
        }
        else if (type == typeof(double) && (name is not null || schema.Type is null))
        {
            (schema.Type, schema.Format) = (name == "errorEstimate" ? NumberOrNull : Number, "double");
        }
        else if (
            typeof(IReadOnlyList<double>).IsAssignableFrom(type) && (name is not null || schema.Items?.Type is null)
        )
        {
            schema.Items = Of(name is "values" or "nodalValues" ? NumberOrNull : Number);
        }
        else if (type == typeof(IReadOnlyList<IReadOnlyList<double>>))
        {
            schema.Items = ListOf(Of(name == "values" ? NumberOrNull : Number));
        }
        else if (type == typeof(IReadOnlyDictionary<string, double>))
        {
            schema.AdditionalProperties = Of(Number);
        }

        return Task.CompletedTask;
    }

    private static OpenApiSchema Of(JsonSchemaType type) =>
        new() { Type = type, Format = type.HasFlag(Number) ? "double" : null };

    private static OpenApiSchema ListOf(OpenApiSchema items) => new() { Type = JsonSchemaType.Array, Items = items };
}
