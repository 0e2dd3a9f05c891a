using Microsoft.OpenApi;
using PsiFde.Api.Formats;

namespace PsiFde.Api.Documentation;

/// <summary>
/// The fields that take one of several forms, which their types do not show, and a fit's stream.
/// </summary>
internal static class ChoiceSchemas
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
        ((OpenApiSchema)request["parameters"]).AdditionalProperties = Choice(number, Named("FitParameter"));
        ((OpenApiSchema)request["sigma"]).AdditionalProperties = Choice(number, text);
        var results = (OpenApiSchema)schemas["FitResult"].Properties!["results"];
        results.Items = Choice(Named("Solution"), Named("Evaluation"), Named("PdeSolution"));
        Replace("FitSpec", "problem", "ProblemSpec", "EvaluationSpec", "PdeSpec");
        Replace("SweepSpec", "problem", "ProblemSpec", "PdeSpec");
        Replace("SweepLine", "result", "Solution", "PdeSolution");

        // A problem in space would otherwise be both of its choices.
        ((OpenApiSchema)schemas["ProblemSpec"]).Not = new OpenApiSchema { Required = new HashSet<string> { "space" } };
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

        void Replace(string type, string field, params string[] choices)
        {
            var fields = schemas[type].Properties!;

            // A field that may be null is a choice already, and its description is on the reference in that.
            var described = fields[field].OneOf?.LastOrDefault() ?? fields[field];
            fields[field] = new OpenApiSchema
            {
                OneOf = [.. choices.Select(Named)],
                Description = described.Description,
            };
        }
    }

    private static bool IsReplaced(string name) =>
        name is "RequestSpec" or "Noise" || name.StartsWith("IExperimentResult", StringComparison.Ordinal);

    private static OpenApiSchema Choice(params IOpenApiSchema[] choices) => new() { OneOf = [.. choices] };
}
