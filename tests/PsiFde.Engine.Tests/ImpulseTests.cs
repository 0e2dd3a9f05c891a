using PsiFde.Engine.Numerics;
using PsiFde.Engine.Problems;

namespace PsiFde.Engine.Tests;

/// <summary>The masses that are read from a request, against those worked out on paper.</summary>
public class ImpulseTests
{
    [Theory]
    [InlineData("u' = dirac(2*(x - 1))", "u(a) = 0", "x", 1, 0.5)]
    [InlineData("u' = dirac(x)", "u(a) = 0", "x", 0, 1)]
    [InlineData("u' = dirac(sin(x))", "u(a) = 0", "x", 0, 1)]
    [InlineData("u' = dirac(cos(x + pi/2))", "u(a) = 0", "x", 0, 1)]
    [InlineData("u' = dirac(x^2 - 4)", "u(a) = 0", "x", 2, 0.25)]
    [InlineData("(1 + x)*u' + u = x^2*dirac(2 - x)", "u(a) = 0", "x", 2, 4.0 / 3)]
    [InlineData("caputo(u, 0.6) + 3*rl(u, 0.6) = dirac(x - 1)", "u(a) = 0", "x", 1, 0.25)]
    [InlineData("delta(u) = dirac(x - 2)", "u(a) = 0", "x + x^3", 2, 13)]
    [InlineData("delta(u) = dirac(tau - 2)", "u(a) = 0", "x + x^3", 1, 1)]
    [InlineData("u' = dirac(x - 2)", "u(a) = 0", "x + x^3", 2, 1)]
    [InlineData("u' = dirac(x)", "u(a) = 0", "x^2", 0, 1)]
    [InlineData("u' = dirac(x)", "u(a) = 0", "sqrt(x)", 0, 1)]
    [InlineData("u' = heaviside(x)'", "u(a) = 0", "sqrt(x)", 0, 1)]
    [InlineData("u' = dirac(x - 1)", "u(b) = 0", "x", 1, -1)]
    [InlineData("u' = dirac(x - 3)", "u(b) = 0", "x", 3, -1)]
    [InlineData("u' = heaviside(3 - x)'", "u(b) = 0", "x", 3, 1)]
    [InlineData("caputo_right(u, 0.7) = dirac(x - 1)", "u(b) = 0", "x", 1, 1)]
    [InlineData("u' = (x^2*(x > 2))'", "u(a) = 0", "x", 2, 4)]
    [InlineData("u' = (x*(x^2 > 2))'", "u(a) = 0", "x", 1.4142135623730951, 1.4142135623730951)]
    [InlineData("delta(u) = delta(x > 2)", "u(a) = 0", "exp(x)", 2, 1)]
    [InlineData("delta(u) = (x > 2)'", "u(a) = 0", "x + x^3", 2, 13)]
    [InlineData("u' = caputo_right(x > 2, 1)", "u(a) = 0", "x", 2, -1)]
    [InlineData("u' = (1e9*(2 + sin(x) + 1e-15*(x > 1)))'", "u(a) = 0", "x", 1, 1e-6)]
    [InlineData("caputo(u, 0.6) = -u^2 + dirac(x - 1)", "u(a) = 0", "x", 1, 1)]
    [InlineData("caputo(u, 0.2) = -u^2/(1 + u) + dirac(x - 1)", "u(a) = 0", "x", 1, 1)]
    [InlineData("u' = abs(x - 1)''", "u(a) = 0", "x", 1, 2)]
    [InlineData("u' = abs(cos(x))''", "u(a) = 0", "x", Math.PI / 2, 2)]
    [InlineData("u' = if(x < 1, sin(pi*x), 0)''", "u(a) = 0", "x", 1, Math.PI)]
    [InlineData("u' = if(x > 1, 2 + (x - 1)^0.1, 0)'", "u(a) = 0", "x", 1, 2)]
    [InlineData("u' = atan(1/(x - 1))'", "u(a) = 0", "x", 1, Math.PI)]
    [InlineData("u' = atan(1/(x^2 - 4))'", "u(a) = 0", "x", 2, Math.PI)]
    [InlineData("u' = (cos(x)*heaviside(x))'", "u(a) = 0", "x", 0, 1)]
    [InlineData("u' = (sin(2*x)*heaviside(x))''", "u(a) = 0", "x", 0, 2)]
    [InlineData("u' = integral(dirac(x - 1), 1)'", "u(a) = 0", "x", 1, 1)]
    public void AnImpulseGivesItsMass(string equation, string condition, string psi, double x, double mass)
    {
        var problem = Read(equation, condition, psi);
        var impulse = Assert.Single(problem.Impulses);
        Check.Close(x, impulse.X, 1e-15, scale: 1);
        Assert.Contains(problem.Landmarks.Anchors, anchor => anchor.X == impulse.X);
        Check.Close(mass, impulse.Masses([])[0], 1e-13);
        Assert.Empty(problem.Warnings);
    }

