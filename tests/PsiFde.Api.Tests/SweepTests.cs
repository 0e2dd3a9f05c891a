using System.Diagnostics.Metrics;
using Microsoft.Extensions.DependencyInjection;
using PsiFde.Api.Hosting;

namespace PsiFde.Api.Tests;

public class SweepTests
{
    private static readonly string Problem = Service.With(
        """ "equations": "caputo(u, mu) = -k*u", "parameters": {"k": 1, "mu": 0.5} """
    );

    [Fact]
    public async Task EveryCombinationComesInOrderWithTheNumbersOfASingleSolve()
    {
        var response = await SweepAsync(""" "parameters": {"mu": [0.3, 0.6], "k": [1, 2]}, "degrees": [4, 8] """);
        Assert.Equal("application/x-ndjson", response.MediaType);
        Assert.Equal(
            [
                "0/8 0.3 1 4",
                "1/8 0.3 1 8",
                "2/8 0.3 2 4",
                "3/8 0.3 2 8",
                "4/8 0.6 1 4",
                "5/8 0.6 1 8",
                "6/8 0.6 2 4",
                "7/8 0.6 2 8",
            ],
            response.Lines.Select(line =>
                $"{line["index"]}/{line["total"]} "
                + $"{line["parameters"]!["mu"]} {line["parameters"]!["k"]} {line["degree"]}"
            )
        );
        var single = await Service.Shared.PostAsync(
            Service.With(""" "equations": "caputo(u, 0.6) = -2*u", "method": {"degree": 4}, "include": ["values"] """)
        );
        Assert.Equal(single.Json["solution"]!.ToJsonString(), response.Lines[6]["result"]!["solution"]!.ToJsonString());
    }

    [Fact]
    public async Task OneFailureDoesNotEndTheSweep()
    {
        const string Orders = """ "parameters": {"mu": [1.5, 0.5, -1]} """;
        Assert.Equal(
            ["invalid", null, "invalid"],
            (await SweepAsync(Orders)).Lines.Select(line => (string?)line["problem"]?["code"])
        );
        string[] rows = (await SweepAsync(Orders, "?format=csv")).Text.Split("\r\n");
        Assert.Equal(["mu,x,u,status", "0.5,0,1,converged"], [rows[0], rows[2]]);
        Assert.StartsWith("1.5,,,invalid: conditions:", rows[1], StringComparison.Ordinal);
        Assert.Contains(
            "2 of 3 with no answer (invalid)",
            FormatTests.Labels((await SweepAsync(Orders, "?format=svg")).Text)
        );
    }

    [Theory]
    [InlineData(""" "parameters": {"mu": [0.3, 0.6]} """, "mu = 0.3", "mu = 0.6", "x", "u")]
    [InlineData(""" "degrees": [2, 4, 8] """, "degree N", "error estimate of u", "2 of 3 not converged")]
    public async Task PlotsOverlayCurvesOrShowConvergence(string fields, params string[] labels) =>
        Assert.Superset(
            labels.ToHashSet(),
            FormatTests.Labels((await SweepAsync(fields, "?format=svg")).Text).ToHashSet()
        );

    [Theory]
    [InlineData(""" "parameters": {} """, "parameters")]
    [InlineData(""" "parameters": {"mu": []} """, "parameters")]
    [InlineData(""" "parameters": {"muu": [1]} """, "parameters.muu")]
    [InlineData(""" "parameters": {"mu": ["half"]} """, "parameters.mu[0]")]
    [InlineData(""" "degrees": [8, 5000] """, "degrees[1]")]
    public async Task AWrongSweepIsRefusedBeforeItStarts(string fields, string path) =>
        Assert.Equal(path, (string?)(await SweepAsync(fields)).Json["errors"]![0]!["path"]);

    [Fact]
    public async Task ATypoInTheProblemOrTooManyCombinationsAreRefused()
    {
        string hundredAndOne = $"[{string.Join(",", Enumerable.Range(1, 101))}]";
        Assert.Contains(
            "limit is 10000",
            (await SweepAsync($$""" "parameters": {"k": {{hundredAndOne}}}, "degrees": {{hundredAndOne}} """)).Text,
            StringComparison.Ordinal
        );
        var typo = await Service.Shared.PostAsync(
            $$"""{"problem": {{Problem.Replace("caputo", "capto", StringComparison.Ordinal)}}, "degrees": [4]}""",
            "/v1/sweep"
        );
        Assert.Equal("problem.equations[0]", (string?)typo.Json["errors"]![0]!["path"]);
    }

