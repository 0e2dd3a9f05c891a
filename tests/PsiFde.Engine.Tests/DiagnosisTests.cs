using static PsiFde.Engine.Tests.Check;

namespace PsiFde.Engine.Tests;

public class DiagnosisTests
{
    [Theory]
    [InlineData("u' = u^2", "u(0) = 1", "blow-up", 1.0)]
    [InlineData("u' = exp(u)", "u(0) = 0", "blow-up", 1.0)]
    [InlineData("caputo(u, 0.5) = sqrt(0.5 - x)", "u(0) = 1", "not-finite", 0.5)]
    [InlineData("caputo(u, 0.5) = 1/x", "u(0) = 0", "not-finite", 0.0)]
    [InlineData("caputo(u, 0.5) = x^-0.7", "u(0) = 1", "not-finite", 0.0)]
    [InlineData("u' = -sign(u)", "u(0) = 1", "no-convergence", 1.0)]
    [InlineData("u'' + pi^2*u = 0", "u(0) = 0; u(2) = 0", "singular", null)]
    [InlineData("u'' = u", "u(0) = 1; 2*u(0) = 2", "singular", null)]
    [InlineData("u' + v' = 1; 2*u' + 2*v' = 2", "u(0) = 0; v(0) = 0", "singular", 0.0)]
    [InlineData("u'' + exp(u) = 0", "u(0) = 0; u(2) = 0", "no-convergence", null)]
    public void ProblemsWithNoAnswer(string equations, string conditions, string code, double? at)
    {
        var failure = Assert.Throws<NoAnswerException>(() => Shared.Solve(Problem(equations, conditions, 0, 2)));
        Assert.Equal(code, failure.Code);
        Assert.Equal(at ?? double.NaN, failure.At ?? double.NaN, 1e-4);
    }

    [Theory]
    [InlineData("auto", "u' = -u(x + 1)", "u(0) = 1", "ahead")]
    [InlineData("auto", "caputo(u, 0.5 + x) = 1", "u(0) = 1", "crosses a whole number")]
    [InlineData("auto", "caputo(u, u) = 1", "u(0) = 1", "order that depends")]
    [InlineData("multi-domain", "caputo(u, 0.5) + caputo_right(u, 0.5) = 1", "u(0) = 1", "collocation")]
    [InlineData("collocation", "riesz(u, 1.5) = 1", "u(0) = 0; u(1) = 0", "riesz")]
    [InlineData("weighted-collocation", "caputo(u, 0.5 + x/4) = 1", "u(0) = 1", "collocation")]
    [InlineData("galerkin", "caputo(u, 1.5) = 1", "u(0) = 1; u(1) = 1", "collocation")]
    [InlineData("petrov-galerkin", "rl(u, 1.5) = 1", "u(0) = 0; u(1) = 0", "collocation")]
    [InlineData("petrov-galerkin", "caputo(u, 0.5) = x*u", "u(0) = 1", "collocation")]
    [InlineData("petrov-galerkin", "caputo(u, 0.5) = sign(u)", "u(0) = 1", "nonlinear")]
    public void WhatIsOutOfReachSaysWhatWouldWork(string method, string equation, string conditions, string words)
    {
        var failure = Assert.Throws<NoAnswerException>(() =>
            Shared.Solve(Problem(equation, conditions) with { Method = new() { Name = method } })
        );
        Assert.Equal("unsupported", failure.Code);
        Assert.Contains(words, failure.Message, StringComparison.Ordinal);
    }

    [Fact]
    public void AChaoticSystemSaysHowFarItCanBeTrusted()
    {
        var lorenz = Problem(
            "u' = 10*(v - u); v' = u*(28 - w) - v; w' = u*v - 8/3*w",
            "u(0) = 1; v(0) = 1; w(0) = 1",
            0,
            70
        );
        var solution = Shared.Solve(lorenz);
        var warning = Assert.Single(solution.Warnings);
        Assert.Equal((false, "sensitive"), (solution.Converged, warning.Code));
        Assert.InRange(warning.At!.Value, 10, 40);
        Assert.True(Shared.Solve(lorenz with { Domain = [0, 0.8 * warning.At.Value] }).Converged);
    }

    [Fact]
    public void AnUnstableSolutionIsNotCalledConverged() =>
        Honest(Problem("u' = 10*(u - sin(x)) + cos(x)", "u(0) = 0", 0, 3, "sin(x)"), converged: false);

