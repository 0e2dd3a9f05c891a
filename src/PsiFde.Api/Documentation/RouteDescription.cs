using System.Text.Json.Nodes;
using Microsoft.OpenApi;
using PsiFde.Api.Formats;
using PsiFde.Api.Requests;

namespace PsiFde.Api.Documentation;

/// <summary>A route's entry in the OpenAPI document: its types, examples, errors and formats.</summary>
internal static class RouteDescription
{
    private const string AnyType = "*/*";

    private static readonly (int Status, string Meaning)[] Errors =
    [
        (400, "The request is wrong. errors lists every fault."),
        (401, "API keys are set, and none was given."),
        (403, "A browser called from an origin that is not listed."),
        (413, "The body is past the limit BodyBytes."),
        (422, "The request is valid and has no answer. code says why."),
        (503, "The queue is full, in requests or in bytes. Retry-After says when to try again."),
    ];

    public static void Describe<TRequest, TReply>(
        this RouteHandlerBuilder route,
        string name,
        string summary,
        string description,
        string mediaType = Reply.Json,
        bool hasFormats = true
    )
        where TRequest : notnull
    {
        route
            .WithName(name)
            .WithSummary(summary)
            .WithDescription(description)
            .WithTags("PsiFde")
            .Accepts<TRequest>(Reply.Json, AnyType)
            .Produces<TReply>(200, mediaType);
        foreach (var error in Errors)
        {
            route.Produces<ErrorBody>(error.Status, ErrorBody.MediaType);
        }

        route.AddOpenApiOperationTransformer(
            (operation, _, _) =>
            {
                DescribeBody(operation.RequestBody!, name);
                DescribeUpload(operation.RequestBody!, takesTable: hasFormats);
                DescribeResponses(operation.Responses!);
                if (hasFormats)
                {
                    DescribeFormats(operation);
                }

                return Task.CompletedTask;
            }
        );
    }

    /// <summary>The route accepts any content type, and the document names the right one.</summary>
    private static void DescribeBody(IOpenApiRequestBody body, string route)
    {
        Dictionary<string, IOpenApiExample> examples = [];
        foreach (var example in Gallery.Examples.Where(example => example.Route == route))
        {
            examples[example.Name] = new OpenApiExample
            {
                Summary = example.Title,
                Description = example.Description,
                Value = JsonNode.Parse(example.Json),
            };
        }

        body.Content!.Remove(AnyType);
        body.Content[Reply.Json].Examples = examples;
    }

    private static void DescribeUpload(IOpenApiRequestBody body, bool takesTable)
    {
        Dictionary<string, IOpenApiSchema> parts = new() { [Upload.RequestPart] = body.Content![Reply.Json].Schema! };
        if (takesTable)
        {
            parts[Upload.DataPart] = new OpenApiSchema
            {
                Type = JsonSchemaType.String,
                Format = "binary",
                Description = "The table, in place of csv in the request: a file in UTF-8, UTF-16 or Windows-1252.",
            };
        }

        body.Content[Upload.MediaType] = new()
        {
            Schema = new OpenApiSchema
            {
                Type = JsonSchemaType.Object,
                Properties = parts,
                Required = new HashSet<string> { Upload.RequestPart },
            },
        };
    }

    private static void DescribeResponses(OpenApiResponses responses)
    {
        responses["200"].Description = "The result. Where it has the field converged, check that.";
        foreach (var (status, meaning) in Errors)
        {
            responses[$"{status}"].Description = meaning;
        }
    }

    private static void DescribeFormats(OpenApiOperation operation)
    {
        var text = new OpenApiMediaType { Schema = new OpenApiSchema { Type = JsonSchemaType.String } };
        var content = operation.Responses!["200"].Content!;
        content[Reply.Svg] = text;
        content[Reply.Csv] = text;
        operation.Parameters =
        [
            new OpenApiParameter
            {
                Name = "format",
                In = ParameterLocation.Query,
                Description = "csv gives a table and svg a plot. Without it, the Accept header decides.",
                Schema = new OpenApiSchema { Type = JsonSchemaType.String, Enum = ["json", "csv", "svg"] },
            },
        ];
    }
}
