using static PsiFde.Engine.Tests.Check;

namespace PsiFde.Engine.Tests;

public class SingleDomainTests
{
    /// <summary>Cases C11 to C14 of Zhao, Zhao, Li and Li, at μ = 0.3 under ψ = log x.</summary>
    private static readonly Dictionary<string, string> Cases = new()
    {
        ["C11"] = "tau^0.3*exp(tau)",
        ["C12"] = "tau^0.3*sin(pi*kappa*tau)",
        ["C13"] = "tau*exp(tau)",
        ["C14"] = "tau*sin(pi*kappa*tau)",
    };

    [Theory]
    [InlineData("C11", "petrov-galerkin")]
    [InlineData("C12", "petrov-galerkin")]
    [InlineData("C11", "weighted-collocation")]
    [InlineData("C12", "weighted-collocation")]
    [InlineData("C13", "collocation")]
    [InlineData("C14", "collocation")]
    [InlineData("C13", "galerkin")]
    [InlineData("C14", "galerkin")]
    public void ConvergenceIsSpectralWhereTheSolutionLiesSmoothlyInTheSpace(string name, string method)
    {
        double[] errors = [.. new[] { 4, 8, 20 }.Select(degree => Error(name, method, degree))];
        Assert.True(errors[1] < errors[0] / 50 && errors[2] < 1e-13, string.Join(", ", errors));
    }

    /// <summary>
    /// An end-point power τ^p is approximated to N^(−2p) in the maximum norm, which the points next to a show.
    /// </summary>
    [Theory]
    [InlineData("C11", "collocation", 0.6)]
    [InlineData("C12", "collocation", 2.6)]
    [InlineData("C13", "petrov-galerkin", 2)]
    [InlineData("C14", "petrov-galerkin", 4)]
    public void ConvergenceIsAlgebraicAtThePredictedRateElsewhere(string name, string method, double rate) =>
        Assert.InRange(Math.Log2(Error(name, method, 64) / Error(name, method, 128)), rate - 0.1, rate + 0.1);

    [Theory]
    [InlineData("collocation")]
    [InlineData("weighted-collocation")]
    [InlineData("galerkin")]
    [InlineData("petrov-galerkin")]
    [InlineData("multi-domain")]
    public void AFixedDegreeGetsACloseEstimateAndAWarning(string method)
    {
        var solution = Honest(
            Problem("caputo(u, 0.5) = -u", "u(0) = 1", exact: "ml(0.5, -sqrt(x))") with
            {
                Method = new() { Name = method, Degree = 4 },
            },
            converged: false
        );
        Assert.InRange(solution.Unknowns["u"].ErrorEstimate / solution.Unknowns["u"].Error!.Value, 1, 2);
        Assert.Equal(
            ("low-degree", method, 4),
            (solution.Warnings[0].Code, solution.Method.Name, solution.Method.Degree)
        );
    }

    [Theory]
    [InlineData(
        "collocation",
        "rl(u, 0.5) = caputo(sin(9*x), 0.5)",
        "integral(u, 0.5)(0) = 2",
        "sin(9*x) + 2/sqrt(pi*x)"
    )]
    [InlineData("galerkin", "rl(u, 0.5) = rl(cos(9*x), 0.5)", "integral(u, 0.5)(0) = 2", "cos(9*x) + 2/sqrt(pi*x)")]
    [InlineData("galerkin", "caputo_right(u, 1.5) = caputo_right(exp(x), 1.5)", "u(1) = e; u'(1) = e", "exp(x)")]
    [InlineData("petrov-galerkin", "caputo_right(u, 0.4) = cos(9*x)", "u(1) = 1", "1 + integral_right(cos(9*x), 0.4)")]
    [InlineData(
        "petrov-galerkin",
        "rl(u, 1.5) = 1",
        "integral(u, 0.5)(0) = 1; integral(u, 0.5)(1) = 1.5",
        "x^1.5/gamma(2.5) + x^-0.5/gamma(0.5)"
    )]
    [InlineData("collocation", "v = u'; v' = -9*u", "u(0) = 0; v(0) = 3", "sin(3*x)")]
    [InlineData(
        "auto",
        "caputo(u, 1.2 + x/2) + u = caputo(exp(x), 1.2 + x/2) + exp(x)",
        "u(0) = 1; u(1) = e",
        "exp(x)"
    )]
    [InlineData("auto", "u + integral(u, 1) + integral_right(u, 1) = exp(x) + e - 1", "", "exp(x)")]
    [InlineData(
        "auto",
        "caputo_right(v, 0.7) = caputo_right(x, 0.7) + u - x^2; caputo(u, 0.7) = caputo(x^2, 0.7) + v - x",
        "u(0) = 0; v(1) = 1",
        "x^2"
    )]
    public void WithNoDegreeItIsRaisedToTheTolerance(
        string method,
        string equations,
        string conditions,
        string exact
    ) => Honest(Problem(equations, conditions, exact: exact) with { Method = new() { Name = method } });

    [Theory]
    [InlineData("collocation", "caputo(u, 0.5) = -u", "u(0) = 1", "ml(0.5, -sqrt(x))")]
    [InlineData("galerkin", "caputo(u, 0.5) = -u", "u(0) = 1", "ml(0.5, -sqrt(x))")]
    [InlineData(
        "collocation",
        "caputo(u, 0.5 + 0.3*x) = gamma(1.6)/gamma(1.1 - 0.3*x)*x^(0.1 - 0.3*x)",
        "u(0) = 0",
        "x^0.6"
    )]
    [InlineData(
        "collocation",
        "(rl(u, 1.2) + rl_right(u, 1.2))/(2*cos(0.6*pi)) = 1",
        "u(0) = 0; u(1) = 0",
        "(x*(1 - x))^0.6/gamma(2.2)"
    )]
    public void SlowConvergenceSaysHowFarItGot(string method, string equation, string conditions, string exact)
    {
        var solution = Honest(
            Problem(equation, conditions, exact: exact) with
            {
                Method = new() { Name = method },
            },
            converged: false
        );
        Assert.Equal("slow-convergence", solution.Warnings[0].Code);
        Assert.InRange(solution.Unknowns["u"].ErrorEstimate / solution.Unknowns["u"].Error!.Value, 1, 20);
    }

    [Fact]
    public void APulseBetweenAllNodesIsNotCalledConverged()
    {
        var solution = Shared.Solve(
            Problem("u'' + rl(u, 0.5) + rl_right(u, 0.5) = exp(-((x - 0.31)/1e-6)^2)", "u(0) = 0; u(1) = 0") with
            {
                Method = new() { Name = "collocation" },
            }
        );
        Assert.Equal((false, "unresolved"), (solution.Converged, solution.Warnings[0].Code));
    }

    private static double Error(string name, string method, int degree) =>
        Shared
            .Solve(
                Problem($"rl(u, 0.3) = rl({Cases[name]}, 0.3)", "integral(u, 0.7)(a) = 0", 1, Math.E, Cases[name]) with
                {
                    Psi = "log(x)",
                    Method = new() { Name = method, Degree = degree },
                    Points = (double[])[.. Enumerable.Range(0, 200).Select(k => 1 + 1.7 * Math.Pow(0.93, k))],
                }
            )
            .Unknowns["u"]
            .Error!.Value;
}
