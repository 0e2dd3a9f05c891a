using static PsiFde.Engine.Tests.Check;

namespace PsiFde.Engine.Tests;

public class HardBoundaryValueTests
{
    [Theory]
    [InlineData("u'' + 400^2*u = 0", "u(0) = 0; u(1) = 1", "sin(400*x)/sin(400)", 150)]
    [InlineData("u'' + 4000^2*u = 0", "u(0) = 0; u(1) = 1", "sin(4000*x)/sin(4000)", 1500)]
    [InlineData("2e-10*u'' + (x - 0.7)*u' = 0", "u(0) = -1; u(1) = 1", "erf((x - 0.7)/2e-5)", 150)]
    [InlineData("1e-9*u'' + u' = 0", "u(0) = 0; u(1) = 1", "1 - exp(-1e9*x)", 100)]
    [InlineData(
        "1e-4*u'' + (x - 0.5)*u' - caputo(u, 0.5) = -caputo(erf((x - 0.5)/sqrt(2e-4)), 0.5)",
        "u(0) = -1; u(1) = 1",
        "erf((x - 0.5)/sqrt(2e-4))",
        100
    )]
    public void WavesAndLayersTakeFewElements(string equations, string conditions, string exact, int mostElements) =>
        Assert.InRange(Honest(Problem(equations, conditions, exact: exact)).Method.Elements, 1, mostElements);

    [Theory]
    [InlineData("u'' - 1e4*u = cos(2*pi*x)", "u(0) = u(1); u'(0) = u'(1)", "-cos(2*pi*x)/(1e4 + 4*pi^2)")]
    [InlineData("u'' + 900*u = 0", "u(0.3) = sin(9); u'(0.6) = 30*cos(18)", "sin(30*x)")]
    [InlineData("u'' + 900*u = 0", "u(0) = 0; integral(u, 1)(b) = (1 - cos(30))/30", "sin(30*x)")]
    [InlineData("u'' + 900*u = u(0.5) - sin(15)", "u(0) = 0; u(1) = sin(30)", "sin(30*x)")]
    [InlineData("u' + integral(u, 1) = 0", "u(1) = cos(1)", "cos(x)")]
    [InlineData("u'' = integral(u, 2) + 1 + x", "u(0) = 1; u(1) = e", "exp(x)")]
    [InlineData("u'' = u", "u(0)*u(1) = e; u'(0) = 1", "exp(x)")]
    [InlineData("u'' = v; v = 4*u", "u(0) = 1; u(1) = exp(2)", "exp(2*x)")]
    public void WholeOrdersTakeAnyConditions(string equations, string conditions, string exact) =>
        Honest(Problem(equations, conditions, exact: exact));

    /// <summary>Pivoting along the border that periodic conditions make would grow exponentially here.</summary>
    [Fact]
    public void PeriodicConditionsAreFactoredStably() =>
        Honest(Problem("u' = -u/6 + v + 1; v' = u - v/6 + 1", "u(0) = u(300); v(0) = v(300)", 0, 300, "-6/5"));

    /// <summary>ε u″ = x u′ is odd about u(0) = 2, and flat there to within exp(−1/2ε).</summary>
    [Theory]
    [InlineData("0.01*u'' = x*u'", 1e-3, true)]
    [InlineData("0.01*u'' = x*u'", 1e-8, true)]
    [InlineData("0.002*u'' = x*u'", 1e-6, true)]
    [InlineData("0.002*u'' = x*u'", 1e-10, false)]
    [InlineData("1e-7*u'' = x*u'", 1e-6, false)]
    [InlineData("0.01*u'' + 1e-300*caputo(u, 0.5) = x*u'", 1e-10, false)]
    public void AModeThatTheSolutionLacksIsNotHidden(string equation, double tolerance, bool mustConverge)
    {
        var spec = Problem(equation, "u(-1) = 1; u(1) = 3", -1, 1) with { Points = 3, Tolerance = tolerance };
        var solution = Shared.Solve(spec);
        Close(2, solution.Unknowns["u"].Values![1], solution.Unknowns["u"].ErrorEstimate, scale: 1);
        Assert.True(solution.Converged || !mustConverge);
    }

    [Fact]
    public void AmplifiedRoundingIsInTheEstimate() =>
        Honest(Problem("0.02*u'' - x*u' + x/3 = 0", "u(-1) = -1/3; u(1) = 1/3", -1, 1, "x/3"), converged: false);

    [Theory]
    [InlineData("u'' = (u > 0)", "u(0) = -0.7; u(2) = 1.3 + 1.3^2/2", "x - 0.7 + max(x - 0.7, 0)^2/2")]
    [InlineData("u'' = abs(u)", "u(0) = -sin(1); u(2) = sinh(1)", "if(x < 1, sin(x - 1), sinh(x - 1))")]
    public void SwitchesInTheUnknownAreResolved(string equations, string conditions, string exact) =>
        Honest(Problem(equations, conditions, 0, 2, exact));

    [Theory]
    [InlineData("u'' = -dirac(x - 0.3)", "u(0) = 0; u(1) = 0", "0.7*x - max(x - 0.3, 0)")]
    [InlineData("u'' = dirac(x)", "u'(0) = 0; u(1) = 1", "x")]
    [InlineData("u'' + 25*u = 5*dirac(x - 0.4)", "u(0) = 0; u(1) = sin(3)", "sin(5*max(x - 0.4, 0))")]
    [InlineData("u'''' = 6*dirac(x - 0.4)", "u(0) = 0; u'(0) = 0; u''(1) = 3.6; u'''(1) = 6", "max(x - 0.4, 0)^3")]
    [InlineData("u' + u = dirac(x - 0.333)", "u(0) = u(1)", "exp(0.333 - x)*(1/(e - 1) + (x > 0.333))")]
    [InlineData("caputo(u, 1.7) = dirac(x)", "u(0) = 0; u(1) = 0", "(x^0.7 - x)/gamma(1.7)")]
    [InlineData(
        "caputo_right(u, 1.6) = dirac(x - 0.333)",
        "u(0) = 0; u(1) = 0",
        "(max(0.333 - x, 0)^0.6 - 0.333^0.6*(1 - x))/gamma(1.6)"
    )]
    public void ImpulsesAreApplied(string equations, string conditions, string exact) =>
        Honest(Problem(equations, conditions, exact: exact));

    [Fact]
    public void AnImpulseThatIsWeightedByAnUnknownIsRefused()
    {
        var spec = Problem("u'' = u*dirac(x - 0.5)", "u(0) = 0; u(1) = 1");
        Assert.Equal("unsupported", Assert.Throws<NoAnswerException>(() => Shared.Solve(spec)).Code);
    }

    [Fact]
    public void AHighResonanceIsSingular()
    {
        var spec = Problem("u'' + (20*pi)^2*u = 0", "u(0) = 0; u(1) = 0");
        Assert.Equal("singular", Assert.Throws<NoAnswerException>(() => Shared.Solve(spec)).Code);
    }
}
