using PsiFde.Engine.Tests.Generator;

namespace PsiFde.Engine.Tests;

/// <summary>Problems in time and space, beyond those of tests/cases and of the generator.</summary>
public class PdeTests
{
    private const double Tolerance = 1e-6;

    private static readonly double[] Times = [0, 0.3, 1];

    private static readonly double[] Places = [0, 0.25, 0.6, 1];

    /// <summary>Each is solved by (1 + t) eˣ. The conditions are separated by semicolons.</summary>
    [Theory]
    [InlineData("u_t = u_xx - t*exp(x)", "u(0, t) = 1 + t; u_t(1, t) + u_x(1, t) = (2 + t)*e")]
    [InlineData("u_t = u_xx - t*exp(x)", "u(0, t) = 1 + t; integrate(u, x, 0, 1) = (1 + t)*(e - 1)")]
    [InlineData("u_t + u_x = (2 + t)*exp(x)", "u(0, t) = 1 + t")]
    [InlineData("2*u_t = u_xxt + u_xx - t*exp(x)", "u(0, t) = 1 + t; u(1, t) = (1 + t)*e")]
    [InlineData("u_t = u_xx - t*exp(x) + u(1 - x, t) - (1 + t)*exp(1 - x)", "u(0, t) = 1 + t; u_x(1, t) = u(1, t)")]
    [InlineData("caputo(u, 0.3 + x/2) = t^(0.7 - x/2)/gamma(1.7 - x/2)*exp(x)", "")]
    public void AManufacturedSolutionIsFound(string equation, string boundary)
    {
        var spec = Rod(equation, ["u(x, 0) = exp(x)", .. boundary.Split(';', StringSplitOptions.RemoveEmptyEntries)]);
        var u = Converged(spec with { Exact = Check.Named(("u", "(1 + t)*exp(x)")) }).Unknowns["u"];
        double error = Times
            .SelectMany((t, i) => Places.Select((x, j) => Math.Abs(u.Values![i][j] - (1 + t) * Math.Exp(x))))
            .Max();
        Assert.InRange(error, 0, u.ErrorEstimate);
        Check.Close(error, u.Error!.Value, 1e-14, scale: 1);
    }

    [Fact]
    public void AtTheStartTheValuesAndOutputsAreTheStarts()
    {
        var spec = Rod("caputo(u, 0.7) = u_xx", "u(x, 0) = 1 + x", "u(0, t) = 0", "u(1, t) = 0");
        var solution = Converged(spec with { Outputs = Check.Named(("slope", "u_x(0, t)")) });
        Assert.Equal(Places.Select(x => 1 + x), solution.Unknowns["u"].Values![0]);
        Assert.Equal(0, solution.Unknowns["u"].Values![1][0]);
        Check.Close(1, solution.Outputs!["slope"].Values[0], 1e-12);
    }

    [Fact]
    public void ANarrowPulseBetweenTheNodesKeepsItsMass()
    {
        var spec = Rod("u_t = 5*u_xx", "u(x, 0) = exp(-(400*(x - 0.37))^2)", "u_x(0, t) = 0", "u_x(1, t) = 0");
        var u = Converged(spec with { Points = (double[])[1], Tolerance = 1e-4 }).Unknowns["u"];
        Assert.All(u.Values![0], value => Check.Close(Math.Sqrt(Math.PI) / 400, value, u.ErrorEstimate, scale: 1));
    }

    [Fact]
    public void AnEventStopsTheSolveWithinItsEstimate()
    {
        var spec = Rod("u_t = u_xx", "u(x, 0) = sin(pi*x)", "u(0, t) = 0", "u(1, t) = 0");
        var solution = Converged(spec with { Events = [new() { When = "u(0.5, t) < 0.01", Stop = true }] });
        var fired = Assert.Single(solution.Events!);
        Check.Close(Math.Log(100) / (Math.PI * Math.PI), fired.At, fired.ErrorEstimate, scale: 1);
        Assert.Equal([0, 0.3], solution.T);
    }

