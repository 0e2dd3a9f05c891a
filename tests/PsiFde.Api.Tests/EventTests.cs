namespace PsiFde.Api.Tests;

/// <summary>Events in requests, and in each form of reply.</summary>
public class EventTests
{
    /// <summary>u = e^−x stops at ln(1/level).</summary>
    private static readonly string Decay = Service.With(
        """
        "equations": "u' = -u", "parameters": {"level": 0.5}, "points": [0.5, 1, 2],
        "events": [{"when": "u < level", "stop": true}]
        """
    );

    /// <summary>The first stops before any point, the second after one, and the third never.</summary>
    private static readonly string Levels =
        $$$"""{"problem": {{{Decay}}}, "parameters": {"level": [0.9, 0.5, 0.01]}}""";

    [Theory]
    [InlineData("""{"when": "u < 1"}""", "events", "type")]
    [InlineData("""["u < 1"]""", "events[0]", "type")]
    [InlineData("""[null]""", "events[0]", "type")]
    [InlineData("""[{"stop": true}]""", "events[0].when", "missing")]
    [InlineData("""[{"when": "u"}]""", "events[0].when", "value")]
    [InlineData("""[{"when": "u < 1", "stop": "yes"}]""", "events[0].stop", "type")]
    [InlineData("""[{"when": "u < 1", "terminal": true}]""", "events[0].terminal", "unknown-field")]
    [InlineData("""[{"when": "u < 1", "set": "u = 1"}]""", "events[0].set", "type")]
    [InlineData("""[{"when": "u < 1"}, {"when": "u < 2", "set": {"u": []}}]""", "events[1].set.u", "type")]
    public async Task AWrongEventHasOneFaultAtItsField(string events, string path, string code)
    {
        string problem = Service.With($""" "events": {events} """);
        var solved = await Service.Shared.PostAsync(problem);
        var swept = await Service.Shared.PostAsync($$"""{"problem": {{problem}}, "degrees": [8]}""", "/v1/sweep");
        var fault = Assert.Single(solved.Json["errors"]!.AsArray())!;
        Assert.Equal((path, code), ((string?)fault["path"], (string?)fault["code"]));
        Assert.Equal("problem." + path, (string?)swept.Json["errors"]![0]!["path"]);
    }

    [Fact]
    public async Task TheReplyListsTheEventAndEndsBeforeIt()
    {
        var reply = (await Service.Shared.PostAsync(Decay)).Json;
        var fired = Assert.Single(reply["events"]!.AsArray())!;
        Assert.Equal(0, (int)fired["index"]!);
        Assert.Equal(Math.Log(2), (double)fired["at"]!, (double)fired["errorEstimate"]!);
        Assert.Equal(0.5, (double)fired["values"]!["u"]!, 1e-10);
        Assert.Equal("[0.5]", reply["x"]!.ToJsonString());
        Assert.Null((await Service.Shared.PostAsync(Service.Relaxation)).Json["events"]);
    }

    [Fact]
    public async Task ASweepMayVaryWhatOnlyAnEventUses()
    {
        string undeclared = Levels.Replace("""{"level":0.5}""", "{}", StringComparison.Ordinal);
        var lines = (await Service.Shared.PostAsync(undeclared, "/v1/sweep")).Lines;
        Assert.Equal([0, 1, 3], lines.Select(line => line["result"]!["x"]!.AsArray().Count));
    }

    [Fact]
    public async Task ATableKeepsACombinationThatStoppedBeforeAnyPoint()
    {
        string[] rows = (await Service.Shared.PostAsync(Levels, "/v1/sweep?format=csv")).Text.Trim().Split("\r\n");
        Assert.Equal("0.9,,,converged: stopped before the first point", rows[1]);
        Assert.Equal(["level", "0.9", "0.5", "0.01", "0.01", "0.01"], rows.Select(row => row.Split(',')[0]));
    }

    [Fact]
    public async Task PlotsMarkEvents()
    {
        async Task<string[]> LabelsAsync(string body, string route) =>
            FormatTests.Labels((await Service.Shared.PostAsync(body, $"/v1/{route}?format=svg")).Text);

        Assert.Contains("event", await LabelsAsync(Decay, "solve"));
        Assert.Contains("event", await LabelsAsync(Levels, "sweep"));
        Assert.DoesNotContain("event", await LabelsAsync(Service.Relaxation, "solve"));
    }

    [Fact]
    public async Task MoreEventsThanTheLimitAreRefused()
    {
        await using var service = new Service("Limits:Events=5");
        string sawtooth = Service.With(""" "equations": "u' = 10", "events": [{"when": "u > 2", "set": {"u": 1}}] """);
        var response = await service.PostAsync(sawtooth);
        Assert.InRange(response.Status, 400, 422);
        Assert.Contains("Events", response.Text, StringComparison.Ordinal);
    }
}
