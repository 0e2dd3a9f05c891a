using Microsoft.AspNetCore.OpenApi;
using Microsoft.OpenApi;
using PsiFde.Engine;

namespace PsiFde.Api.Documentation;

/// <summary>Corrects the schemas that are generated from the types and their doc comments.</summary>
internal static class Schemas
{
    private const JsonSchemaType Number = JsonSchemaType.Number;

    /// <summary>For a number that can be infinite, which is written as null.</summary>
    private const JsonSchemaType NumberOrNull = JsonSchemaType.Number | JsonSchemaType.Null;

    /// <summary>Gives the types with a JSON form of their own their true schemas.</summary>
    public static Task CorrectAsync(
        OpenApiSchema schema,
        OpenApiSchemaTransformerContext context,
        CancellationToken cancellation
    )
    {
        cancellation.ThrowIfCancellationRequested();
        var type = Nullable.GetUnderlyingType(context.JsonTypeInfo.Type) ?? context.JsonTypeInfo.Type;
        bool isListOfNumbers = typeof(IReadOnlyList<double>).IsAssignableFrom(type);

        // The items of a list come here after the list, with no name, and keep what the list gave them.
        string? name = context.JsonPropertyInfo?.Name;
        bool isField = name is not null;
        if (name is "parameters" or "definitions" && type == typeof(IReadOnlyDictionary<string, Formula>))
        {
            var row = ListOf(Of(Number | JsonSchemaType.String));
            schema.AdditionalProperties = new OpenApiSchema
            {
                OneOf = [Of(Number), Of(JsonSchemaType.String), row, ListOf(row)],
            };
        }
        else if (type == typeof(Formula) && schema.OneOf is null)
        {
            MakeChoice(schema, Of(Number), Of(JsonSchemaType.String));
        }
        else if (type == typeof(OutputPoints))
        {
            MakeChoice(schema, Of(JsonSchemaType.Integer), ListOf(Of(Number)));
        }
        else if (type == typeof(ColumnChoice))
        {
            MakeChoice(schema, Of(JsonSchemaType.String), Of(JsonSchemaType.Integer));
        }
        else if (type == typeof(DataColumn))
        {
            schema.Type = JsonSchemaType.Array;
            schema.Properties = null;
            schema.Required = null;
            schema.Items = Of(NumberOrNull | JsonSchemaType.String);
        }
        else if (type == typeof(double) && (isField || schema.Type is null))
        {
            schema.Type = name is "errorEstimate" or "standardError" or "aic" ? NumberOrNull : Number;
            schema.Format = "double";
        }
        else if (isListOfNumbers && (isField || schema.Items?.Type is null))
        {
            schema.Items = Of(name is "values" or "nodalValues" or "low" or "high" ? NumberOrNull : Number);
        }
        else if (type == typeof(IReadOnlyList<IReadOnlyList<double>>) && (isField || schema.Items?.Items?.Type is null))
        {
            schema.Items = ListOf(Of(name is "values" or "outputs" or "correlation" ? NumberOrNull : Number));
        }
        else if (type == typeof(IReadOnlyList<IReadOnlyList<IReadOnlyList<double>>>))
        {
            schema.Items = ListOf(ListOf(Of(NumberOrNull)));
        }
        else if (type == typeof(IReadOnlyDictionary<string, double>))
        {
            schema.AdditionalProperties = Of(name == "values" ? NumberOrNull : Number);
        }

        return Task.CompletedTask;
    }

    /// <summary>Joins the lines of each description, so that it does not matter where a doc comment wraps.</summary>
    public static void UnwrapDescriptions(IOpenApiSchema schema)
    {
        if (schema.Description is { } description && description.Contains('\n'))
        {
            schema.Description = string.Join(' ', description.Split('\n', StringSplitOptions.TrimEntries));
        }

        // What a reference points to is a component, and has its own turn.
        if (schema is OpenApiSchemaReference)
        {
            return;
        }

        IOpenApiSchema[] parts = [.. schema.Properties?.Values ?? [], .. schema.OneOf ?? []];
        foreach (var part in parts)
        {
            UnwrapDescriptions(part);
        }
    }

    private static void MakeChoice(OpenApiSchema schema, OpenApiSchema first, OpenApiSchema second)
    {
        schema.Type = null;
        schema.Properties = null;
        schema.Required = null;
        schema.OneOf = [first, second];
    }

    private static OpenApiSchema Of(JsonSchemaType type) =>
        new() { Type = type, Format = type.HasFlag(Number) ? "double" : null };

    private static OpenApiSchema ListOf(OpenApiSchema items) => new() { Type = JsonSchemaType.Array, Items = items };
}