    /// <summary>
    /// Each sinks far below rounding, or starts there, and then grows. Large elements would damp it and report that
    /// nothing happens.
    /// </summary>
    [Theory]
    [InlineData("u' = 400*(x - 0.5)*u", "u(0) = 1", "exp(200*x*(x - 1))", true)]
    [InlineData(
        "u' = 400*(x - 0.5)*u - 300*v; v' = 400*(x - 0.5)*v + 300*u",
        "u(0) = 1; v(0) = 0",
        "exp(200*x*(x - 1))*cos(300*x)",
        true
    )]
    [InlineData("u' = 200*(u - 1)*(2 - u)", "u(0) = 1 + 2^-50", "1 + 1/(1 + (2^50 - 1)*exp(-200*x))", false)]
    public void GrowthFromBelowRoundingIsNotMissed(string equations, string conditions, string exact, bool converges) =>
        Honest(Problem(equations, conditions, exact: exact), converges);

    [Fact]
    public void RoundingThatGrowsAgainIsCounted() =>
        Assert.All(Enumerable.Range(5, 30), k =>
            Honest(Problem($"u' = {10 * k}*(x - 0.5)*u", "u(0) = 1", exact: $"exp({5 * k}*x*(x - 1))"), converged: null)
        );

    [Fact]
    public void AnExactEquilibriumStaysHoweverUnstable() =>
        Honest(Problem("caputo(u, 0.5) = 1e6*(u - 1)", "u(0) = 1", exact: "1"));

    [Fact]
    public void AnUnknownThatIsZeroButForRoundingNeedsAnAbsoluteTolerance()
    {
        var spec = Problem(
            "caputo(u, 0.7) = v - w/3; caputo(v, 0.5) = -v; caputo(w, 0.5) = -w",
            "u(0) = 0; v(0) = 1; w(0) = 3",
            exact: "0"
        );
        Assert.Contains(
            "absoluteTolerance",
            Honest(spec, converged: false).Warnings[0].Message,
            StringComparison.Ordinal
        );
        Honest(spec with { AbsoluteTolerance = 1e-13 });
    }

    [Fact]
    public void AnOutputOnAJumpGetsAWarning() =>
        Assert.Equal(0.5, Assert.Single(Shared.Solve(Problem("u + integral(u, 0.5) = (x >= 0.5)", "")).Warnings).At);

    /// <summary>Each of these would run for minutes.</summary>
    [Theory]
    [InlineData("u'' + u = 0", "u(0) = 0; u'(0) = 1", 1e6, 101)]
    [InlineData("u' = sum(k, 1, 20000, ml(0.5, -k*x))", "u(0) = 0", 1, 101)]
    [InlineData("u' = caputo(sin(1e4*x), 0.5)", "u(0) = 0", 10, 100_000)]
    public void LongWorkStopsAtTheTimeLimitOrWhenCancelled(string equation, string conditions, double end, int points)
    {
        var spec = Problem(equation, conditions, 0, end) with { Points = points };
        Assert.Equal(
            "time-limit",
            Assert.Throws<NoAnswerException>(() => new Solver(new() { Seconds = 0.1 }).Solve(spec)).Code
        );
        using var cancellation = new CancellationTokenSource(100);
        Assert.Throws<OperationCanceledException>(() => Shared.Solve(spec, cancellation.Token));
    }

    /// <summary>
    /// The limit doubles until a first answer fits in it. The last answer, at degree 4096, takes a hundred times longer
    /// than the first.
    /// </summary>
    [Fact]
    public void AtTheTimeLimitTheBestFinishedAnswerIsReturned()
    {
        var spec = Problem(
            "(rl(u, 1.2) + rl_right(u, 1.2))/(2*cos(0.6*pi)) = 1",
            "u(0) = 0; u(1) = 0",
            exact: "(x*(1 - x))^0.6/gamma(2.2)"
        ) with
        {
            Method = new() { Name = "collocation" },
        };
        Solution? solution = null;
        for (double seconds = 0.02; solution is null; seconds *= 2)
        {
            Assert.Equal(
                "time-limit",
                (
                    Record.Exception(() =>
                        solution = new Solver(
                            new()
                            {
                                Seconds = seconds,
                                Degree = 4096,
                                SolveMegabytes = 2048,
                            }
                        ).Solve(spec)
                    ) as NoAnswerException
                )?.Code
                    ?? solution!.Warnings[0].Code
            );
        }

        Assert.False(solution.Converged);
        Assert.True(solution.Unknowns["u"].Error <= solution.Unknowns["u"].ErrorEstimate);
    }
}
