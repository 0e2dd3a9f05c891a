using Microsoft.OpenApi;
using PsiFde.Api.Formats;

namespace PsiFde.Api.Documentation;

/// <summary>The fields of a fit that take one of two forms, which their types do not show, and its stream.</summary>
internal static class FitSchemas
{
    private const string Lines =
        "A line {iteration, sumOfSquares, parameters} for each iteration. "
        + "The last line is the result, or {problem} with an error.";

    public static void Correct(OpenApiDocument document)
    {
        var schemas = document.Components!.Schemas!;
        var number = new OpenApiSchema { Type = JsonSchemaType.Number, Format = "double" };
        var text = new OpenApiSchema { Type = JsonSchemaType.String };
        var request = schemas["FitSpec"].Properties!;
        request["problem"] = Choice(Named("ProblemSpec"), Named("EvaluationSpec"), request["problem"].Description);
        ((OpenApiSchema)request["parameters"]).AdditionalProperties = Choice(number, Named("FitParameter"));
        ((OpenApiSchema)request["sigma"]).AdditionalProperties = Choice(number, text);
        var results = (OpenApiSchema)schemas["FitResult"].Properties!["results"];
        results.Items = Choice(Named("Solution"), Named("Evaluation"));
        foreach (string name in schemas.Keys.Where(IsReplaced).ToArray())
        {
            schemas.Remove(name);
        }

        var reply = document.Paths["/v1/fit"].Operations![HttpMethod.Post].Responses!["200"];
        reply.Content![Reply.Lines] = new()
        {
            Schema = new OpenApiSchema { Type = JsonSchemaType.String, Description = Lines },
        };

        OpenApiSchemaReference Named(string name) => new(name, document);
    }

    private static bool IsReplaced(string name) =>
        name is "RequestSpec" or "Noise" || name.StartsWith("IExperimentResult", StringComparison.Ordinal);

    private static OpenApiSchema Choice(IOpenApiSchema first, IOpenApiSchema second, string? description = null) =>
        new() { OneOf = [first, second], Description = description };
}
