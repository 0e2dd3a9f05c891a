using System.Collections.Concurrent;
using System.Diagnostics.Metrics;
using System.Globalization;
using System.Text;
using System.Text.Json.Nodes;
using Microsoft.AspNetCore.Http;
using Microsoft.Extensions.DependencyInjection;
using PsiFde.Api.Fit;
using PsiFde.Api.Hosting;
using PsiFde.Engine;

namespace PsiFde.Api.Tests;

public class FitRouteTests
{
    private const string Route = "/v1/fit";

    /// <summary>The regression line is 1.1 + 1.1x. Its slope has the standard error √(2.7/2/5) = 0.52.</summary>
    private const string Line = """
        {"problem": {"expression": "c + m*x", "data": {"columns": {"x": [0, 1, 2, 3], "value": [1, 3, 2, 5]}}},
         "parameters": {"c": 0, "m": {"start": 0, "max": 10}}}
        """;

    /// <summary>Its first solve would run for minutes.</summary>
    private const string Endless = """
        {"problem": {"equations": "u' = c*sum(k, 1, 20000, ml(0.5, -k*x))", "conditions": "u(0) = 0",
                     "data": {"columns": {"x": [0.5, 1], "u": [1, 2]}}},
         "parameters": {"c": 1}}
        """;

    [Fact]
    public async Task AFitWithNoResultsStillGivesItsWarningAsAPlotAndATable()
    {
        var spec = new EvaluationSpec
        {
            Expression = "c + m*x",
            Data = new() { Csv = "x,value\n0,1\n1,3\n2,2\n" },
        };
        var request = new FitSpec
        {
            Problem = spec,
            Parameters = new Dictionary<string, FitParameter> { ["c"] = 0, ["m"] = 0 },
        };
        var fit = new Solver().Fit(request) with
        {
            Converged = false,
            Results = [],
            Warnings = [new() { Code = "time-limit", Message = "Out of time." }],
        };
        Assert.Contains(
            "Out of time.",
            FitPlot.ToSvg(request with { Residuals = "log" }, fit),
            StringComparison.Ordinal
        );

        using var body = new MemoryStream();
        await FitTable.WriteAsync(new DefaultHttpContext { Response = { Body = body } }, request, fit);
        Assert.Contains(
            ",,,,,,not converged: Out of time.",
            Encoding.UTF8.GetString(body.ToArray()),
            StringComparison.Ordinal
        );
    }

    [Fact]
    public async Task AStreamHasItsIterationsAndThenThePlainReply()
    {
        var plain = await Service.Shared.PostAsync(Line, Route);
        var stream = await Service.Shared.PostAsync(Line, Route, "Accept: application/x-ndjson");
        Assert.Equal(1.1, (double)plain.Json["parameters"]!["m"]!["value"]!, 1e-6);
        Assert.Equal("true", plain.Message.Headers.GetValues("PsiFde-Converged").Single());
        Assert.Equal("application/x-ndjson", stream.MediaType);

        var iterations = stream.Lines[..^1];
        Assert.Equal(Enumerable.Range(1, iterations.Length), iterations.Select(line => (int)line["iteration"]!));
        Assert.Equal(2.7, (double)iterations[^1]["sumOfSquares"]!, 1e-6);
        Assert.True(JsonNode.DeepEquals(plain.Json["parameters"], stream.Lines[^1]["parameters"]));
    }

    [Fact]
    public async Task TheTableHasARowForEachObservationWhateverThePoints()
    {
        string request = Line.Replace("\"data\"", "\"points\": [0.5], \"data\"", StringComparison.Ordinal);
        string[] rows = (await Service.Shared.PostAsync(request, Route + "?format=csv")).Text.Trim().Split("\r\n");
        Assert.Equal(("experiment,quantity,x,data,model,residual", 5), (rows[0], rows.Length));
        var numbers = rows[3].Split(',')[2..].Select(cell => double.Parse(cell, CultureInfo.InvariantCulture));
        Assert.Equal([2, 2, 3.3, 1.3], numbers.Select(number => Math.Round(number, 5)));
    }

