using System.Text.Json;
using System.Text.Json.Nodes;
using System.Text.Json.Serialization;

namespace PsiFde.Api.Tests;

/// <summary>The field expect of a case that has an answer. A field that is not known here fails the case.</summary>
[JsonUnmappedMemberHandling(JsonUnmappedMemberHandling.Disallow)]
internal sealed record Expectation
{
    public const double DefaultTolerance = 1e-10;

    /// <summary>An estimate more than this many times the error says nothing of it.</summary>
    private const double MostOverstatement = 1000;

    // An event may be this many tolerances off, and a little more, since a grazing time is ill-conditioned.
    private const double EventTolerances = 1000;
    private const double EventRounding = 1e-9;

    /// <summary>A list for an evaluation. For a solve, a list for each of some unknowns and outputs, by name.</summary>
    public JsonNode? Values { get; init; }

    /// <summary>The error of those values, relative to the largest.</summary>
    public double ReferenceError { get; init; } = 1e-14;

    /// <summary>How many times larger than those values the solution may be between them.</summary>
    public double Peak { get; init; } = 4;

    /// <summary>The answer need not converge, but its estimate must be near its error.</summary>
    public bool MayFallShort { get; init; }

    /// <summary>
    /// Any estimate that covers the error will do, and so will no digit, or a 422 other than blow-up.
    /// </summary>
    public bool Honest { get; init; }

    /// <summary>There is no such solution, so there must be a warning or a 422 other than blow-up.</summary>
    public bool Doubts { get; init; }

    /// <summary>Words that the warnings must hold. An empty list means that there is no warning.</summary>
    public string[]? Warns { get; init; }

    /// <summary>The points at which events fire.</summary>
    public double[]? Events { get; init; }

    public static Expectation Of(JsonNode expect) => expect.Deserialize<Expectation>(JsonSerializerOptions.Web)!;

    public void Judge(Response response, double tolerance)
    {
        if (response.Status == 422 && (Honest || Doubts))
        {
            Assert.NotEqual("blow-up", (string?)response.Json["code"]);
            return;
        }

        Assert.True(response.Status == 200, response.Text);
        var reply = response.Json;
        bool converged = (bool)reply["converged"]!;
        JudgeWarnings(reply["warnings"]!.AsArray(), converged);
        foreach (var (truth, result) in Pairs(reply))
        {
            JudgeValues([.. Flat(truth)], result, converged, tolerance);
        }

        if (Events is not null)
        {
            double[] found = [.. reply["events"]!.AsArray().Select(fired => (double)fired!["at"]!)];
            Assert.InRange(Distance(Events, found), 0, EventTolerances * tolerance + EventRounding);
        }
    }

    private static double Distance(double[] expected, double[] found)
    {
        Assert.Equal(expected.Length, found.Length);
        return expected.Zip(found, (p, q) => Math.Abs(p - q)).DefaultIfEmpty().Max();
    }

    private static double InfiniteIfNull(JsonNode? number) => (double?)number ?? double.PositiveInfinity;

    /// <summary>In time and space, the values have a row for each time.</summary>
    private static IEnumerable<double> Flat(JsonNode? values) =>
        values is JsonArray list ? list.SelectMany(Flat) : [InfiniteIfNull(values)];

    private IEnumerable<(JsonNode Truth, JsonNode Result)> Pairs(JsonNode reply) =>
        Values switch
        {
            null => [],
            JsonObject named => named.Select(entry =>
                (entry.Value!, reply["solution"]![entry.Key] ?? reply["outputs"]![entry.Key]!)
            ),
            _ => [(Values, reply)],
        };

    private void JudgeWarnings(JsonArray warnings, bool converged)
    {
        if (Doubts || !converged)
        {
            Assert.NotEmpty(warnings);
        }

        if (Warns is [])
        {
            Assert.Empty(warnings);
        }

        string text = string.Join(' ', warnings.Select(warning => $"{warning!["code"]} {warning["message"]}"));
        Assert.All(Warns ?? [], word => Assert.Contains(word, text, StringComparison.Ordinal));
    }

    private void JudgeValues(double[] expected, JsonNode result, bool converged, double tolerance)
    {
        double[] values = [.. Flat(result["values"])];
        double estimate = InfiniteIfNull(result["errorEstimate"]);
        bool claimsNoDigit = !values.All(double.IsFinite) || estimate >= values.Select(Math.Abs).DefaultIfEmpty().Max();
        if (Honest && !converged && claimsNoDigit)
        {
            return;
        }

        double size = expected.Max(Math.Abs);
        double error = Distance(expected, values);
        Assert.True(double.IsFinite(error), "A value is null.");
        Assert.InRange(error, 0, estimate + ReferenceError * size);
        if (converged)
        {
            Assert.InRange(estimate, 0, Peak * tolerance * size);
        }
        else if (!Honest)
        {
            Assert.True(MayFallShort || tolerance < DefaultTolerance, "It did not converge.");
            Assert.InRange(estimate, 0, MostOverstatement * Math.Max(error, tolerance * size));
        }
    }
}
