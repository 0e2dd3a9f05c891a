using System.Text;

namespace PsiFde.Api.Tests;

/// <summary>
/// Input as people send it: each form gives the very numbers of the clean request, or a message with the cure.
/// </summary>
public class InputTests
{
    private const string Clean = """
        {"domain": [1, 2], "psi": "log(x)", "unknowns": ["u"], "parameters": {"mu": 0.5},
         "absoluteTolerance": 1e-12, "points": 5,
         "equations": ["caputo(u, mu) + u' = -2*u^2 + sin(pi*tau)*gamma(mu) + psi*(1 <= x)*(x >= 1)"],
         "conditions": ["u(1) = 1"],
         "method": {"name": "weighted-collocation", "degree": 32}}
        """;

    [Theory]
    [InlineData("{\"domain\"", "// A comment\n{ /* another */ \"domain\"")]
    [InlineData("32}}", "32,},}")]
    [InlineData("\"domain\"", "\"DOMAIN\"")]
    [InlineData("absoluteTolerance", "absolute_tolerance")]
    [InlineData("weighted-collocation", "Weighted_Collocation")]
    [InlineData("1e-12", "\"1e-12\"")]
    [InlineData("[1, 2]", "[\"1\", \" 2.0 \"]")]
    [InlineData("32", "32.0")]
    [InlineData("32", "\"32\"")]
    [InlineData("\"points\": 5", "\"points\": 5, \"guess\": null, \"tolerance\": null")]
    [InlineData("\"points\": 5", "\"points\": [1, \"1.25\", 1.5, 1.75, 2]")]
    [InlineData("[\"u(1) = 1\"]", "\"u(1) = 1\"")]
    [InlineData("[\"u\"]", "\"u\"")]
    [InlineData(" = ", " == ")]
    [InlineData("sin(pi", "np.sin(math.pi")]
    [InlineData("mu", "μ")]
    [InlineData("(u, mu)", "(u, µ)")]
    [InlineData("-2", "−2")]
    [InlineData("2*u", "2×u")]
    [InlineData("2*u", "2·u")]
    [InlineData("<=", "≤")]
    [InlineData(">=", "≥")]
    [InlineData("u'", "u′")]
    [InlineData("u^2", "u²")]
    [InlineData("u^2", "u(x)**2")]
    [InlineData("pi*tau", "π*τ")]
    [InlineData("psi*", "ψ*")]
    [InlineData("gamma(", "Γ(")]
    [InlineData(" ", "\u00A0")]
    [InlineData("\n", "\r\n")]
    public async Task AnotherSpellingGivesTheCleanResult(string clean, string other)
    {
        Assert.Contains(clean, Clean, StringComparison.Ordinal);
        Assert.Equal(
            (await Service.Shared.PostAsync(Clean)).Numbers,
            (await Service.Shared.PostAsync(Clean.Replace(clean, other, StringComparison.Ordinal))).Numbers
        );
    }

    [Theory]
    [InlineData(null, "utf-8", false)]
    [InlineData("application/x-www-form-urlencoded", "utf-8", false)]
    [InlineData("text/plain", "utf-8", true)]
    [InlineData("application/json", "utf-16", true)]
    [InlineData("application/json", "utf-16", false)]
    [InlineData("application/json", "utf-16BE", true)]
    [InlineData("application/json", "utf-16BE", false)]
    public async Task AnyContentTypeAndEncodingGiveTheCleanResult(string? type, string encodingName, bool mark)
    {
        var encoding = Encoding.GetEncoding(encodingName);
        var content = new ByteArrayContent([
            .. mark ? encoding.GetPreamble() : [],
            .. encoding.GetBytes(Clean.Replace("mu", "μ", StringComparison.Ordinal)),
        ]);
        content.Headers.ContentType = type is null ? null : new(type);
        Assert.Equal(
            (await Service.Shared.PostAsync(Clean)).Numbers,
            (await Service.Shared.SendAsync(HttpMethod.Post, "/v1/solve", content)).Numbers
        );
    }

    [Fact]
    public async Task AMethodMayBeItsNameAlone()
    {
        var whole = await Service.Shared.PostAsync(
            Service.With(""" "method": {"name": "collocation"}, "tolerance": 1e-3 """)
        );
        var named = await Service.Shared.PostAsync(Service.With(""" "method": "collocation", "tolerance": 1e-3 """));
        Assert.Equal(whole.Numbers, named.Numbers);
    }

