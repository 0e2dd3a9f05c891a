using System.Globalization;
using System.Text.Json;
using System.Xml.Linq;

namespace PsiFde.Api.Tests;

public class FormatTests
{
    private const string Hostile = "=cmd|'x'!A1, \\\"<script>alert(1)</script>\\u0001^{2}";

    private static readonly string Unconverged = Service.With(""" "method": {"name": "collocation", "degree": 4} """);

    public static string[] Labels(string svg) =>
        [.. XDocument.Parse(svg).Descendants().Where(node => node.Name.LocalName == "text").Select(node => node.Value)];

    [Theory]
    [InlineData("?format=csv", "Accept: */*", "text/csv")]
    [InlineData("?format=SVG", "Accept: application/json", "image/svg+xml")]
    [InlineData("", "Accept: text/csv", "text/csv")]
    [InlineData("", "Accept: application/json;q=0.5, image/svg+xml", "image/svg+xml")]
    [InlineData("", "Accept: text/html, */*", "application/json")]
    [InlineData("?format=xml", "Accept: */*", "application/problem+json")]
    public async Task TheFormatFollowsTheQueryAndThenTheAcceptHeader(string query, string accept, string expected)
    {
        const string Evaluation = """{"domain": [0, 1], "expression": "x"}""";
        var solved = await Service.Shared.PostAsync(Service.Relaxation, "/v1/solve" + query, accept);
        var evaluated = await Service.Shared.PostAsync(Evaluation, "/v1/evaluate" + query, accept);
        Assert.Equal(expected, solved.MediaType);
        Assert.Equal(expected, evaluated.MediaType);
    }

    [Fact]
    public async Task CsvHoldsTheVeryNumbersOfTheJson()
    {
        string request = Service.With(""" "variable": "t", "outputs": {"rate": "u'"}, "points": [2, 0, 0.1, 2] """);
        var json = (await Service.Shared.PostAsync(request)).Json;
        var csv = await Service.Shared.PostAsync(request, "/v1/solve?format=csv");
        string[] lines = csv.Text.Split("\r\n", StringSplitOptions.RemoveEmptyEntries);
        string[][] rows = [.. lines.Select(line => line.Split(','))];
        Assert.Equal(["t", "u", "rate"], rows[0]);
        Assert.Equal(["2", "0", "0.1", "2"], rows[1..].Select(row => row[0]));
        Assert.Equal(
            json["solution"]!["u"]!["values"].Deserialize<double[]>(),
            rows[1..].Select(row => double.Parse(row[1], CultureInfo.InvariantCulture))
        );
        Assert.Equal("-inf", rows[2][2]);
        Assert.Null(json["outputs"]!["rate"]!["values"]![1]);
    }

    [Theory]
    [InlineData("csv")]
    [InlineData("svg")]
    public async Task TablesAndPlotsSayWhenAResultDidNotConverge(string format)
    {
        var good = await Service.Shared.PostAsync(Service.Relaxation, "/v1/solve?format=" + format);
        var bad = await Service.Shared.PostAsync(Unconverged, "/v1/solve?format=" + format);
        Assert.DoesNotContain("not converged", good.Text, StringComparison.OrdinalIgnoreCase);
        Assert.Contains("not converged", bad.Text, StringComparison.OrdinalIgnoreCase);
        Assert.Equal(
            ["true", "false"],
            new[] { good, bad }.SelectMany(response => response.Message.Headers.GetValues("PsiFde-Converged"))
        );
    }

    [Theory]
    [InlineData("solve", "PROBLEM")]
    [InlineData("sweep", """{"problem": PROBLEM, "parameters": {"k": [1, 2]}}""")]
    [InlineData("sweep", """{"problem": PROBLEM, "degrees": [4, 8]}""")]
    public async Task PlotsShowAWarningOfAConvergedAnswerOnce(string route, string body)
    {
        string problem = Service.With(""" "equations": "u = k*(x > 1)", "conditions": [], "parameters": {"k": 1} """);
        var reply = (await Service.Shared.PostAsync(problem)).Json;
        string request = body.Replace("PROBLEM", problem, StringComparison.Ordinal);
        string[] labels = Labels((await Service.Shared.PostAsync(request, $"/v1/{route}?format=svg")).Text);
        Assert.True((bool)reply["converged"]!);
        Assert.Equal(2, string.Join(' ', labels).Split((string)reply["warnings"]![0]!["message"]!).Length);
    }

    [Fact]
    public async Task UsersTextStaysText()
    {
        string request = Service.With($$""" "outputs": {"{{Hostile}}": "2*u"} """);
        Assert.StartsWith(
            "x,u,\"'=cmd|'x'!A1, \"\"<script>",
            (await Service.Shared.PostAsync(request, "/v1/solve?format=csv")).Text,
            StringComparison.Ordinal
        );
        string svg = (await Service.Shared.PostAsync(request, "/v1/solve?format=svg")).Text;
        Assert.DoesNotContain(XDocument.Parse(svg).Descendants(), node => node.Name.LocalName == "script");
        Assert.Contains(Labels(svg), label =>
            label.StartsWith("=cmd|'x'!A1, \"<script>alert(1)</script> ^", StringComparison.Ordinal)
            && label.EndsWith("{2}", StringComparison.Ordinal)
        );
    }

    [Fact]
    public async Task UnknownsOfVeryDifferentSizeGetAxesOfTheirOwn()
    {
        async Task<string[]> LabelsAsync(string factor)
        {
            string request = Service.With($""" "unknowns": ["u", "v"], "equations": ["u' = -u", "v = {factor}*u"] """);
            var response = await Service.Shared.PostAsync(request, "/v1/solve?format=svg");
            return Labels(response.Text);
        }

        Assert.Contains("u, v", await LabelsAsync("2"));
        Assert.Equal(
            ["u", "u", "v", "v", "x"],
            (await LabelsAsync("1e-9")).Where(label => char.IsLetter(label[0])).Order()
        );
    }

    [Fact]
    public async Task CurvesFollowALayerThatTheOutputPointsMiss()
    {
        string request = Service.With(""" "equations": "u' = -5000*u", "include": "curves" """);
        var curves = (await Service.Shared.PostAsync(request)).Json["curves"]!;
        double[] x = curves["x"].Deserialize<double[]>()!;
        double[] u = curves["values"]![0].Deserialize<double[]>()!;
        Assert.InRange(u.Zip(u.Skip(1), (p, q) => p - q).Max(), 0, 0.25);
        Assert.All(x.Zip(u), point => Assert.Equal(Math.Exp(-5000 * point.First), point.Second, 1e-9));
    }

    [Theory]
    [InlineData("values", "x", "values")]
    [InlineData("nodes", "nodes", "nodalValues")]
    [InlineData("expansion", null, "expansion")]
    public async Task IncludeChoosesTheParts(string part, string? points, string field)
    {
        var reply = (await Service.Shared.PostAsync(Service.With($""" "include": ["{part}"] """))).Json.AsObject();
        Assert.Equivalent(
            new[] { field, "errorEstimate" },
            reply["solution"]!["u"]!.AsObject().Select(entry => entry.Key),
            strict: true
        );
        Assert.Equal(points, reply.Select(entry => entry.Key).SingleOrDefault(key => key is "x" or "nodes"));
    }
}
