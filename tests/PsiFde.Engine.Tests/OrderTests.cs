using static PsiFde.Engine.Tests.Check;

namespace PsiFde.Engine.Tests;

/// <summary>Variable orders, and integrate.</summary>
public class OrderTests
{
    private const string OnPower = "gamma(3.3)/gamma(3.3 - m)*x^(2.3 - m)";

    [Theory]
    [InlineData("x", "u(0) = 1")]
    [InlineData("1 - x", "u(0) = 1")]
    [InlineData("0.5 + 0.5*sin(9*x)", "u(0) = 1")]
    [InlineData("if(x < 0.4, 0.9, 0.2)", "u(0) = 1")]
    [InlineData("0.5 + 0.4*exp(-1e6*(x - 0.777)^2)", "u(0) = 1")]
    [InlineData("1 + x", "u(0) = 1; u'(0) = 0")]
    [InlineData("1.4 + x/2", "u(0) = 1; u(1) = 2")]
    public void AVariableOrderIsSolvedOnAMesh(string order, string conditions)
    {
        var spec = Problem($"caputo(u, m) + u = {OnPower} + 1 + x^2.3", conditions) with
        {
            Definitions = Named(("m", order)),
            Exact = Named(("u", "1 + x^2.3")),
        };
        Assert.Equal("multi-domain", Honest(spec).Method.Name);
    }

    [Fact]
    public void ALowerOrderForgetsTheSlopeOnceItPassesOne()
    {
        const string OnSlope = "if(m > 1, 0, x^(1 - m)/gamma(2 - m))";
        var spec = Problem($"u'' + caputo(u, m) = 2.99*x^0.3 + {OnPower} + {OnSlope}", "u(0) = 0; u'(0) = 1") with
        {
            Definitions = Named(("m", "0.6 + x")),
            Exact = Named(("u", "x + x^2.3")),
        };
        Honest(spec);
    }

    [Fact]
    public void AnIntegralOfVariableOrderRemembersAReset()
    {
        // u = x, less 1/2 from x = 1/2 on.
        const string Integral = "x^(1 + m)/gamma(2 + m) - max(x - 0.5, 0)^m/gamma(1 + m)/2";
        var spec = Problem("u' = 1; v = integral(u, m)", "u(0) = 0", 0, 0.9) with
        {
            Definitions = Named(("m", "0.3 + 1.5*x")),
            Events = [new() { When = "u > 0.5", Set = Named(("u", "0")) }],
            Points = (double[])[0.3, 0.6, 0.9],
            Exact = Named(("v", Integral)),
        };
        Assert.InRange(Shared.Solve(spec).Unknowns["v"].Error!.Value, 0, 1e-11);
    }

    [Fact]
    public void ASwitchAndAnEventCanWatchAVariableOrder()
    {
        // With u = x, the integral is x^(1+m)/Γ(2 + m), which at x = 0.6 is 0.18.
        var spec = Problem("u' = 1; v' = integral(u, m) > 0.18", "u(0) = 0; v(0) = 0") with
        {
            Definitions = Named(("m", "0.4 + x")),
            Events = [new() { When = "integral(u, m) > 0.18" }],
        };
        var solution = Shared.Solve(spec);
        Assert.True(solution.Converged);
        Close(0.4, solution.Unknowns["v"].Values![^1], 1e-10);
        Close(0.6, solution.Events![0].At, 1e-10);
    }

    [Theory]
    [InlineData("abs(m - 0.3)", 0.29)]
    [InlineData("m^-0.5", 2)]
    [InlineData("log(m)", -1)]
    [InlineData("sqrt(m*(1 - m))", Math.PI / 8)]
    [InlineData("if(m > 0.41, if(m < 0.45, x, 0), 0)", 0.04)]
    [InlineData("1000*exp(-1e6*(m - 0.37)^2)/sqrt(pi)", 1)]
    [InlineData("integrate(k, k, 0, m)", 1.0 / 6)]
    [InlineData("gamma(3 - m)*caputo(x^2, m)", 2)]
    [InlineData("1 + cos(40*pi*m*x)", 1)]
    public void IntegrateMeetsTheTolerance(string term, double atOne)
    {
        var result = Shared.Evaluate(IntegralOf(term));
        Assert.True(result.Converged);
        Close(atOne, result.Values[0], result.ErrorEstimate + 1e-15, scale: 1);
    }

    [Theory]
    [InlineData("(1 - m)^-0.5", 2)]
    [InlineData("1/sqrt(x - m)", 2)]
    public void ARuleThatDoesNotSettleSaysSo(string term, double atOne)
    {
        var result = Shared.Evaluate(IntegralOf(term));
        Assert.False(result.Converged);
        Assert.Equal("slow-convergence", result.Warnings[0].Code);
        Close(atOne, result.Values[0], result.ErrorEstimate, scale: 1);
    }

    [Fact]
    public void OrdersJustBelowOneHaveALimitAtTheStart()
    {
        var result = Shared.Evaluate(IntegralOf("caputo(x^2, m)") with { Domain = [0, 2], Points = (double[])[0, 2] });
        Assert.True(result.Converged);
        Close(0, result.Values[0], result.ErrorEstimate, scale: 1);
    }

    [Fact]
    public void AnEquationTakesMoreTermsUntilTheyAgree() =>
        Honest(
            Problem("u' = integrate(x*cos(150*m*x), m, 0, 1)", "u(0) = 0") with
            {
                Exact = Named(("u", "(1 - cos(150*x))/150^2")),
            }
        );

    [Fact]
    public void IntegrateMakesACondition() =>
        Honest(Problem("u' = u", "integrate(s*u(s), s, 0, 1) = 1") with { Exact = Named(("u", "exp(x)")) });

    [Theory]
    [InlineData("integrate(x, x, 0, 1)", "new name")]
    [InlineData("integrate(m, m, 0, x)", "finite constants")]
    public void AWrongIntegrateNamesTheCure(string expression, string words)
    {
        var failure = Assert.Throws<InvalidRequestException>(() => Evaluate(expression));
        Assert.Contains(words, failure.Faults[0].Message, StringComparison.Ordinal);
    }

    [Fact]
    public void ASwitchThatMovesThroughTheRangeIsUnsupported() =>
        Assert.Equal("unsupported", Assert.Throws<NoAnswerException>(() => Shared.Evaluate(IntegralOf("x > m"))).Code);

    private static EvaluationSpec IntegralOf(string term) =>
        new()
        {
            Domain = [0, 1],
            Expression = $"integrate({term}, m, 0, 1)",
            Points = (double[])[1],
        };
}
