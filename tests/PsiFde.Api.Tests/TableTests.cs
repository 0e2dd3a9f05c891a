using System.Globalization;
using System.Text;
using System.Xml.Linq;
using OxyPlot;
using PsiFde.Api.Formats;

namespace PsiFde.Api.Tests;

/// <summary>Tables in the JSON, and what each format makes of them.</summary>
public class TableTests
{
    private const string Observed = """
        {"equations": "u' = k*f", "conditions": "u(0) = 0", "parameters": {"k": 1},
         "data": {"columns": {"x": [0, 1, 2, 3], "f": [2, 2, 2, 2], "u": [0.1, 2.1, null, 5.9]}}}
        """;

    private const string Sweep = $$$"""{"problem": {{{Observed}}}, "parameters": {"k": [1, 2]}}""";

    [Theory]
    [InlineData("null", 2)]
    [InlineData("\"\"", 2)]
    [InlineData("\"NaN\"", 2)]
    [InlineData("\" NA \"", 2)]
    [InlineData("\"#N\\/A\"", 2)]
    [InlineData("\"7.5\"", 7.5)]
    [InlineData("\"−7\"", -7)]
    [InlineData("−7", -7)]
    public async Task ACellIsEmptyOrANumber(string cell, double expected) =>
        Assert.Equal([expected], UploadTests.Rounded((await EvaluateAsync("f", cell)).Json["values"]));

    [Theory]
    [InlineData("\"overload\"")]
    [InlineData("\"1,5\"")]
    [InlineData("\"\\ud800\"")]
    [InlineData("1e999")]
    [InlineData("true")]
    [InlineData("\"a], b\"")]
    [InlineData("""{"a": [1]}""")]
    public async Task AnyOtherCellIsAFaultOnlyInAColumnThatIsUsed(string cell)
    {
        Assert.Equal(200, (await EvaluateAsync("x", cell)).Status);
        var used = await EvaluateAsync("f", cell);
        Assert.Equal(400, used.Status);
        Assert.Contains("row 2", used.Text, StringComparison.Ordinal);
    }

    [Theory]
    [InlineData("""{"Columns": {"x": [0, 2,], /* ] */ "f": [1, /* , ] */ 3]}}""", "\"values\":[1,3]")]
    [InlineData("""{"columns": {"x": [0, 2], "f": {"a": [1]}}}""", "A column must be a list")]
    [InlineData("""{"columns": {"x": [0, 2], "f": []}}""", "equally long")]
    [InlineData("""{"columns": {"x": [0, 2], "f": [1, NaN]}}""", "column 64")]
    public async Task ColumnsAreReadLikeTheRestOfTheJson(string data, string words)
    {
        var response = await Service.Shared.PostAsync($$"""{"expression": "f", "data": {{data}} }""", "/v1/evaluate");
        Assert.Contains(words, response.Text, StringComparison.Ordinal);
    }

    [Fact]
    public async Task ASweepGivesObservationsAgainOnlyWhereTheyChange()
    {
        string problem = Observed.Replace("\"k\": 1}", "\"k\": 1}, \"domain\": [0, \"T\"]", StringComparison.Ordinal);
        string sweep = $$$"""{"problem": {{{problem}}}, "parameters": {"T": [3, 1], "k": [1, 2]}}""";
        var reports = (await Service.Shared.PostAsync(sweep, "/v1/sweep")).Lines.Select(line =>
            line["result"]!["data"]!
        );
        Assert.Equal([3, null, 2, null], reports.Select(data => data["observations"]?["u"]!["x"]!.AsArray().Count));
        Assert.All(reports, data => Assert.Equal(4, (int)data["rows"]!));
    }

    [Fact]
    public async Task AFaultInTheTableRefusesTheWholeSweep()
    {
        string sweep = Sweep.Replace("[2, 2, 2, 2]", "[2, 2]", StringComparison.Ordinal);
        var response = await Service.Shared.PostAsync(sweep, "/v1/sweep");
        Assert.Equal((400, "problem.data.columns"), (response.Status, (string?)response.Json["errors"]![0]!["path"]));
    }

    [Theory]
    [InlineData("solve", Observed, 4)]
    [InlineData("sweep", Sweep, 8)]
    public async Task CsvHasARowForEachOfTheTable(string route, string request, int rows)
    {
        var response = await Service.Shared.PostAsync(request, $"/v1/{route}?format=csv");
        Assert.Equal(1 + rows, response.Text.Trim().Split('\n').Length);
    }

    [Theory]
    [InlineData("solve", Observed)]
    [InlineData("sweep", Sweep)]
    [InlineData("evaluate", """{"expression": "x", "data": {"columns": {"x": [1, 2, 4], "value": [1, 2, 3]}}}""")]
    public async Task APlotHasADotForEachObservationAndOneInTheLegend(string route, string request)
    {
        var response = await Service.Shared.PostAsync(request, $"/v1/{route}?format=svg");
        Assert.Equal(
            3 + 1,
            XDocument.Parse(response.Text).Descendants().Count(node => node.Name.LocalName == "ellipse")
        );
        Assert.Contains("data", FormatTests.Labels(response.Text));
    }

    [Fact]
    public void ThinnedDotsKeepAnOutlier()
    {
        DataPoint[] points = [.. Enumerable.Range(0, 50_000).Select(k => new DataPoint(k, Math.Sin(k)))];
        points[12_345] = new(12_345, 3);
        var kept = Dots.Of(points, OxyColors.Black).Points;
        Assert.InRange(kept.Count, 500, 2000);
        Assert.Contains(points[12_345], kept);
    }

    [Fact]
    public void NumbersAreWrittenAsTheRuntimeWritesThem()
    {
        var random = new Random(1);
        byte[] text = new byte[ShortestDecimal.MostBytes];
        for (int trial = 0; trial < 200_000; trial++)
        {
            double scale = Math.Pow(10, random.Next(-6, 18));
            double any = (random.NextDouble() - 0.5) * scale;
            double brief = random.Next(1_000_000) / scale;
            double dyadic = Math.ScaleB(random.NextInt64(1L << random.Next(54)), -random.Next(70));
            foreach (double value in new[] { any, brief, dyadic, Math.BitIncrement(brief), Math.BitDecrement(scale) })
            {
                string written = Encoding.ASCII.GetString(text, 0, ShortestDecimal.Write(value, text));
                Assert.Equal(value.ToString(CultureInfo.InvariantCulture), written);
            }
        }
    }

    private static Task<Response> EvaluateAsync(string expression, string cell) =>
        Service.Shared.PostAsync(
            $$"""
            {"expression": "{{expression}}", "points": [1],
             "data": {"columns": {"x": [0, 1, 2], "f": [1, {{cell}}, 3]} } }
            """,
            "/v1/evaluate"
        );
}
