using static PsiFde.Engine.Tests.Check;

namespace PsiFde.Engine.Tests;

/// <summary>Values at moving points. The exact solutions come from the method of steps.</summary>
public class DelayTests
{
    /// <summary>Solves D^0.5 u = −u(x − 1) with the history 1, up to x = 6.</summary>
    private const string Lagged = "1 + sum(n, 1, 6, (-1)^n*max(x - n + 1, 0)^(n/2)/gamma(n/2 + 1))";

    [Theory]
    [InlineData("u'' = -u'(x - pi/2)", "sin(x)", "sin(x)")]
    [InlineData("u' = 1 - u'(x - 1)/2", "1", "1 + sum(n, 0, 5, (-0.5)^n*max(x - n, 0))")]
    [InlineData("u' = -u(floor(x))/2", "1", "0.5^floor(x)*(1 - (x - floor(x))/2)")]
    [InlineData("u' = -sign(u(x - 1))", "1", "abs(mod(x, 4) - 2) - 1")]
    [InlineData("u' = -exp(-0.001)*u(x - 0.001)", "exp(-x)", "exp(-x)")]
    [InlineData("u' = 1 + integral(u(x - 1) - x + 1, 0.5)", "x", "x")]
    [InlineData("caputo(u, 0.5) = -u(x - 0.25)(x - 0.75)", "1", Lagged)]
    [InlineData("caputo(u, 0.6 + x/20) = 2*x^(1.4 - x/20)/gamma(2.4 - x/20) - u(x - 1) + (x - 1)^2", "x^2", "x^2")]
    [InlineData("u' = u(x - 6)", "exp(-1e8*(x + 3.7)^2)", "(x > 2.3)*sqrt(pi)/1e4")]
    public void SolutionsAreWithinTheirEstimate(string equation, string history, string exact) =>
        Honest(Delayed(equation, history, exact));

    /// <summary>The second point is the same, but its returns must be found as roots.</summary>
    [Theory]
    [InlineData("x - 1")]
    [InlineData("x - 1 - 1e-30*sin(x)")]
    public void AnImpulseReturns(string point) =>
        Honest(
            Delayed(
                $"caputo(u, 0.4) = -u({point}) + dirac(x - 0.7)",
                "0",
                "sum(n, 1, 5, if(x > n - 0.3, -(-1)^n*(x - n + 0.3)^(0.4*n - 1)/gamma(0.4*n), 0))"
            )
        );

    [Fact]
    public void AResetReturns()
    {
        const string Response = "sum(n, 0, 5, if(x > n + 0.7, (-1)^n*(x - n - 0.7)^(n/2)/gamma(n/2 + 1), 0))";
        var reset = new EventSpec { When = "x > 0.7", Set = Named(("u", "u + 1")) };
        Honest(Delayed("caputo(u, 0.5) = -u(x - 1)", "1", $"{Lagged} + {Response}") with { Events = [reset] });
    }

    [Fact]
    public void ASpikeThatReturnsIsNotSteppedOver()
    {
        var spec = Problem("v' = -2e6*(x - 1.3)*exp(-1e6*(x - 1.3)^2); u' = v(x - 2.1)", "u(0) = 1", 0, 5);
        Honest(
            spec with
            {
                Unknowns = ["u", "v"],
                History = Named(("v", 0)),
                Exact = Named(("u", "1 + sqrt(pi)/1000")),
                Points = (double[])[4.5, 5],
            }
        );
    }

    [Fact]
    public void OutputsAndEventsReadEarlierValues()
    {
        var solution = Shared.Solve(
            Delayed("u' = -u(x - 1)", "1") with
            {
                Points = (double[])[0.25, 0.75, 1.25],
                Outputs = Named(("earlier", "u(x - 0.5)")),
                Events = [new() { When = "u(x - 1) < 0.25", Stop = true }],
            }
        );
        Assert.Equal([1, 0.75, 0.25], solution.Outputs!["earlier"].Values.Select(value => Math.Round(value, 12)));
        Close(1.75, Assert.Single(solution.Events!).At, 1e-12);
    }

    [Fact]
    public void AColumnIsReadAtAnEarlierPoint()
    {
        var spec = Problem("u' = f(x - 1)", "u(0) = 0", 0, 2, exact: "x^2/2 - max(x - 1, 0)^2");
        Honest(
            spec with
            {
                Data = new() { Csv = "x,f\n-1,0\n0,1\n1,0\n2,3" },
                Points = 9,
            }
        );
    }

    /// <summary>
    /// The solution comes within 1e-20 of its equilibrium, which then turns unstable through the delay.
    /// </summary>
    [Fact]
    public void GrowthFromBelowRoundingIsNotCalledConverged()
    {
        var spec = Delayed("u' = -(5 + x/3)*(u(x - 0.1) - 1)*u", "1.1") with { Domain = [0, 60], Points = 5 };
        Assert.False(Shared.Solve(spec).Converged);
    }

    [Theory]
    [InlineData("u' = u(2*x)", "ahead")]
    [InlineData("u' = integral(u, 1)(x - 1)", "before a")]
    [InlineData("caputo_right(u, 0.5) = u(x - 1)", "right-sided")]
    [InlineData("u' = u'(x - 1)/2 + dirac(x - 1)", "impulses")]
    public void WhatIsNotBuiltIsRefused(string equation, string words)
    {
        var failure = Assert.Throws<NoAnswerException>(() => Shared.Solve(Delayed(equation, "1")));
        Assert.Equal(NoAnswerException.Unsupported, failure.Code);
        Assert.Contains(words, failure.Message, StringComparison.Ordinal);
    }

    private static ProblemSpec Delayed(string equation, string history, string? exact = null) =>
        Problem(equation, "", 0, 5, exact) with
        {
            Conditions = [],
            History = Named(("u", history)),
            Points = (double[])[0.5, 1.1, 1.8, 2.9, 4.4, 5],
        };
}
