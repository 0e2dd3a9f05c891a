namespace PsiFde.Engine.Tests;

public class RequestWarningTests
{
    [Theory]
    [InlineData("u' = -u + delta(x - 1)", "suspicious", "dirac(x - 1)")]
    [InlineData("u' = -a*u", "suspicious", "parameters")]
    [InlineData("u' = -u*b^2", "suspicious", "the end of the domain, 2")]
    [InlineData("u' = -(1/kappa)*u", "suspicious", "= 1")]
    [InlineData("caputo(u, 0.8) = -u/tau^0.3", "suspicious", "from 0 to 2")]
    [InlineData("u' = (x > 0)'", "suspicious", "heaviside")]
    [InlineData("u' = caputo(0 < x < 1, 0.5)", "suspicious", "heaviside")]
    [InlineData("caputo(u, 0.5) = -u + x^-0.5", "jump", "at once")]
    [InlineData("caputo(u, 0.5) = -u + caputo(heaviside(x), 0.5)", "jump", "at once")]
    [InlineData("caputo(u, 0.5) = -u + caputo(heaviside(x), 0.7)", "jump", "at once")]
    [InlineData("caputo(u, 0.5) = -u/x", "jump", "at once")]
    public void ARequestThatMayMeanSomethingElseIsWarnedOf(string equation, string code, string words)
    {
        var warnings = Check.Shared.Solve(Check.Problem(equation, "u(0) = 1", b: 2)).Warnings;
        var warning = Assert.Single(warnings, warning => warning.Code == code);
        Assert.Contains(words, warning.Message, StringComparison.Ordinal);
    }

    [Theory]
    [InlineData("u' = (x - a)*(b - x)*u/(b - a) + tau^2 + kappa")]
    [InlineData("u' = sum(a, 1, 2, a*u) + delta(x^2)")]
    [InlineData("u' = caputo(x*(x > 0), 0.5) + rl(x > 0, 0.5) + max(x, 0)'")]
    [InlineData("caputo(u, 0.05) = -u")]
    [InlineData("caputo(u, 0.1) = -1000*u")]
    [InlineData("caputo(u, 0.5) = -1e8*u")]
    [InlineData("caputo(u, 0.95) = -1e12*u")]
    [InlineData("caputo(u, 0.5) = -u + x^-0.45")]
    public void APlainRequestIsNot(string equation)
    {
        foreach (double tolerance in new[] { 1e-3, 1e-10 })
        {
            var spec = Check.Problem(equation, "u(0) = 1", b: 2) with { Tolerance = tolerance };
            Assert.Empty(Check.Shared.Solve(spec).Warnings);
        }
    }

    [Fact]
    public void AnImpulseInAnOutputIsLeftOut()
    {
        var spec = Check.Problem("u' = -u", "u(0) = 1") with { Outputs = Check.Named(("s", "u + (x > 0.3)'")) };
        Assert.StartsWith("outputs.s", Assert.Single(Check.Shared.Solve(spec).Warnings).Message);
    }

    [Fact]
    public void OnlyAParameterThatNoFieldNamesIsUnused()
    {
        var spec = Check.Problem("u' = -k*u + 0*z + gamma(2)", "u(0) = c") with
        {
            Domain = [0, "end"],
            Psi = "x + p*x^2",
            Exact = Check.Named(("u", "q")),
            Guess = Check.Named(("u", "g")),
            Breakpoints = ["half"],
            Parameters = Check.Named([
                ("k", "2*base"),
                .. "base z c end p q g K gamma".Split(' ').Select(name => (name, (Formula)1)),
                ("half", 0.5),
            ]),
        };
        var warnings = Check.Shared.Solve(spec).Warnings;
        Assert.Equal(["parameters.K", "parameters.gamma"], warnings.Select(warning => warning.Message.Split(':')[0]));
        Assert.Contains("letter case", warnings[0].Message, StringComparison.Ordinal);
    }

    [Fact]
    public void ADeclaredNameHidesANewFunction()
    {
        var spec = Check.Problem("u' = step(x) + floor(1) + 5 % mod", "u(0) = 0") with
        {
            Definitions = Check.Named(("step", "4*x"), ("floor", "x + 9"), ("mod", 3)),
        };
        Check.Close(14, Check.Shared.Solve(spec).Unknowns["u"].Values![^1], 1e-12);
    }

    [Fact]
    public void ADefinitionMeansWhatItWouldWhereItIsUsed()
    {
        var spec = Check.Problem("gamma' = 1", "s = 5") with
        {
            Unknowns = ["gamma"],
            Definitions = Check.Named(("s", "gamma(1)")),
            Outputs = Check.Named(("o", "s")),
        };
        var solution = Check.Shared.Solve(spec);
        Check.Close(5, solution.Unknowns["gamma"].Values![^1], 1e-12);
        Check.Close(1, solution.Outputs!["o"].Values[0], 1e-14);
    }
}
