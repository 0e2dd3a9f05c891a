using System.Text.Json;
using System.Text.Json.Nodes;

namespace PsiFde.Api.Tests;

/// <summary>The requests in tests/cases, against their known answers.</summary>
public class CaseTests
{
    /// <summary>The rounding of the printed tables and of their forcing terms.</summary>
    private const double TableRounding = 5e-13;

    private static readonly Dictionary<string, JsonNode> All = Directory
        .GetFiles(Path.Combine(Service.Repository, "tests/cases"), "*.jsonl")
        .SelectMany(File.ReadLines)
        .Select(line => JsonNode.Parse(line)!)
        .ToDictionary(entry => (string)entry["name"]!);

    public static TheoryData<string> Having(string field) =>
        [.. All.Where(entry => entry.Value["expect"]![field] is not null).Select(entry => entry.Key)];

    [Theory]
    [MemberData(nameof(Having), "error")]
    [MemberData(nameof(Having), "nodalError")]
    public async Task TableEntryIsReproduced(string name)
    {
        var (field, printed) = All[name]["expect"]!
            .AsObject()
            .Select(entry => (entry.Key, (double)entry.Value!))
            .Single();
        var u = await SolveAtDegreeAsync(name);
        Assert.InRange((double)u[field]!, printed < 1e-11 ? 0 : 0.98 * printed, 1.01 * printed + TableRounding);
    }

    [Theory]
    [MemberData(nameof(Having), "errorAtMost")]
    public async Task SchemeReachesItsExactSolution(string name)
    {
        var u = await SolveAtDegreeAsync(name);
        Assert.InRange((double)u["error"]!, 0, (double)All[name]["expect"]!["errorAtMost"]!);
    }

    [Theory]
    [MemberData(nameof(Having), "values")]
    public async Task ValuesAreWithinTheirEstimateAtEveryTolerance(string name)
    {
        var expect = All[name]["expect"]!;
        foreach (double tolerance in new[] { 1e-3, 1e-6, 1e-10, 1e-13 })
        {
            var request = All[name]["request"]!.DeepClone();
            request["tolerance"] = tolerance;
            var reply = (await Service.Shared.PostAsync(request.ToJsonString(), (string)All[name]["path"]!)).Json;
            bool converged = (bool)reply["converged"]!;
            bool mayFallShort = tolerance < 1e-10 || expect["mayFallShort"] is not null;
            Assert.True(converged || (mayFallShort && reply["warnings"]!.AsArray().Count > 0));
            foreach (var (truth, result) in Pairs(expect["values"]!, reply))
            {
                double[] expected = truth.Deserialize<double[]>()!;
                double[] values = result["values"].Deserialize<double[]>()!;
                double size = expected.Max(Math.Abs);
                double error = expected.Zip(values, (p, q) => Math.Abs(p - q)).Max();
                double estimate = (double)result["errorEstimate"]!;
                Assert.Equal(expected.Length, values.Length);
                Assert.InRange(error, 0, estimate + ((double?)expect["referenceError"] ?? 1e-14) * size);

                // A solution's peak may lie above the few values that a case holds.
                Assert.InRange(
                    estimate,
                    0,
                    converged ? 4 * tolerance * size : 1000 * Math.Max(error, tolerance * size)
                );
            }
        }
    }

    [Theory]
    [MemberData(nameof(Having), "status")]
    public async Task RefusalNamesItsCause(string name)
    {
        var response = await Service.Shared.PostAsync(All[name]["request"]!.ToJsonString());
        Assert.Equal(
            ((int)All[name]["expect"]!["status"]!, "application/problem+json"),
            (response.Status, response.MediaType)
        );
        Assert.All(All[name]["expect"]!["mentions"]!.AsArray(), word =>
            Assert.Contains((string)word!, response.Text, StringComparison.OrdinalIgnoreCase)
        );
    }

    /// <summary>A solve has known values for each unknown by name, and an evaluation has one list.</summary>
    private static IEnumerable<(JsonNode Truth, JsonNode Result)> Pairs(JsonNode known, JsonNode reply) =>
        known is JsonObject each
            ? each.Select(entry => (entry.Value!, reply["solution"]![entry.Key]!))
            : [(known, reply)];

    private static async Task<JsonNode> SolveAtDegreeAsync(string name)
    {
        var reply = (await Service.Shared.PostAsync(All[name]["request"]!.ToJsonString())).Json;
        var u = reply["solution"]!["u"]!;
        Assert.Equal((int)All[name]["request"]!["method"]!["degree"]! + 1, reply["nodes"]!.AsArray().Count);
        Assert.InRange(
            (double)u["errorEstimate"]!,
            (double)u["error"]! - TableRounding,
            100 * (double)u["error"]! + 1e-10
        );
        return u;
    }
}
