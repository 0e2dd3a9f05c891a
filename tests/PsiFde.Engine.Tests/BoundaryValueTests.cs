using static PsiFde.Engine.Tests.Check;

namespace PsiFde.Engine.Tests;

public class BoundaryValueTests
{
    [Theory]
    [InlineData("caputo(u, 1.5) = (x > 0.3)", "u(0) = 0; u(1) = 0", "(max(x - 0.3, 0)^1.5 - x*0.7^1.5)/gamma(2.5)")]
    [InlineData("caputo_right(u, 1.3) = 1", "u(0) = 0; u(1) = 0", "((1 - x)^1.3 - (1 - x))/gamma(2.3)")]
    [InlineData("rl(u, 1.05) = 1", "u(0) = 0; u(1) = 0", "(x^1.05 - x^0.05)/gamma(2.05)")]
    [InlineData("u'''' = 24", "u(0) = 0; u(1) = 0; u'(0) = 0; u'(1) = 0", "x^2*(1 - x)^2")]
    [InlineData("caputo(u, 0.1) = -u", "u(1) = ml(0.1, -1)", "ml(0.1, -x^0.1)")]
    [InlineData("caputo(u, 0.6) = -u", "integral(u, 1)(b) = ml(0.6, 2, -1)", "ml(0.6, -x^0.6)")]
    [InlineData("u' + u = sin(2*pi*x)", "u(0) = u(1)", "(sin(2*pi*x) - 2*pi*cos(2*pi*x))/(1 + 4*pi^2)")]
    [InlineData("u' = u(b)/2", "u(0) = 1", "1 + x")]
    [InlineData("u'' = 1e6*u", "u(0) = 1; u(1) = 1", "exp(-1000*x) + exp(1000*(x - 1))")]
    [InlineData("1e-4*u'' = u'", "u(0) = 0; u(1) = 1", "exp(1e4*(x - 1))")]
    [InlineData("1e8*u - rl(u, 1.55) = 1e8*sin(pi*x) - rl(sin(pi*x), 1.55)", "u(0) = 0; u(1) = 0", "sin(pi*x)")]
    [InlineData("u'' = 2*u^3", "u(0) = 10; u(1) = 1/1.1", "1/(x + 0.1)")]
    [InlineData("u'' = u^3 - 1", "u'(0) = 0; u'(1) = 0", "1")]
    [InlineData("u*u'' = -u'^2", "u(0) = 1; u(1) = 3", "sqrt(1 + 8*x)")]
    [InlineData("u' = v; v' = -u", "u(0) = 0; u(1)^3 + u(1) = sin(1)^3 + sin(1)", "sin(x)")]
    public void ModelsWithClosedForms(string equations, string conditions, string exact) =>
        Honest(Problem(equations, conditions, exact: exact));

    /// <summary>Bratu's problem has u(½) = 2 log cosh(θ/4) for each root of θ = √2 cosh(θ/4).</summary>
    [Theory]
    [InlineData(null, 1.5171645990507543)]
    [InlineData("16*x*(1 - x)", 10.938702772122106)]
    public void AGuessChoosesTheBranch(string? guess, double theta)
    {
        var spec = Problem("u'' + exp(u) = 0", "u(0) = 0; u(1) = 0") with
        {
            Points = 3,
            Guess = guess is null ? null : Named(("u", guess)),
        };
        Close(2 * Math.Log(Math.Cosh(theta / 4)), Shared.Solve(spec).Unknowns["u"].Values![1], 1e-11);
    }
}
