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

        AllowLists(document);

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

    /// <summary>A parameter or a definition may be a list of formulas, or a list of such lists.</summary>
    private static void AllowLists(OpenApiDocument document)
    {
        var fields = document
            .Components!.Schemas!.Where(type =>
                type.Key is "ProblemSpec" or "PdeSpec" or "EvaluationSpec" or "ExperimentSpec"
            )
            .SelectMany(type => type.Value.Properties!)
            .Where(field => field.Key is "parameters" or "definitions");
        foreach (var map in fields.Select(field => (OpenApiSchema)field.Value))
        {
            var formula = map.AdditionalProperties!;
            map.AdditionalProperties = Choice(formula, ListOf(Choice(formula, ListOf(formula))));
        }
    }

    private static OpenApiSchema ListOf(IOpenApiSchema items) => new() { Type = JsonSchemaType.Array, Items = items };

    private static bool IsReplaced(string name) =>
        name is "RequestSpec" or "Noise" || name.StartsWith("IExperimentResult", StringComparison.Ordinal);

    private static OpenApiSchema Choice(params IOpenApiSchema[] choices) => new() { OneOf = [.. choices] };
}
