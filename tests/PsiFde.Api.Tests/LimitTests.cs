using Microsoft.Extensions.Configuration;
using Microsoft.Extensions.DependencyInjection;
using Microsoft.Extensions.Options;
using PsiFde.Api.Hosting;

namespace PsiFde.Api.Tests;

public class LimitTests
{
    [Theory]
    [InlineData(
        "BodyBytes=256",
        """
            "definitions":
              {"f": "x + x + x + x + x + x + x + x + x + x + x + x + x + x + x + x + x + x + x + x + x + x"}
            """,
        413
    )]
    [InlineData("Degree=20", """ "method": {"name": "collocation", "degree": 21} """, 400)]
    [InlineData("Unknowns=1", """ "unknowns": ["u", "v"], "equations": ["u' = v", "v = u"] """, 400)]
    [InlineData("Rows=2", """ "data": {"columns": {"x": [0, 1, 2]}} """, 400)]
    [InlineData("Points=200", """ "points": 201 """, 400)]
    [InlineData("ExpressionLength=30", """ "equations": "caputo(u, 0.5) = -u + 0 + 0 + 0 + 0" """, 400)]
    [InlineData("Nesting=4", """ "equations": "caputo(u, 0.5) = -----u" """, 400)]
    [InlineData("Nesting=4", """ "definitions": {"p": "1", "q": "p", "r": "q", "s": "r", "t": "s"} """, 400)]
    [InlineData("SumTerms=99", """ "equations": "caputo(u, 0.5) = sum(k, 1, 10, sum(j, 1, 10, j*k*x))" """, 400)]
    [InlineData("SolveMegabytes=8", """ "method": {"name": "collocation", "degree": 1024} """, 400)]
    public async Task ASettingRefusesWhatTheDefaultAllowsAndNamesItsLimit(string setting, string fields, int status)
    {
        await using var service = new Service("Limits:" + setting);
        var response = await service.PostAsync(Service.With(fields));
        Assert.Equal(status, response.Status);
        Assert.Matches($@"limit.* {setting.Split('=')[1]}\b", response.Text);
        Assert.Contains(setting.Split('=')[0], response.Text, StringComparison.Ordinal);
        Assert.Equal(200, (await Service.Shared.PostAsync(Service.With(fields))).Status);
    }

    [Fact]
    public async Task ProductsOfAllowedSizesAreRefusedByTheirCost()
    {
        string Each(Func<int, string> text) =>
            $"[{string.Join(",", Enumerable.Range(0, 64).Select(k => $"\"{text(k)}\""))}]";
        string largeSystem = $$"""
            "unknowns": {{Each(k => $"u{k}")}},
            "equations": {{Each(k => $"u{k}' = 1")}},
            "conditions": {{Each(k => $"u{k}(0) = 1")}},
            "method": {"degree": 1024}
            """;
        string longTerm = string.Join("+", Enumerable.Repeat("sin(k*x)", 500));
        var system = await Service.Shared.PostAsync(Service.With(largeSystem));
        var sum = await Service.Shared.PostAsync(
            Service.With($""" "equations": "u' = sum(k, 1, 100000, {longTerm})" """)
        );
        Assert.All([system, sum], response => Assert.Equal("limit", (string?)response.Json["errors"]![0]!["code"]));
    }

    [Fact]
    public async Task ALongSumAtManyPointsIsStoppedByTheClock()
    {
        await using var service = new Service("Limits:Seconds=0.3");
        var response = await service.PostAsync(
            """{"domain": [0, 1], "expression": "sum(k, 1, 100000, sin(k*x))", "points": 100000}""",
            "/v1/evaluate"
        );
        Assert.Equal((422, "time-limit"), (response.Status, (string?)response.Json["code"]));
    }

    [Fact]
    public async Task AFullQueueGives503WhileHealthAndTyposAreStillAnswered()
    {
        await using var service = new Service("Limits:Solves=1", "Limits:Queue=1");
        var admission = service.Services.GetRequiredService<Admission>();
        using var leave = new CancellationTokenSource();
        Task Hold() => service.Client.PostAsync("/v1/solve", new StringContent(Service.Endless), leave.Token);
        Task[] holders = [Hold(), Hold()];
        await Service.UntilAsync(() => admission.Waiting == 1);

        var busy = await service.PostAsync(Service.Relaxation);
        Assert.Equal(
            (503, "busy", TimeSpan.FromSeconds(1)),
            (busy.Status, (string?)busy.Json["code"], busy.Message.Headers.RetryAfter?.Delta)
        );
        Assert.Equal(
            503,
            (await service.PostAsync($$"""{"problem": {{Service.Relaxation}}, "degrees": [4]}""", "/v1/sweep")).Status
        );
        Assert.Equal(200, (await service.SendAsync(HttpMethod.Get, "/health")).Status);
        Assert.Equal(400, (await service.PostAsync(Service.With("\"tolerence\": 1"))).Status);

        await leave.CancelAsync();
        await Assert.ThrowsAnyAsync<OperationCanceledException>(() => Task.WhenAll(holders));
        await Service.UntilAsync(() =>
            service.Log.Count(line => line.RenderMessage(null).Contains("abandoned", StringComparison.Ordinal)) == 2
        );
        Assert.Equal(200, (await service.PostAsync(Service.Relaxation)).Status);
    }

    [Theory]
    [InlineData("Limits:Seconds", "-1", "PsiFde:Limits:Seconds")]
    [InlineData("Limits:Queue", "many", "PsiFde:Limits:Queue")]
    [InlineData("Limits:Secnods", "5", "Secnods")]
    [InlineData("ApiKey", "secret", "PsiFde:ApiKey is not a setting")]
    [InlineData("AllowedOrigins:0", "lab.example.org", "not an origin")]
    public void AWrongSettingIsNamed(string key, string value, string words)
    {
        var error = Assert.Throws<OptionsValidationException>(() => Read(8192, ("PsiFde:" + key, value)));
        Assert.Contains(words, error.Message, StringComparison.Ordinal);
    }

    [Fact]
    public void DefaultsShrinkToFitAContainerAndSettingsDoNot()
    {
        static (int, int) Megabytes(Settings settings) =>
            (settings.Limits.SolveMegabytes, settings.Limits.CacheMegabytes);
        Assert.Equal((512, 256), Megabytes(Read(8192, ("PsiFde:Limits:Solves", "2"))));
        Assert.Equal((128, 64), Megabytes(Read(384, ("PsiFde:Limits:Solves", "2"))));
        Assert.Equal((300, 64), Megabytes(Read(384, ("PsiFde:Limits:SolveMegabytes", "300"))));
    }

    private static Settings Read(long megabytes, (string Key, string Value) setting) =>
        Settings.Read(
            new ConfigurationBuilder().AddInMemoryCollection([new(setting.Key, setting.Value)]).Build(),
            megabytes << 20
        );
}
