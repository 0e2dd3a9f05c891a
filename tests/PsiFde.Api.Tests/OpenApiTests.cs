using System.Text.Json;
using System.Text.Json.Nodes;
using Json.Schema;
using PsiFde.Api.Documentation;

namespace PsiFde.Api.Tests;

public class OpenApiTests
{
    private static readonly Lazy<Task<Response>> Live = new(() =>
        Service.Shared.SendAsync(HttpMethod.Get, "/openapi/v1.json")
    );

    public static TheoryData<string> Examples => [.. Gallery.Examples.Select(example => example.Name)];

    [Fact]
    public async Task TheCheckedInDocumentIsTheLiveOne()
    {
        const string Cure =
            "The API has changed. If no client breaks by it, run: "
            + "curl localhost:5080/openapi/v1.json -o docs/openapi.json";
        string checkedIn = await File.ReadAllTextAsync(Path.Combine(Service.Repository, "docs/openapi.json"));
        Assert.True(JsonNode.DeepEquals((await Live.Value).Json, JsonNode.Parse(checkedIn)), Cure);
    }

    [Fact]
    public async Task EveryFieldIsDescribedAndTyped()
    {
        static bool IsDescribed(JsonNode schema) =>
            schema.ToJsonString().Contains("\"description\"", StringComparison.Ordinal);
        static bool IsTyped(JsonNode schema) =>
            (schema["type"] ?? schema["$ref"] ?? schema["oneOf"]) is not null
            && !schema.ToJsonString().Contains("{}", StringComparison.Ordinal);

        List<(string Name, JsonNode Schema)> fields = [];
        foreach (var (type, schema) in (await Live.Value).Json["components"]!["schemas"]!.AsObject())
        {
            foreach (var (name, field) in schema!["properties"]?.AsObject() ?? [])
            {
                fields.Add(($"{type}.{name}", field!));
            }
        }

        Assert.True(fields.Count > 80);
        Assert.Empty(fields.Where(field => !IsDescribed(field.Schema)).Select(field => field.Name));
        Assert.Empty(fields.Where(field => !IsTyped(field.Schema)).Select(field => field.Name));
    }

    [Fact]
    public void TheGalleryHoldsEveryExampleFile() =>
        Assert.Equal(
            Directory
                .GetFiles(Path.Combine(Service.Repository, "examples"), "*.json", SearchOption.AllDirectories)
                .Select(Path.GetFileNameWithoutExtension)
                .Order(),
            Gallery.Examples.Select(example => example.Name).Order()
        );

    [Theory]
    [MemberData(nameof(Examples))]
    public async Task AnExampleWorksAndFitsTheSchemas(string name)
    {
        var example = Gallery.Examples.Single(example => example.Name == name);
        var operation = (await Live.Value).Json["paths"]![$"/v1/{example.Route}"]!["post"]!;
        var request = operation["requestBody"]!["content"]!["application/json"]!;
        await AssertFitsAsync(request["schema"]!, request["examples"]![name]!["value"]!);

        var response = await AssertReplyFitsAsync(
            Service.Shared,
            request["examples"]![name]!["value"]!.ToJsonString(),
            example.Route,
            200
        );
        Assert.All(response.Lines, line =>
            Assert.True(
                line["problem"] is null
                    && (line["degree"] is not null || (bool?)(line["result"] ?? line)["converged"] != false)
            )
        );
        if (example.Route != "matrix")
        {
            var plot = await Service.Shared.PostAsync(example.Json, $"/v1/{example.Route}?format=svg");
            Assert.NotEmpty(FormatTests.Labels(plot.Text));
        }
    }

    [Fact]
    public async Task ErrorsAndRareFieldsFitTheSchemas()
    {
        await using var guarded = new Service("ApiKeys=key", "Limits:BodyBytes=300");
        await AssertReplyFitsAsync(
            Service.Shared,
            Service.With("\"equations\": \"u' = 2x\", \"extra\": 1"),
            "solve",
            400
        );
        await AssertReplyFitsAsync(Service.Shared, Service.With("\"equations\": \"u' = u^2\""), "solve", 422);
        await AssertReplyFitsAsync(guarded, "{}", "evaluate", 401);
        await AssertReplyFitsAsync(guarded, "{}", "matrix", 403, "Origin: https://elsewhere.example");
        await AssertReplyFitsAsync(guarded, new string(' ', 301), "sweep", 413, "X-Api-Key: key");
        await AssertReplyFitsAsync(
            Service.Shared,
            """{"domain": [0, 1], "expression": "rl(1, 0.5)"}""",
            "evaluate",
            200
        );
        await AssertReplyFitsAsync(
            Service.Shared,
            $$$"""{"problem": {{{Service.With("\"equations\": \"u' = k*u^2\"")}}}, "parameters": {"k": [-1, 1]}}""",
            "sweep",
            200
        );
        await AssertReplyFitsAsync(
            Service.Shared,
            Service.With(
                """
                "equations": "rl_right(u, 0.5) = -u", "conditions": "integral_right(u, 0.5)(b) = 1",
                "tolerance": 1e-17, "include": ["values", "nodes", "expansion", "curves"]
                """
            ),
            "solve",
            200
        );
    }

    private static async Task<Response> AssertReplyFitsAsync(
        Service service,
        string body,
        string route,
        int status,
        params string[] headers
    )
    {
        var response = await service.PostAsync(body, "/v1/" + route, headers);
        Assert.Equal(status, response.Status);
        var responses = (await Live.Value).Json["paths"]![$"/v1/{route}"]!["post"]!["responses"]!;
        var schema = responses[$"{status}"]!["content"]![response.MediaType!]!["schema"]!;
        foreach (var line in response.Lines)
        {
            await AssertFitsAsync(schema, line);
        }

        return response;
    }

    /// <summary>Stricter than the document: a field that it does not list is a failure.</summary>
    private static async Task AssertFitsAsync(JsonNode schema, JsonNode value)
    {
        var whole = schema.DeepClone();
        whole["$defs"] = (await Live.Value).Json["components"]!["schemas"]!.DeepClone();
        foreach (var (_, component) in whole["$defs"]!.AsObject())
        {
            if (component!["properties"] is not null)
            {
                component["additionalProperties"] = false;
            }
        }

        var results = JsonSchema
            .FromText(whole.ToJsonString().Replace("#/components/schemas/", "#/$defs/", StringComparison.Ordinal))
            .Evaluate(value, new() { OutputFormat = OutputFormat.List });
        Assert.True(
            results.IsValid,
            results.IsValid ? "" : JsonSerializer.Serialize(results.Details.Where(detail => detail.HasErrors).Take(4))
        );
    }
}
