using System.Text.Json.Nodes;

namespace PsiFde.Api.Tests;

/// <summary>The requests in tests/cases, against their known answers.</summary>
public class CaseTests
{
    /// <summary>The rounding of the printed tables and of their forcing terms.</summary>
    private const double TableRounding = 5e-13;

    /// <summary>Each of their cases is hard at its own tolerance, and is judged there.</summary>
    private static readonly string[] HardFiles = ["trust", "impulses", "fronts", "poles", "zeros"];

    private static readonly string[] OrdinaryFiles =
    [
        .. Directory
            .GetFiles(Path.Combine(Service.Repository, "tests/cases"), "*.jsonl")
            .Select(path => Path.GetFileNameWithoutExtension(path))
            .Except(HardFiles),
    ];

    private static readonly Dictionary<string, JsonNode> All = Read([.. OrdinaryFiles, .. HardFiles])
        .ToDictionary(entry => (string)entry["name"]!);

    public static TheoryData<string> Ordinary =>
        Names(Read(OrdinaryFiles).Where(entry => entry["expect"]!["values"] is not null));

    public static TheoryData<string> Hard => Names(Read(HardFiles).Where(entry => entry["expect"]!["status"] is null));

    public static TheoryData<string> Having(string field) =>
        Names(All.Values.Where(entry => entry["expect"]![field] is not null));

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
    [MemberData(nameof(Ordinary))]
    public async Task ValuesAreWithinTheirEstimateAtEveryTolerance(string name)
    {
        foreach (double tolerance in new[] { 1e-3, 1e-6, 1e-10, 1e-13 })
        {
            var request = All[name]["request"]!.DeepClone();
            request["tolerance"] = tolerance;
            await JudgeAsync(All[name], request);
        }
    }

    [Theory]
    [MemberData(nameof(Hard))]
    public Task HardCaseIsAnsweredAsExpected(string name) => JudgeAsync(All[name], All[name]["request"]!);

    [Theory]
    [MemberData(nameof(Having), "status")]
    public async Task RefusalNamesItsCause(string name)
    {
        var response = await Service.Shared.PostAsync(All[name]["request"]!.ToJsonString(), (string)All[name]["path"]!);
        Assert.Equal(
            ((int)All[name]["expect"]!["status"]!, "application/problem+json"),
            (response.Status, response.MediaType)
        );
        Assert.All(All[name]["expect"]!["mentions"]!.AsArray(), word =>
            Assert.Contains((string)word!, response.Text, StringComparison.OrdinalIgnoreCase)
        );
    }

    private static IEnumerable<JsonNode> Read(params string[] files) =>
        files
            .SelectMany(file => File.ReadLines(Path.Combine(Service.Repository, "tests/cases", file + ".jsonl")))
            .Select(line => JsonNode.Parse(line)!);

    private static TheoryData<string> Names(IEnumerable<JsonNode> cases) =>
        [.. cases.Select(entry => (string)entry["name"]!)];

    private static async Task JudgeAsync(JsonNode entry, JsonNode request)
    {
        var response = await Service.Shared.PostAsync(request.ToJsonString(), (string)entry["path"]!);
        Expectation.Of(entry["expect"]!).Judge(response, (double?)request["tolerance"] ?? Expectation.DefaultTolerance);
    }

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