    [Theory]
    [InlineData("dirac(sin(300*x))", 287, 1.0 / 300)]
    [InlineData("sum(k, 1, 1000, 2*dirac(x - k/400))", 1000, 2)]
    [InlineData("floor(10*x)'", 29, 1)]
    [InlineData("ceil(10*x + 0.5)'", 30, 1)]
    [InlineData("mod(x, 0.7)'", 4, -0.7)]
    [InlineData("dirac(mod(x, 0.7))", 5, 1)]
    [InlineData("(floor(x) >= 2)'", 1, 1)]
    [InlineData("abs(sin(7*x))''", 6, 14)]
    public void ATrainHasEveryImpulse(string force, int count, double mass)
    {
        var impulses = Read($"u' = {force}", "u(a) = 0").Impulses;
        Assert.Equal(count, impulses.Length);
        Assert.All(impulses, impulse => Check.Close(mass, impulse.Masses([])[0], 1e-12));
    }

    [Theory]
    [InlineData("u' = abs(x - 1)'")]
    [InlineData("u' = sqrt(abs(cos(x)))'")]
    [InlineData("u' = (max(x - 1, 0)^2)''")]
    [InlineData("u' = if(x < 1, sin(pi*x), 0)'^2")]
    [InlineData("u' = (x - 1)*dirac(x - 1)")]
    [InlineData("u' = x*dirac(x)")]
    [InlineData("u' = ((exp(x - 1) - 1)/(x - 1))'")]
    [InlineData("u' = (x > 2)*dirac(x - 1)")]
    [InlineData("u' = dirac(x - 3) + dirac(x - 4) + dirac(x^2 + 1)")]
    public void NoMassIsInvented(string equation)
    {
        var problem = Read(equation, "u(a) = 0");
        Assert.Empty(problem.Impulses);
        Assert.Empty(problem.Warnings);
    }

    [Fact]
    public void AnIllConditionedMassBoundsItsError()
    {
        // 1 − 2⁻¹³ is a double, and the slope of sin where it has the value s is √((1 − s)(1 + s)).
        double gap = Math.ScaleB(1, -13);
        var impulses = Read("u' = dirac(sin(x) - (1 - 2^-13))", "u(a) = 0").Impulses;
        Assert.Equal(2, impulses.Length);
        Assert.All(impulses, each =>
            Check.Close(1 / Math.Sqrt(gap * (2 - gap)), each.Masses([])[0], each.RelativeError)
        );
        Assert.All(impulses, each => Assert.InRange(each.RelativeError, 0, 1e-10));
    }

    [Fact]
    public void CoupledDerivativesShareAnImpulse()
    {
        var problem = Read("v' + u' = dirac(x - 1); v' - 3*u' = 0; w' = u*v", "u(a) = 0; v(a) = 0; w(a) = 0");
        Assert.Equal([0.25, 0.75, 0], Assert.Single(problem.Impulses).Masses([]));
    }

    [Fact]
    public void AMassMayDependOnWhatIsContinuous()
    {
        var impulse = Assert.Single(Read("u'' = -u^2*dirac(x - 1)", "u(a) = 1; u'(a) = 0").Impulses);
        Assert.Single(impulse.Terms);
        Assert.Equal([-9.0], impulse.Masses([3]));
    }

    [Fact]
    public void AnImpulseUnderAnIntegralGoesToTheIntegrand()
    {
        var problem = Read("u' = integral(u*dirac(x - 1), 0.5)", "u(a) = 1");
        Assert.Equal([0, 5.0], Assert.Single(problem.Impulses).Masses([5]));
        Assert.Empty(problem.Warnings);
    }

