using PsiFde.Engine.Tests.Generator;
using static PsiFde.Engine.Tests.Check;

namespace PsiFde.Engine.Tests;

/// <summary>Errors that both passes of a march can share, and singularities that only look like a blow-up.</summary>
public class AmplifiedErrorTests
{
    /// <summary>On each of these, the first sample of the rounding errors nearly cancels.</summary>
    [Theory]
    [InlineData("regrowth", 12489)]
    [InlineData("grazing", 14771)]
    [InlineData("regrowth", 15305)]
    public void OneLuckyProbeDoesNotFoolTheEstimate(string kind, int seed)
    {
        var verdict = Verdict.Of(KnownProblems.Draw(kind, seed), Shared);
        Assert.True(verdict.IsHonest, verdict.Detail);
    }

    /// <summary>v = e^(−x) passes the level at −log(level), and u counts the time since.</summary>
    [Theory]
    [InlineData("3.9e-14")]
    [InlineData("7.8e-17")]
    [InlineData("2.9e-20")]
    public void AnErrorInASwitchsArgumentMovesItsCrossing(string level)
    {
        var spec = Problem($"u' = (v < {level}); v' = -v", "u(0) = 0; v(0) = 1", 0, 50, $"50 + log({level})");
        Honest(spec with { Points = new[] { 50.0 } });
    }

    [Theory]
    [InlineData("0.766", "0.473")]
    [InlineData("0.442", "0.568")]
    [InlineData("0.416", "0.836")]
    public void WhatAPoleInAnUnknownHidesIsInTheEstimate(string pole, string power)
    {
        string integral = $"({pole}^(1 - {power}) + (1 - {pole})^(1 - {power}))/(1 - {power})";
        var spec = Problem($"u' = abs(v - {pole})^-{power}; v' = 1", "u(0) = 0; v(0) = 0", exact: integral);
        Honest(spec with { Points = new[] { 1.0 } }, converged: null);
    }

    [Theory]
    [InlineData("u' = abs(v - 0.25)^-0.586", 1e-10)]
    [InlineData("u' = abs(v - 0.25)^-0.691", 1e-6)]
    [InlineData("u' = abs(v - 0.5)^-0.924", 1e-12)]
    [InlineData("u' = (1 - u)^-10", 1e-10)]
    public void AnIntegrablePoleIsNoBlowUp(string equation, double tolerance)
    {
        var failure = Record.Exception(() => SolveWithClock(equation, tolerance));
        Assert.True(failure is null or NoAnswerException { Code: not "blow-up" }, failure?.Message);
    }

    [Theory]
    [InlineData("u' = 1/(0.5 - v)")]
    [InlineData("u' = exp(exp(u))")]
    public void ASlowBlowUpIsStillOne(string equation) =>
        Assert.Equal("blow-up", Assert.Throws<NoAnswerException>(() => SolveWithClock(equation, 1e-10)).Code);

    private static Solution SolveWithClock(string equation, double tolerance) =>
        Shared.Solve(
            Problem($"{equation}; v' = 1", "u(0) = 0; v(0) = 0") with
            {
                Tolerance = tolerance,
                Points = new[] { 1.0 },
            }
        );
}
