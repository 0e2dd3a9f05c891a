using static PsiFde.Engine.Tests.Check;

namespace PsiFde.Engine.Tests;

/// <summary>Errors at the limits of a double: underflow, cancellation, and features very near 0.</summary>
public class PrecisionLimitTests
{
    [Theory]
    [InlineData(1400, true)]
    [InlineData(1600, false)]
    [InlineData(5000, false)]
    public void WhatUnderflowLosesIsInTheEstimate(int rate, bool converged)
    {
        var spec = Problem($"u' = {rate}*(x - 1)*u", "u(0) = 1", 0, 2, $"exp({rate}*x*(x/2 - 1))");
        Honest(spec with { Points = new[] { 2.0 } }, converged);
    }

    /// <summary>
    /// The solution comes back from e⁻⁷⁵⁰ and follows x − 1. What underflow leaves may be negative and run away, which
    /// is no blow-up of the solution.
    /// </summary>
    [Fact]
    public void AnUnderflowIsNeitherAnEquilibriumNorABlowUp()
    {
        try
        {
            Assert.False(Shared.Solve(Problem("u' = 1500*u*(x - 1 - u)", "u(0) = 1", 0, 3)).Converged);
        }
        catch (NoAnswerException refusal)
        {
            Assert.Contains("no digit", refusal.Message, StringComparison.Ordinal);
        }
    }

    [Theory]
    [InlineData("u' = -2000*u", "u(0) = 1", "exp(-2000*x)")]
    [InlineData("u' = 2000*u", "u(0) = 0", "0")]
    [InlineData("u' = 2000*u*v; v' = -v/10", "u(0) = 0; v(0) = 1", "0")]
    public void AZeroThatLastsStillConverges(string equations, string conditions, string exact) =>
        Honest(Problem(equations, conditions, exact: exact));

    [Theory]
    [InlineData("1e5", 0.25, "u'", -0.25)]
    [InlineData("1e8", 0.25, "2*u'", -0.5)]
    [InlineData("1e10", 22, "u'", -22)]
    [InlineData("1.5e11", 3.9, "u - 1.5e11", 1)]
    public void AnOutputHasTheErrorsOfItsTerms(string level, double rate, string output, double amplitude)
    {
        var spec = Problem(FormattableString.Invariant($"u' = -{rate}*(u - {level})"), $"u(0) = {level} + 1", 0, 3);
        var solution = Shared.Solve(spec with { Points = new[] { 3.0 }, Outputs = Named(("d", output)) });
        var d = solution.Outputs!["d"];
        Close(amplitude * Math.Exp(-3 * rate), d.Values[0], d.ErrorEstimate, scale: 1);
    }

    [Theory]
    [InlineData("1.6e-7")]
    [InlineData("1e-7")]
    [InlineData("1e-9")]
    [InlineData("5.5e-12")]
    public void CloseConditionsAmplifyTheirRounding(string gap) =>
        Honest(Problem("u'' = -u", $"u(0) = 1; u({gap}) = 1", 0, 3, $"cos(x) + tan({gap}/2)*sin(x)"), converged: null);

    [Theory]
    [InlineData("1e40*x*exp(-1e20*x)", 1)]
    [InlineData("1e120*x*exp(-1e60*x)", 1)]
    [InlineData("exp(-((x - 1e-19)/1e-21)^2)/(1e-21*sqrt(pi))", 1)]
    [InlineData("exp(-(10*log(x/4e-21))^2)/(x*sqrt(pi))", 0.1)]
    public void APulseRightAfterTheStartIsFound(string pulse, double area)
    {
        double[] end = [1];
        var solution = Shared.Solve(Problem($"u' = 1 + {pulse}", "u(0) = 0") with { Points = end });
        Close(1 + area, solution.Unknowns["u"].Values![0], 1e-10);
        Close(1 + area, Evaluate($"integral(1 + {pulse}, 1)", points: end).Values[0], 1e-10);
    }

    [Fact]
    public void APulseThatOneDomainCannotSeeHasNoBound()
    {
        var spec = Problem("u' = 1 + exp(-((x - 0.8)/1e-4)^2)/1e-4", "u(0) = 0", exact: "1 + sqrt(pi)");
        var twoSided = Named(("d", "integral_right(u, 1) + integral(u, 0.5)"));
        Honest(
            spec with
            {
                Points = new[] { 1.0 },
                Outputs = twoSided,
                Method = new() { Name = "collocation" },
            },
            converged: false
        );
    }
}
