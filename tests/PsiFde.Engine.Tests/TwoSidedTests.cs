using static PsiFde.Engine.Tests.Check;

namespace PsiFde.Engine.Tests;

public class TwoSidedTests
{
    private const string BothZero = "u(a) = 0; u(b) = 0";

    [Theory]
    [InlineData("-riesz(u, 0.1) = 1", BothZero, "(x*(1 - x))^0.05/gamma(1.1)")]
    [InlineData("-riesz(u, 2) = 1", BothZero, "x*(1 - x)/2")]
    [InlineData("rl(u, 0.8) + rl_right(u, 0.8) = 2*cos(0.4*pi)", "u(a) = 0", "(x*(1 - x))^0.4/gamma(1.8)")]
    [InlineData("rl(u, 0.8) + rl_right(u, 0.8) = 2*cos(0.4*pi)", BothZero, "(x*(1 - x))^0.4/gamma(1.8)")]
    [InlineData("u' - riesz(u, 1) = 1", BothZero, "x^0.75*(1 - x)^0.25/sqrt(2)")]
    [InlineData("u' - riesz(u, 0.4) = 1 - riesz(x, 0.4)", BothZero, "x", 0.9)]
    [InlineData(
        "caputo(u, 1.5) + 2*caputo_right(u, 1.5) = (2*sqrt(x) + 4*sqrt(1 - x))/gamma(1.5)",
        "u'(a) = 0; u(b) = 2",
        "1 + x^2"
    )]
    [InlineData(
        "caputo(u, 0.6) + caputo_right(u, 0.6) = (x^0.4 - (1 - x)^0.4)/gamma(1.4)",
        "u(a) = 1; u(b) = 2",
        "1 + x"
    )]
    [InlineData(
        "u'' + integral(u, 0.5) - integral_right(u, 0.5) = 2*(sqrt(x) - sqrt(1 - x))/sqrt(pi)",
        "u(a) = 1; u(0.3) = 1",
        "1"
    )]
    public void TheMeshMeetsTheTolerance(string equation, string conditions, string exact, double last = 1)
    {
        double[] points = [0, 0.001, 0.25, 0.5, last];
        double tolerance = last < 1 ? 1e-5 : 1e-10;
        var spec = Problem(equation, conditions, exact: exact) with { Points = points, Tolerance = tolerance };
        Assert.Equal("multi-domain", Honest(spec).Method.Name);
    }

    [Fact]
    public void ASolutionThatIsNotZeroAtTheFreeEndGoesToCollocation()
    {
        var spec = Problem("rl(u, 0.6) + rl_right(u, 0.6) = rl(x, 0.6) + rl_right(x, 0.6)", "u(a) = 0", exact: "x");
        Assert.Equal("collocation", Honest(spec).Method.Name);
    }

    [Theory]
    [InlineData("-1", "riesz(sqrt(1 - x^2), 1)")]
    [InlineData("-gamma(1.995 + 0*x)", "riesz((1 - x^2)^0.4975, 0.995)")]
    [InlineData("2*(x*log((1 + x)/(1 - x)) - 2)/pi", "riesz(1 - x^2, 1)")]
    [InlineData("-(rl(exp(x), 1.5) + rl_right(exp(x), 1.5))/(2*cos(0.75*pi))", "riesz(exp(x), 1.5)")]
    public void RieszOnAKnownFunction(string expected, string expression)
    {
        double[] points = [-0.9, -0.3, 0, 0.6];
        var truth = Evaluate(expected, -1, 1, points: points);
        var actual = Evaluate(expression, -1, 1, points: points);
        Assert.True(actual.Converged);
        Assert.All(truth.Values.Zip(actual.Values), pair =>
            Close(pair.First, pair.Second, actual.ErrorEstimate + truth.ErrorEstimate, scale: 1)
        );
    }

    [Theory]
    [InlineData(-1)]
    [InlineData(-0.999999)]
    [InlineData(0.9999)]
    [InlineData(1)]
    public void WhereTheTwoSidesCancelTheEstimateShowsIt(double x)
    {
        var result = Evaluate("riesz(sqrt(1 - x^2), 1)", -1, 1, points: new[] { x });
        Close(-1, result.Values[0], result.ErrorEstimate);
        Assert.InRange(result.ErrorEstimate, 0, 0.01);
    }

    [Fact]
    public void RieszIsAnOutput()
    {
        var spec = Problem("-riesz(u, 1) = 1", BothZero, -1, 1) with
        {
            Points = new[] { -0.5, 0, 0.9 },
            Outputs = Named(("r", "riesz(u, 1)")),
        };
        var solution = Shared.Solve(spec);
        var r = solution.Outputs!["r"];
        Assert.True(solution.Converged);
        Assert.All(r.Values, value => Close(-1, value, r.ErrorEstimate));
    }

    [Theory]
    [InlineData("riesz(u, 1.5) = 1", "u(a) = 1; u(b) = 0")]
    [InlineData("riesz(u, 0.5) = 1", "u(a) = 0")]
    [InlineData("riesz(u, 2.5) = 1", BothZero)]
    public void RieszTakesItsOwnOrdersAndConditions(string equation, string conditions) =>
        Assert.Contains(Shared.Check(Problem(equation, conditions)), fault =>
            fault.Message.Contains("riesz", StringComparison.Ordinal)
        );
}
