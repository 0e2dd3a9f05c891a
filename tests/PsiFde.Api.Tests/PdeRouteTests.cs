using System.Globalization;
using System.Text.Json.Nodes;

namespace PsiFde.Api.Tests;

/// <summary>The heat equation with the solution e^(−kt) sin x, in each format and under each route.</summary>
public class PdeRouteTests
{
    private const string Heat = """
        {"domain": [0, 1], "space": [0, "pi"], "equations": "u_t = k*u_xx", "parameters": {"k": 1},
         "conditions": ["u(x, 0) = sin(x)", "u(0, t) = 0", "u(pi, t) = 0"], "outputs": {"slope": "u_x(0, t)"},
         "points": [1, 0.5], "space_points": [1, 2, 3], "tolerance": 1e-7}
        """;

    private const double Allowed = 1e-6;

    [Fact]
    public async Task TheTableHasARowForEachTimeAndPlace()
    {
        var (header, rows) = await TableAsync(Heat, "pde");
        Assert.Equal("t,x,u,slope", header);
        Assert.Equal([1, 1, 1, 0.5, 0.5, 0.5], rows.Select(row => Number(row[0])));
        Assert.Equal([1, 2, 3, 1, 2, 3], rows.Select(row => Number(row[1])));
        Assert.All(rows, row => AssertSolves(k: 1, row));
    }

    [Fact]
    public async Task ThePlotShowsAllTimesWhateverThePoints()
    {
        var response = await Service.Shared.PostAsync(Heat, "/v1/pde?format=svg");
        Assert.Equal(["true"], response.Message.Headers.GetValues("PsiFde-Converged"));
        Assert.Empty(new[] { "t = 0", "t = 1", "u", "x", "slope" }.Except(FormatTests.Labels(response.Text)));
    }

    [Fact]
    public async Task FaultsNameTheFieldsOfSpace()
    {
        var response = await Service.Shared.PostAsync(With("""{"space": null, "spacePoint": 3}"""), "/v1/pde");
        var paths = response.Json["errors"]!.AsArray().Select(fault => (string)fault!["path"]!);
        Assert.Equal(["space", "spacePoint"], paths.Order());
        Assert.Contains("Did you mean 'spacePoints'?", response.Text, StringComparison.Ordinal);
    }

    [Fact]
    public async Task AnUploadGivesTheTimesAndObservations()
    {
        using var form = new MultipartFormDataContent();
        form.Add(new StringContent(With("""{"points": null}""")), "request");
        form.Add(new StringContent("t,slope\n0.25,0.8\n0.75,0.5\n"), "data", "slope.csv");
        var reply = (await Service.Shared.SendAsync(HttpMethod.Post, "/v1/pde", form)).Json;
        Assert.Equal("[0.25,0.75]", reply["t"]!.ToJsonString());
        Assert.Equal("[0.8,0.5]", reply["data"]!["observations"]!["slope"]!["values"]!.ToJsonString());
    }

    [Fact]
    public async Task ASweepTakesAProblemInSpace()
    {
        string sweep = $$$"""{"problem": {{{Heat}}}, "parameters": {"k": [0.5, 2]}}""";
        var lines = (await Service.Shared.PostAsync(sweep, "/v1/sweep")).Lines;
        double last = (double)lines[1]["result"]!["solution"]!["u"]!["values"]![0]![2]!;
        Assert.Equal(Math.Exp(-2) * Math.Sin(3), last, Allowed);

        var (header, rows) = await TableAsync(sweep, "sweep");
        Assert.Equal(("k,t,x,u,slope,status", 12), (header, rows.Length));
        Assert.All(rows, row => AssertSolves(Number(row[0]), row[1..]));
    }

    [Theory]
    [InlineData("{}", "slope", "t")]
    [InlineData("""{"outputs": null}""", "u at the end", "x")]
    public async Task ASweepDrawsOutputsOrElseLastProfiles(string changes, string quantity, string variable)
    {
        string sweep = $$$"""{"problem": {{{With(changes)}}}, "parameters": {"k": [0.5, 2]}}""";
        var plot = await Service.Shared.PostAsync(sweep, "/v1/sweep?format=svg");
        Assert.Empty(new[] { quantity, variable, "k = 0.5", "k = 2" }.Except(FormatTests.Labels(plot.Text)));
    }

    [Fact]
    public async Task AFitMatchesAnOutput()
    {
        // The slope halves in each half of the time, so k = ln 4.
        string problem = With("""{"data": {"columns": {"t": [0.5, 1], "slope": [0.5, 0.25]}}}""");
        string fit = $$$"""{"problem": {{{problem}}}, "parameters": {"k": 1.3}}""";
        var reply = (await Service.Shared.PostAsync(fit, "/v1/fit")).Json;
        Assert.Equal(Math.Log(4), (double)reply["parameters"]!["k"]!["value"]!, 10 * Allowed);

        var (header, rows) = await TableAsync(fit, "fit");
        Assert.Equal(("experiment,quantity,t,data,model,residual", 2), (header, rows.Length));
        Assert.All(rows, row => Assert.Equal(Number(row[3]), Number(row[4]), 10 * Allowed));
        Assert.Contains("slope", FormatTests.Labels((await Service.Shared.PostAsync(fit, "/v1/fit?format=svg")).Text));
    }

    private static void AssertSolves(double k, string[] row)
    {
        double decay = Math.Exp(-k * Number(row[0]));
        Assert.Equal(decay * Math.Sin(Number(row[1])), Number(row[2]), Allowed);
        Assert.Equal(decay, Number(row[3]), Allowed);
    }

    private static double Number(string cell) => double.Parse(cell, CultureInfo.InvariantCulture);

    private static string With(string changes)
    {
        var request = JsonNode.Parse(Heat)!;
        foreach (var (name, value) in JsonNode.Parse(changes)!.AsObject())
        {
            request[name] = value?.DeepClone();
        }

        return request.ToJsonString();
    }

    private static async Task<(string Header, string[][] Rows)> TableAsync(string request, string route)
    {
        var response = await Service.Shared.PostAsync(request, $"/v1/{route}?format=csv");
        string[] lines = response.Text.Split("\r\n", StringSplitOptions.RemoveEmptyEntries);
        return (lines[0], [.. lines.Skip(1).Select(line => line.Split(','))]);
    }
}