    [Fact]
    public async Task ThePlotGivesTheValuesAndNamesEachExperimentAndQuantity()
    {
        const string Decays = """
            {"problem": {"equations": "u' = -k*u", "conditions": "u(0) = u0", "outputs": {"twice": "2*u"}},
             "parameters": {"k": 2}, "residuals": "log",
             "experiments": [
               {"parameters": {"u0": 1}, "data": {"csv": "x,u\n0.01,0.99\n1,0.37\n2,0.13"}},
               {"parameters": {"u0": 3}, "data": {"csv": "x,u,twice\n1,1.1,2.2\n2,0.4,"}}]}
            """;
        var line = FormatTests.Labels((await Service.Shared.PostAsync(Line, Route + "?format=svg")).Text);
        Assert.Contains(line, label => label.Contains("m = 1.10 ± 0.52", StringComparison.Ordinal));

        var decays = FormatTests.Labels((await Service.Shared.PostAsync(Decays, Route + "?format=svg")).Text);
        Assert.Superset(
            new HashSet<string> { "u", "twice", "u0 = 3", "ln(model/data)", "95% band" },
            decays.ToHashSet()
        );
    }

    [Theory]
    [InlineData("c + m*x", "c + m*sinn(x)", "problem.expression")]
    [InlineData("\"expression\": \"c + m*x\"", "\"equations\": \"u = c + m*\"", "problem.equations[0]")]
    [InlineData("\"c\": 0", "\"c\": [0, 1]", "parameters.c")]
    [InlineData("\"max\"", "\"upper\"", "parameters.m.upper")]
    [InlineData("\"parameters\"", "\"experiments\": [{\"data\": 1}], \"parameters\"", "experiments[0].data")]
    public async Task AFaultHasItsFullPathAndAStatusEvenInAStream(string right, string wrong, string path)
    {
        string request = Line.Replace(right, wrong, StringComparison.Ordinal);
        var response = await Service.Shared.PostAsync(request, Route + "?format=ndjson");
        Assert.Equal((400, path), (response.Status, (string?)response.Json["errors"]![0]!["path"]));
    }

    [Fact]
    public async Task AFitQueuesStopsWhenItsClientLeavesAndIsCounted()
    {
        await using var service = new Service("Limits:Solves=1", "Limits:Queue=1");
        var admission = service.Services.GetRequiredService<Admission>();
        using var leave = new CancellationTokenSource();
        Task Hold() => service.Client.PostAsync(Route, new StringContent(Endless), leave.Token);
        int Logged(string outcome) =>
            service.Log.Count(line => line.RenderMessage(null).Contains($" {outcome} in", StringComparison.Ordinal));

        var meters = service.Services.GetRequiredService<IMeterFactory>();
        ConcurrentQueue<object?> outcomes = [];
        using var listener = new MeterListener();
        listener.InstrumentPublished = (instrument, self) =>
        {
            if (instrument.Meter.Scope == meters && instrument.Name == "psifde.fits")
            {
                self.EnableMeasurementEvents(instrument);
            }
        };
        listener.SetMeasurementEventCallback<long>((_, _, tags, _) => outcomes.Enqueue(tags[0].Value));
        listener.Start();

        Task[] holders = [Hold(), Hold()];
        await Service.UntilAsync(() => admission.Waiting == 1);
        Assert.Equal(503, (await service.PostAsync(Line, Route)).Status);

        await leave.CancelAsync();
        await Assert.ThrowsAnyAsync<OperationCanceledException>(() => Task.WhenAll(holders));
        await Service.UntilAsync(() => Logged("abandoned") == 2);
        Assert.Equal(200, (await service.PostAsync(Line, Route + "?format=ndjson")).Status);
        await Service.UntilAsync(() => Logged("converged") == 1);
        Assert.Equal(["busy", "abandoned", "abandoned", "converged"], outcomes);
    }
}
