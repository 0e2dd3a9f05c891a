using static PsiFde.Engine.Tests.Check;

namespace PsiFde.Engine.Tests;

public class InitialValueTests
{
    [Theory]
    [InlineData("caputo(u, 0.05) = -u", "u(0) = 1", 10, "ml(0.05, -x^0.05)")]
    [InlineData("caputo(u, 0.999999) = -u", "u(0) = 1", 10, "ml(0.999999, -x^0.999999)")]
    [InlineData("caputo(u, 3.4) = -u", "u(0) = 1; u'(0) = 0; u''(0) = 0; u'''(0) = 0", 10, "ml(3.4, -x^3.4)")]
    [InlineData("caputo(u, 0.05) = -1e6*u", "u(0) = 1e-12", 1e8, "1e-12*ml(0.05, -1e6*x^0.05)")]
    [InlineData("caputo(u, 1.8) = -u", "u(0) = 1; u'(0) = 0", 1e8, "ml(1.8, -x^1.8)")]
    [InlineData("rl(u, 0.05) = -u", "integral(u, 0.95)(0) = 1", 10, "x^-0.95*ml(0.05, 0.05, -x^0.05)")]
    [InlineData("rl(u, 0.6) = -3e3*u", "integral(u, 0.4)(0) = 1", 10, "x^-0.4*ml(0.6, 0.6, -3e3*x^0.6)")]
    [InlineData("rl(u, 2.5) = -u", "u(0) = 0; u'(0) = 0; rl(u, 1.5)(0) = 1", 10, "x^1.5*ml(2.5, 2.5, -x^2.5)")]
    [InlineData("rl(u, 0.1) = 1000*(1 - u)", "u(0) = 0", 1, "1 - ml(0.1, -1000*x^0.1)")]
    [InlineData("rl(u, 0.5) = x^-0.5", "u(0) = 0", 1, "sqrt(pi)")]
    [InlineData("u' = u", "u(b) = 1", 40, "exp(x - 40)")]
    [InlineData("u' = u^2", "u(0) = 1", 0.9999, "1/(1 - x)")]
    [InlineData("x*u'' + 2*u' + x*u = 0", "u(0) = 1; u'(0) = 0", 10, "sin(x)/x")]
    [InlineData("caputo(u, 0.5)^3 = x^1.5/gamma(1.5)^3", "u(0) = 1", 1, "1 + x")]
    [InlineData("caputo(u, 0.5) = gamma(5.5)/24*x^4 + x^2.25 - sqrt(u)", "u(0) = 0", 1, "x^4.5")]
    [InlineData("caputo(u, 0.5) = log(x)", "u(0) = 0", 1, "x^0.5/gamma(1.5)*(log(4*x) - 2)")]
    [InlineData("caputo(u, 0.5) + u = caputo(abs(x - 0.4), 0.5) + abs(x - 0.4)", "u(0) = 0.4", 1, "abs(x - 0.4)")]
    [InlineData("caputo(u, 0.5) = -v/1e12; v = 1e12*u", "u(0) = 1", 5, "exp(x)*erfc(sqrt(x))")]
    public void ModelsWithClosedForms(string equations, string conditions, double end, string exact) =>
        Honest(Problem(equations, conditions, 0, end, exact));

    /// <summary>Rounding alone leaves errors of up to 7e-11 here, so only chance would vouch for 1e-10.</summary>
    [Fact]
    public void AStiffSingularSolutionIsHonestAtItsRoundingLimit()
    {
        var spec = Problem("rl(u, 0.6) = -1e4*u", "integral(u, 0.4)(0) = 1", 0, 10, "x^-0.4*ml(0.6, 0.6, -1e4*x^0.6)");
        Honest(spec, converged: null);
        Honest(spec with { Tolerance = 1e-9 });
    }

    [Theory]
    [InlineData("integral(u, 0.5) = 1", "x^-0.5/sqrt(pi)")]
    [InlineData("integral(u, 1.5) = x^2", "2*x^0.5/gamma(1.5)")]
    [InlineData("u + integral(u, 0.1) = 1", "ml(0.1, -x^0.1)")]
    [InlineData("u + integral(u^2, 1) = 1", "1/(1 + x)")]
    public void IntegralEquations(string equation, string exact) => Honest(Problem(equation, "", exact: exact));