    [Theory]
    [InlineData("u' = dirac(x - 1)^2", "events")]
    [InlineData("u' = (dirac(x - 1) > 0)", "events")]
    [InlineData("u'^3 + u' = dirac(x - 1)", "events")]
    [InlineData("u' = u*dirac(x - 1)", "events")]
    [InlineData("u' = (x > 1)*dirac(x - 1)", "events")]
    [InlineData("u' = heaviside(x)*dirac(x)", "events")]
    [InlineData("(1 + (x > 1))*u' = dirac(x - 1)", "events")]
    [InlineData("u' = dirac(u - 1)", "events")]
    [InlineData("u' = integral(dirac(x - 1)^2, 1)", "events")]
    [InlineData("u' = dirac((x - 1)^2)", "simple")]
    [InlineData("u' = dirac((x - 1)^3)", "simple")]
    [InlineData("u' = dirac(1 + cos(2*x))", "simple")]
    [InlineData("u' = dirac(abs(x - 1))", "simple")]
    [InlineData("u' = dirac(x - 1)'", "differentiated")]
    [InlineData("u' = (x > 1)''", "differentiated")]
    [InlineData("u' = caputo(x > 1, 1.5)", "not integrable")]
    [InlineData("u' = caputo(heaviside(x), 1.5)", "not integrable")]
    [InlineData("u' = caputo(dirac(x - 1), 0.5)", "not integrable")]
    [InlineData("u' = sqrt(abs(x - 1))''", "not integrable")]
    [InlineData("caputo(u, 0.5) = -u^2 + dirac(x - 1)", "no solution")]
    [InlineData("x*u' = dirac(x)", "not finite")]
    public void WhatHasNoMeaningIsRefused(string equation, string words)
    {
        var refusal = Assert.Throws<NoAnswerException>(() => Read(equation, "u(a) = 1"));
        Assert.Equal(NoAnswerException.Unsupported, refusal.Code);
        Assert.Contains(words, refusal.Message, StringComparison.Ordinal);
    }

    [Theory]
    [InlineData("u' = u*(x > 1)'")]
    [InlineData("u' = (x > 1)'^2")]
    [InlineData("u' = (x > 1)*(x > 1)'")]
    [InlineData("u' = integral((x > 1)'^2, 0.5)")]
    public void ADerivativeOfAStepIsLeftOutThereWithAWarning(string equation)
    {
        var problem = Read(equation, "u(a) = 1");
        Assert.Empty(problem.Impulses);
        Assert.Contains("left out", Assert.Single(problem.Warnings).Message, StringComparison.Ordinal);
    }

    [Theory]
    [InlineData("tau^-0.7/gamma(0.3)", "caputo(heaviside(x), 0.7)", "x")]
    [InlineData("tau^-0.7/gamma(0.3)", "caputo(step(x), 0.7)", "sqrt(x)")]
    [InlineData("tau^-0.7/gamma(0.3)", "caputo(caputo(heaviside(x), 0.3), 0.4)", "x")]
    [InlineData("tau^-0.7/gamma(0.3)", "hilfer(heaviside(x), 0.7, 0.4)", "x")]
    [InlineData("x^-0.5/gamma(0.5)", "caputo(3 + x*heaviside(x), 1.5)", "x")]
    [InlineData("(1 - x)^-0.7/gamma(0.3)", "caputo_right(heaviside(1 - x), 0.7)", "x")]
    [InlineData("x^-0.5/gamma(0.5)", "integral(dirac(x), 0.5)", "x")]
    [InlineData("1 + (x > 0.3)", "1 + integral((x > 0.3)', 1)", "x")]
    [InlineData("1 + exp(0.3)*(x > 0.3)", "1 + integral(dirac(x - 0.3), 1)", "exp(x)")]
    [InlineData("if(x < 0.6, 0.6*(0.6 - x)^-0.5/gamma(0.5), 0)", "integral_right(x*dirac(x - 0.6), 0.5)", "x")]
    [InlineData("floor(7*x)", "integral(floor(7*x)', 1)", "x")]
    [InlineData("caputo(x > 0.5, 0.5)", "caputo(floor(4*x) >= 2, 0.5)", "x")]
    public void OperatorsSeeImpulsesAndStepsOnTheOrigin(string expected, string actual, string psi) =>
        Check.Same(expected, actual, psi: psi);

    [Theory]
    [InlineData("-7 % 3", 2)]
    [InlineData("mod(7, -3)", -2)]
    [InlineData("1 % 0.1", 0.09999999999999995)]
    [InlineData("2*(x + 7) % 4", 2)]
    [InlineData("mod(x - 7, 3)", 2)]
    [InlineData("floor(x - 0.5) + 10*ceil(x + 0.5)", 9)]
    [InlineData("heaviside(x) + step(x + 1)", 1)]
    public void TheNewFunctionsAreThoseOfPython(string expression, double atZero) =>
        Assert.Equal(atZero, Check.Evaluate(expression).Values[0]);

    private static Problem Read(string equations, string conditions, string psi = "x")
    {
        var spec = Check.Problem(equations, conditions, b: 3) with { Psi = psi };
        var budget = new Budget(60, 1L << 30, () => 0, CancellationToken.None);
        return new ProblemReader(spec, new(), budget).Build();
    }
}