    [Theory]
    [InlineData("u(0, t) = 0; u(1, t) = 0", "conditions", "Add 1")]
    [InlineData("u(x, 0) = 1; u(0, t) = 0; u(1, t) = 0; u_x(0, t) = 0", "conditions", "Remove 1")]
    [InlineData("u(x, 0) = 1; u(0, t) = x; u(1, t) = 0", "conditions[1]", "time alone")]
    [InlineData("u(x, 0) = 1; u(0, t) = 0; u(2, t) = 0", "conditions[2]", "outside the space")]
    [InlineData("u(x, 0) = 1; u(0, t) = 0; u(0, t) = 1", "conditions[2]", "repeat")]
    [InlineData("u(x, 0) = k; u(0, t) = 0; u(1, t) = 0", "conditions[0]", "not declared")]
    public void AFaultIsReportedOnce(string conditions, string path, string words)
    {
        var fault = Assert.Single(Check.Shared.Check(Rod("u_t = u_xx", conditions.Split(';'))));
        Assert.Equal(path, fault.Path);
        Assert.Contains(words, fault.Message, StringComparison.Ordinal);
    }

    [Theory]
    [InlineData("u_t = u_xx + dirac(x - 0.5)")]
    [InlineData("u_t = diff(diff(u_x, x), x)")]
    [InlineData("u_t = diff(if(x < 0.5, 1, 2)*u, x, 2)")]
    [InlineData("u_t = u_xx + 100*(x < 0.001*t)")]
    [InlineData("u_t = u_xx + (u > 0.49)")]
    [InlineData("u_t = u_xx + sign(x - t)")]
    [InlineData("u_t = u_xx + (x + t) % 1")]
    public void WhatIsNotBuiltIsRefused(string equation)
    {
        var spec = Rod(equation, "u(x, 0) = 1", "u(0, t) = 0", "u(1, t) = 0");
        Assert.Equal("unsupported", Assert.Throws<NoAnswerException>(() => Check.Shared.SolvePde(spec)).Code);
    }

    [Fact]
    public void TheOrderAndDiffusivityOfASphereAreFittedToItsNoisyRelease()
    {
        const double Order = 0.7;
        const double Diffusivity = 0.05;
        const double Noise = 0.002;
        var random = new Random(1);
        var rows = Enumerable
            .Range(1, 30)
            .Select(row => row / 6.0)
            .Select(t =>
            {
                // Uniform noise with this standard deviation.
                double measured = Released(Order, Diffusivity, t) + Noise * Math.Sqrt(12) * (random.NextDouble() - 0.5);
                return FormattableString.Invariant($"{t},{measured}");
            });
        var sphere = Rod("caputo(u, mu) = D*(u_xx + 2/x*u_x)", "u(x, 0) = 1", "u_x(0, t) = 0", "u(1, t) = 0") with
        {
            Domain = [],
            Points = null,
            Data = new() { Csv = "t,released\n" + string.Join('\n', rows) },
            Outputs = Check.Named(("released", "1 - integrate(3*x^2*u, x, 0, 1)")),
        };

        var fit = Check.Shared.Fit(
            new()
            {
                Problem = sphere,
                Parameters = new Dictionary<string, FitParameter> { ["mu"] = 0.5, ["D"] = 0.1 },
            }
        );
        Assert.True(fit.Converged);
        foreach (var (name, truth) in new[] { ("mu", Order), ("D", Diffusivity) })
        {
            var found = fit.Parameters[name];
            Assert.InRange(found.StandardError!.Value, 0, 0.01 * truth);
            Check.Close(truth, found.Value, 3 * found.StandardError.Value, scale: 1);
        }

        Assert.Equal(30, Assert.IsType<PdeSolution>(Assert.Single(fit.Results)).Residuals!["released"].Count);
    }

    /// <summary>1 − Σ 6/(nπ)² E_μ(−D (nπ)² t^μ). Its terms fall like n⁻⁴, so 200 leave less than 1e-6.</summary>
    private static double Released(double order, double diffusivity, double t)
    {
        var squares = Enumerable.Range(1, 200).Select(n => Math.Pow(n * Math.PI, 2));
        return 1 - squares.Sum(square => 6 / square * new Response(order, 1, diffusivity * square).At(t).Value);
    }

    private static PdeSpec Rod(string equation, params string[] conditions) =>
        new()
        {
            Domain = [0, 1],
            Space = [0, 1],
            Equations = [equation],
            Conditions = conditions,
            Points = Times,
            SpacePoints = Places,
            Tolerance = Tolerance,
        };

    private static PdeSolution Converged(PdeSpec spec)
    {
        var solution = Check.Shared.SolvePde(spec);
        Assert.Empty(solution.Warnings);
        Assert.True(solution.Converged);
        return solution;
    }
}