    [Fact]
    public async Task AnEmptyListIsFoundAfterTheCountOfCombinationsHasOverflowed()
    {
        string pairs = string.Concat(Enumerable.Range(0, 1030).Select(i => $"\"p{i}\": [1, 2], "));
        var response = await SweepAsync($$""" "parameters": {{{pairs}} "k": []} """);
        Assert.Equal("missing", (string?)response.Json["errors"]![0]!["code"]);
    }

    /// <summary>Only its first combination is quick, so its first line can come only if lines are streamed.</summary>
    [Fact]
    public async Task ASweepStreamsSharesTheQueueAndStopsWhenItsClientLeaves()
    {
        await using var service = new Service("Limits:Solves=1", "Limits:Seconds=0.5");
        var admission = service.Services.GetRequiredService<Admission>();
        var factory = service.Services.GetRequiredService<IMeterFactory>();
        int solves = 0;
        using var listener = new MeterListener
        {
            InstrumentPublished = (instrument, self) => self.EnableMeasurementEvents(instrument),
        };
        listener.SetMeasurementEventCallback<long>(
            (instrument, _, _, _) =>
            {
                if (instrument.Meter.Scope == factory && instrument.Name == "psifde.solves")
                {
                    Interlocked.Increment(ref solves);
                }
            }
        );
        listener.Start();

        string problem = Service.Endless.Replace("20000", "n", StringComparison.Ordinal);
        string slowValues = string.Join(", ", Enumerable.Repeat("20000", 500));
        string sweep = $$$"""{"problem": {{{problem}}}, "parameters": {"n": [1, {{{slowValues}}}]}}""";
        using (
            var response = await service.Client.SendAsync(
                new(HttpMethod.Post, "/v1/sweep") { Content = new StringContent(sweep) },
                HttpCompletionOption.ResponseHeadersRead
            )
        )
        {
            using var reader = new StreamReader(await response.Content.ReadAsStreamAsync());
            Assert.StartsWith("{\"index\":0,\"total\":501", await reader.ReadLineAsync(), StringComparison.Ordinal);
            Assert.Equal(200, (await service.PostAsync(Service.Relaxation)).Status);
        }

        await Service.UntilAsync(() =>
            admission.Waiting == 0
            && service.Log.Any(line => line.RenderMessage(null).Contains("/v1/sweep", StringComparison.Ordinal))
        );
        Assert.InRange(solves, 2, 12);
    }

    private static Task<Response> SweepAsync(string fields, string query = "") =>
        Service.Shared.PostAsync($$"""{"problem": {{Problem}}, {{fields}}}""", "/v1/sweep" + query);

    [Fact]
    public async Task AFamilyHasAColumnForEachMemberAndOnePanel()
    {
        const string Sweep = """
            {"problem": {"domain": [0, 1], "unknowns": "X[1..n]", "points": [0], "parameters": {"n": 1},
                         "equations": "X[i]' = -X[i] for i = 1..n", "conditions": "X[i](0) = i for i = 1..n"},
             "parameters": {"n": [0.5, 2, 1, 3]}}
            """;
        string[] rows = (await Service.Shared.PostAsync(Sweep, "/v1/sweep?format=csv")).Text.Split("\r\n");
        Assert.Equal("n,x,X[1],X[2],status", rows[0]);
        Assert.StartsWith("0.5,,,,", rows[1], StringComparison.Ordinal);
        Assert.Equal(["2,0,1,2,converged", "1,0,1,,converged"], rows[2..4]);
        Assert.Contains("no column for X[3]", rows[4], StringComparison.Ordinal);

        var labels = FormatTests.Labels((await Service.Shared.PostAsync(Sweep, "/v1/sweep?format=svg")).Text);
        Assert.Equal(["X[i]"], labels.Where(label => label.StartsWith('X')));
    }
}
