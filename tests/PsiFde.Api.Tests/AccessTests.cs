using System.Diagnostics.Metrics;
using System.Globalization;
using Microsoft.Extensions.DependencyInjection;
using PsiFde.Engine;

namespace PsiFde.Api.Tests;

/// <summary>Keys, origins, prefixes, and what the service tells its operator.</summary>
public class AccessTests
{
    [Theory]
    [InlineData("ApiKeys:0=first-secret", "ApiKeys:1=second-secret")]
    [InlineData("ApiKeys=first-secret, second-secret")]
    public async Task KeysGuardTheWorkAndStayOutOfTheLog(params string[] settings)
    {
        await using var service = new Service(settings);
        (string Header, int Status)[] attempts =
        [
            ("X-Other: 1", 401),
            ("X-Api-Key: first-secre", 401),
            ("Authorization: Basic first-secret", 401),
            ("X-Api-Key: first-secret", 200),
            ("Authorization: bearer second-secret", 200),
        ];
        foreach (var (header, status) in attempts)
        {
            var response = await service.PostAsync(Service.Relaxation, "/V1/solve?key=first-secret", header);
            Assert.Equal(status, response.Status);
        }

        foreach (string open in new[] { "/health", "/openapi/v1.json", "/swagger/index.html" })
        {
            Assert.Equal(200, (await service.SendAsync(HttpMethod.Get, open)).Status);
        }

        await Service.UntilAsync(() => service.Log.Count(line => line.Properties.ContainsKey("Status")) == 8);
        Assert.DoesNotContain(service.Log, line =>
            string.Concat(line.Properties.Values).Contains("secre", StringComparison.Ordinal)
        );
    }

    [Theory]
    [InlineData("https://elsewhere.example", 403, false)]
    [InlineData("http://localhost.elsewhere.example", 403, false)]
    [InlineData("http://localhost:8888", 403, false)]
    [InlineData("null", 403, false)]
    [InlineData("http://localhost", 200, false)]
    [InlineData("https://lab.example", 200, true)]
    public async Task ForeignOriginsAreRefusedUnlessListed(string origin, int status, bool shared)
    {
        await using var service = new Service("AllowedOrigins:0=https://lab.example/");
        var response = await service.PostAsync(Service.Relaxation, "/v1/solve", "Origin: " + origin);
        var preflight = await service.SendAsync(
            HttpMethod.Options,
            "/v1/solve",
            null,
            "Origin: " + origin,
            "Access-Control-Request-Method: POST"
        );
        Assert.Equal(
            (status, status == 403 ? "foreign-origin" : null),
            (response.Status, (string?)response.Json["code"])
        );
        Assert.All([response, preflight], reply =>
            Assert.Equal(shared, reply.Message.Headers.Contains("Access-Control-Allow-Origin"))
        );
    }

    [Fact]
    public async Task EachRequestHasOneLogLineWithTheTraceIdOfItsError()
    {
        await using var service = new Service();
        var response = await service.PostAsync("{}", "/v1/forged%0Aline");
        await Service.UntilAsync(() => service.Log.Any(line => line.Properties.ContainsKey("Status")));
        string line = Assert.Single(service.Log, line => !line.Properties.ContainsKey("Url")).RenderMessage(null);
        Assert.Equal((404, "application/problem+json"), (response.Status, response.MediaType));
        Assert.StartsWith("POST /v1/forged%0Aline 404 not-found in ", line, StringComparison.Ordinal);
        Assert.EndsWith($"trace {response.Json["traceId"]}", line, StringComparison.Ordinal);
    }

    [Fact]
    public async Task ItWorksUnderAPathPrefixAndKeysStillGuardIt()
    {
        await using var service = new Service("PathBase=/lab/psifde", "ApiKeys=key");
        Assert.Equal(
            200,
            (await service.PostAsync(Service.Relaxation, "/lab/psifde/v1/solve", "X-Api-Key: key")).Status
        );
        Assert.Equal(401, (await service.PostAsync(Service.Relaxation, "/lab/psifde/v1/solve")).Status);
        foreach (string root in new[] { "/lab/psifde", "/lab/psifde/" })
        {
            var redirect = await service.SendAsync(HttpMethod.Get, root);
            Assert.Equal(
                "/lab/psifde/swagger/index.html",
                new Uri(new Uri("http://localhost" + root), redirect.Message.Headers.Location!).AbsolutePath
            );
        }
    }

    [Fact]
    public async Task MetricsCountSolvesByMethodAndOutcome()
    {
        await using var service = new Service();
        var factory = service.Services.GetRequiredService<IMeterFactory>();
        List<string> seen = [];
        using var listener = new MeterListener
        {
            InstrumentPublished = (instrument, self) => self.EnableMeasurementEvents(instrument),
        };
        listener.SetMeasurementEventCallback<long>(
            (instrument, value, tags, _) =>
            {
                if (instrument.Meter.Scope == factory && instrument.Meter.Name == "PsiFde")
                {
                    string labels = string.Join(" ", tags.ToArray().Select(tag => tag.Value));
                    seen.Add($"{instrument.Name} {value > 0} {labels}".Trim());
                }
            }
        );
        listener.Start();
        await service.PostAsync(Service.Relaxation);
        await service.PostAsync(Service.With("\"equations\": \"u' = u^2\""));
        listener.RecordObservableInstruments();
        Assert.Equivalent(
            new[]
            {
                "psifde.solves True multi-domain converged",
                "psifde.solves True none blow-up",
                "psifde.queue.length False",
                "psifde.cache.hits True",
                "psifde.cache.misses True",
            },
            seen,
            strict: true
        );
    }

    /// <summary>The service runs under the invariant culture. The library runs under its caller's.</summary>
    [Theory]
    [InlineData("caputo(u, 0.5) = -1.5*u", "u(0) = 1")]
    [InlineData("caputo(u, 1.5) = -u", "u(2.5) = 1")]
    [InlineData("caputo(u, 0.5) = u^2", "u(0) = 1.5")]
    [InlineData("rl(u, 0.25) = -u", "u(0) = 1")]
    public void NothingDependsOnTheLocale(string equation, string condition)
    {
        string Outcome(string separator)
        {
            var before = CultureInfo.CurrentCulture;
            var culture = (CultureInfo)CultureInfo.InvariantCulture.Clone();
            culture.NumberFormat.NumberDecimalSeparator = separator;
            culture.NumberFormat.NumberGroupSeparator = "'";
            culture.NumberFormat.NegativeSign = separator == "." ? "-" : "~";
            CultureInfo.CurrentCulture = culture;
            try
            {
                var solution = new Solver().Solve(
                    new()
                    {
                        Domain = [0, 1.5],
                        Equations = [equation],
                        Conditions = [condition],
                        Method = new() { Degree = 3 },
                    }
                );
                long bits = BitConverter.DoubleToInt64Bits(solution.Unknowns["u"].Values![^1]);
                return solution.Warnings[0].Message + bits.ToString(CultureInfo.InvariantCulture);
            }
            catch (Exception error) when (error is InvalidRequestException or NoAnswerException)
            {
                return error.Message;
            }
            finally
            {
                CultureInfo.CurrentCulture = before;
            }
        }

        Assert.Equal(Outcome("."), Outcome(","));
    }
}