    [Theory]
    [InlineData("u' = 1/(1e-12 + (x - 3.3)^2)", "1e6*(atan((x - 3.3)*1e6) + atan(3.3e6))")]
    [InlineData("u' = 1/cosh(1e5*(x - pi))^2", "1e-5*(1 + tanh(1e5*(x - pi)))")]
    [InlineData("u' = exp(-((x - 3.33)/1e-6)^2)", "1e-6*sqrt(pi)*(x > 3.33)")]
    [InlineData("u' = exp(-1e7*x)", "-expm1(-1e7*x)/1e7")]
    [InlineData("u' = (x - 3.33)*exp(-1e8*(x - 3.33)^2)*(x < 3.33)", "-0.5e-8*(x > 3.33)")]
    [InlineData("u' = 4001*sin(x)^4000*cos(x)*(x < pi/2)", "sin(min(x, pi/2))^4001")]
    [InlineData("u' = exp(1e-30*u - 1e10*(x - 3.33)^2)", "1e-5*sqrt(pi)*(x > 3.33)")]
    [InlineData("u' = 1 - 0.9*(3.33 < u < 3.3301)", "x - 0.0009*(x > 3.33)")]
    [InlineData("u' = 1/(1 + 1000*exp(-((u - 3.33)/1e-5)^2))", "x - 0.01*sqrt(pi)*(x > 3.33)")]
    [InlineData("u' = (abs(x - 3.33) < 1e-3)", "2e-3*(x > 3.33)")]
    [InlineData("caputo(u, 0.3) = sign(sin(pi*x))", "(x^0.3 + 2*sum(k, 1, 9, (-1)^k*max(x - k, 0)^0.3))/gamma(1.3)")]
    public void PulsesAndJumpsAreFoundUnaided(string equation, string exact) =>
        Honest(Problem(equation, "u(0) = 0", 0, 10, exact));

    [Fact]
    public void AnOutputOneRoundingPastAJumpIsRight() =>
        Honest(
            Problem("caputo(u, 0.1) = (x > 0.3)", "u(0) = 0", exact: "max(x - 0.3, 0)^0.1/gamma(1.1)") with
            {
                Points = new[] { 0.3, 0.1 + 0.2, 1 },
            }
        );

    [Theory]
    [InlineData("u'' = -abs(u)", 5, "if(x < pi, sin(x), -sinh(x - pi))")]
    [InlineData("u'' = -sign(u)", 3.5, "if(x < 2, x - x^2/2, 2 - x + (x - 2)^2/2)")]
    public void AKinkThatDependsOnTheUnknownIsResolved(string equation, double end, string exact) =>
        Honest(Problem(equation, "u(0) = 0; u'(0) = 1", 0, end, exact));

    [Fact]
    public void UnknownsOfVeryDifferentSizeEachGetTheTolerance()
    {
        var spec = Problem(
            "caputo(u, 0.5) = -u; caputo(v, 0.8) = -3*v; w = 1e30*v",
            "u(0) = 1; v(0) = 1e-20",
            exact: "ml(0.5, -x^0.5)"
        );
        var v = Shared.Solve(spec with { Exact = Named(("v", "1e-20*ml(0.8, -3*x^0.8)")) }).Unknowns["v"];
        Assert.InRange(v.ErrorEstimate, v.Error!.Value, 1e-30);
    }

    [Fact]
    public void PsiMayStandStillForAnInstant() =>
        Honest(Problem("delta(u) = x", "u(a) = 0.75", -1, 1.3, "0.75*x^4") with { Psi = "x^3" });

    [Fact]
    public void AnUnboundedStartIsInfinite() =>
        Assert.Equal(
            double.PositiveInfinity,
            Honest(Problem("rl(u, 0.6) = -u", "integral(u, 0.4)(0) = 1", exact: "x^-0.4*ml(0.6, 0.6, -x^0.6)"))
                .Unknowns["u"]
                .Values![0]
        );

    [Fact]
    public void OutputsHaveHonestEstimatesOfTheirOwn()
    {
        var spec = Problem("caputo(u, 0.5) = -u", "u(0) = 1") with
        {
            Outputs = Named(("stress", "2*caputo(u, 0.5)"), ("rate", "u'"), ("area", "integral(u, 1)(b)*x")),
        };
        var solution = Shared.Solve(spec);
        Assert.True(solution.Converged);
        foreach (
            var (name, exact) in new[]
            {
                ("stress", "-2*ml(0.5, -x^0.5)"),
                ("rate", "-x^-0.5*ml(0.5, 0.5, -x^0.5)"),
                ("area", "x*ml(0.5, 2, -1)"),
            }
        )
        {
            Assert.All(Evaluate(exact).Values.Zip(solution.Outputs![name].Values), pair =>
                Assert.Equal(pair.First, pair.Second, solution.Outputs[name].ErrorEstimate)
            );
        }
    }

    [Fact]
    public void ExactChangesNothingElse()
    {
        var spec = Problem("caputo(u, 0.5) = -u", "u(0) = 1");
        var (plain, misled) = (
            Shared.Solve(spec).Unknowns["u"],
            Shared.Solve(spec with { Exact = Named(("u", "7*(x > 0.3)")) }).Unknowns["u"]
        );
        Assert.Equal(plain.Values, misled.Values);
        Assert.Equal(plain.ErrorEstimate, misled.ErrorEstimate);
        Assert.True(plain.Error is null && misled.Error > 6);
    }

    /// <summary>The full run is in the benchmarks.</summary>
    [Fact]
    public void NoEstimateIsUnderTheErrorOnRandomProblems()
    {
        int converged = Enumerable
            .Range(0, 400)
            .Count(seed => Honest(KnownProblems.Create(seed), converged: null).Converged);
        Assert.InRange(converged, 396, 400);
    }
}