    [Theory]
    [InlineData("\"points\"", "\"poitns\"", "poitns", "Did you mean 'points'")]
    [InlineData("\"degree\"", "\"N\"", "method.N", "The fields are name, degree")]
    [InlineData("\"points\": 5", "\"points\": 5, \"Points\": 6", "Points", "repeated")]
    [InlineData("\"mu\": 0.5", "\"mu\": 0.5, \"mu\": 0.6", "parameters.mu", "repeated")]
    [InlineData("1e-12", "NaN", "absoluteTolerance", "finite")]
    [InlineData("1e-12", "-Infinity", "absoluteTolerance", "finite")]
    [InlineData("1e-12", "\"Infinity\"", "absoluteTolerance", "finite")]
    [InlineData("0.5", "\"NaN\"", "parameters.mu", "finite")]
    [InlineData("0.5", "1e999", "parameters.mu", "too large")]
    [InlineData("0.5", "0,5", "mu", "decimal comma")]
    [InlineData("0.5", "\"0,5\"", "parameters.mu", "decimal comma")]
    [InlineData("1e-12", "\"0,001\"", "absoluteTolerance", "decimal comma")]
    [InlineData("(u, mu)", "(u, 0,5)", "equations[0]", "decimal comma")]
    [InlineData("2*u", "2u", "equations[0]", "Write *")]
    [InlineData("2*u", "mu(u + 1)*u", "equations[0]", "Write *")]
    [InlineData("2*u", "\\\\frac{1}{2}*u", "equations[0]", "LaTeX")]
    [InlineData("2*u", "\\frac{1}{2}*u", "equations[0]", "LaTeX")]
    [InlineData("2*u", "\\alpha*u", "equations", "LaTeX")]
    [InlineData("\"", "'", "", "double quotes")]
    [InlineData("32}}", "32}", "degree", "ends too early")]
    [InlineData("32", "32.5", "method.degree", "whole number")]
    [InlineData("weighted-collocation", "colocation", "method.name", "Did you mean 'collocation'")]
    [InlineData("u(1) = 1", "u = 1", "conditions[0]", "values at points")]
    [InlineData("u(1) = 1", "u(1)", "conditions[0]", "equals sign")]
    [InlineData("(u, mu)", "(u, -mu)", "equations[0]", "not negative")]
    [InlineData("\"points\": 5", "\"points\": [1, 3]", "points[1]", "outside the domain")]
    [InlineData("\"points\": 5", "\"exact\": {\"v\": \"x\"}", "exact.v", "not an unknown")]
    [InlineData("log(x)", "x + (x > 1.5)", "psi", "jumps")]
    [InlineData("log(x)", "x - exp(-((x - 1.51)/1e-5)^2)/1000", "psi", "increasing")]
    public async Task AMistakeGetsItsFieldAndItsCure(string clean, string other, string path, string cure)
    {
        var response = await Service.Shared.PostAsync(Clean.Replace(clean, other, StringComparison.Ordinal));
        Assert.Equal((400, "invalid"), (response.Status, (string?)response.Json["code"]));
        Assert.Equal(path, (string?)response.Json["errors"]![0]!["path"]);
        Assert.Contains(cure, (string?)response.Json["errors"]![0]!["message"], StringComparison.Ordinal);
    }

    [Theory]
    [InlineData(new byte[] { 0x1F, 0x8B, 0x08, 0xFF }, "not text")]
    [InlineData(new byte[] { 0x7B, 0x22, 0xB5, 0x22 }, "not text")]
    [InlineData(new byte[0], "empty")]
    [InlineData(new byte[] { 0x5B, 0x5D }, "must be an object")]
    public async Task ABodyThatIsNoRequestSaysSo(byte[] body, string words)
    {
        var response = await Service.Shared.SendAsync(HttpMethod.Post, "/v1/solve", new ByteArrayContent(body));
        Assert.Equal(400, response.Status);
        Assert.Contains(words, response.Text, StringComparison.Ordinal);
    }

    [Fact]
    public async Task AllFaultsComeAtOnceWithTheirColumns()
    {
        var response = await Service.Shared.PostAsync(
            """
            {"domain": [1, 0], "tolerence": 1, "unknowns": ["u", "v"],
             "equations": ["caputo(u, 0.5) = k*u + sinn(x)", "v' = (u"],
             "conditions": ["u(0) = 1", "v(0) = 2c"], "method": {"alpha": -3}, "points": "many"}
            """
        );
        Assert.Equivalent(
            new[]
            {
                "tolerence:",
                "points:",
                "domain:",
                "method.alpha:",
                "equations[0]:18",
                "equations[0]:24",
                "equations[1]:8",
                "conditions[1]:9",
            },
            response.Json["errors"]!.AsArray().Select(fault => $"{fault!["path"]}:{fault["column"]}"),
            strict: true
        );
    }
}
