using System.Text.Json.Nodes;

namespace PsiFde.Api.Tests;

/// <summary>The fits of tests/cases, against SciPy's on independent models. CaseTests has their refusals.</summary>
public class FitCaseTests
{
    private static readonly Dictionary<string, JsonNode> All = File.ReadLines(
            Path.Combine(Service.Repository, "tests/cases/fits.jsonl")
        )
        .Select(line => JsonNode.Parse(line)!)
        .ToDictionary(entry => (string)entry["name"]!);

    public static TheoryData<string> Having(string field) =>
        [.. All.Keys.Where(name => All[name]["expect"]![field] is not null)];

    /// <summary>Each value to a hundredth of its standard error, and that error to 1%.</summary>
    [Theory]
    [MemberData(nameof(Having), "parameters")]
    public async Task FitAgreesWithItsReference(string name)
    {
        var expect = All[name]["expect"]!;
        var reply = await FitAsync(name);
        Assert.True((bool)reply["converged"]!);
        Assert.Empty(reply["warnings"]!.AsArray());
        Assert.Equal(1, (double)reply["sumOfSquares"]! / (double)expect["sumOfSquares"]!, 1e-4);
        foreach (var (parameter, reference) in expect["parameters"]!.AsObject())
        {
            var found = reply["parameters"]![parameter]!;
            double error = (double)reference![1]!;
            Assert.Equal((double)reference[0]!, (double)found["value"]!, 0.01 * error);
            Assert.Equal(error, (double)found["standardError"]!, 0.01 * error);
        }
    }

    [Theory]
    [MemberData(nameof(Having), "warns")]
    public async Task FitWarns(string name)
    {
        string warnings = (await FitAsync(name))["warnings"]!.ToJsonString();
        Assert.All(All[name]["expect"]!["warns"]!.AsArray(), word => Assert.Contains((string)word!, warnings));
    }

    private static async Task<JsonNode> FitAsync(string name)
    {
        var response = await Service.Shared.PostAsync(All[name]["request"]!.ToJsonString(), "/v1/fit");
        Assert.True(response.Status == 200, response.Text);
        return response.Json;
    }
}
