namespace PsiFde.Engine.Tests;

/// <summary>Operators on known functions, against the laws of the calculus and closed forms.</summary>
public class OperatorTests
{
    [Theory]
    [InlineData("integral(cos(3*x), 1.1)", "integral(integral(cos(3*x), 0.4), 0.7)")]
    [InlineData("integral_right(cos(3*x), 1.1)", "integral_right(integral_right(cos(3*x), 0.4), 0.7)")]
    public void SemigroupLaw(string expected, string actual) => Check.Same(expected, actual, 1, 3, "log(x)");

    [Theory]
    [InlineData("rl(integral(exp(x), 0.4), 0.4)")]
    [InlineData("caputo(integral(exp(x), 1.3), 1.3)")]
    [InlineData("rl_right(integral_right(exp(x), 0.6), 0.6)")]
    [InlineData("hilfer(integral(exp(x), 0.7), 0.7, 0.5)")]
    [InlineData("delta(integral(exp(x), 1))")]
    public void DerivativeUndoesIntegral(string actual) => Check.Same("exp(x)", actual, 1, 2, "x^2 + x");

    [Theory]
    [InlineData("caputo(exp(tau), 1.4) + tau^-1.4/gamma(-0.4) + tau^-0.4/gamma(0.6)", "rl(exp(tau), 1.4)")]
    [InlineData("caputo_right(x, 0.3) + b*(psi_b - psi)^-0.3/gamma(0.7)", "rl_right(x, 0.3)")]
    [InlineData("exp(tau) - 1 - tau", "integral(caputo(exp(tau), 1.4), 1.4)")]
    public void CaputoAndRiemannLiouvilleDifferByTheTaylorTerms(string expected, string actual) =>
        Check.Same(expected, actual, 1, 3, "log(x)");

    [Theory]
    [InlineData("gamma(1.05)/gamma(0.55)*x^-0.45", "caputo(1 + x^0.05, 0.5)")]
    [InlineData("gamma(0.05)/gamma(0.35)*x^-0.65", "integral(x^-0.95, 0.3)")]
    [InlineData("gamma(0.7)/gamma(-1.7)*x^-2.7", "rl(x^-0.3, 2.4)")]
    [InlineData("gamma(2.05)/gamma(0.55)*x^-0.45", "caputo(1 + x + x^1.05, 1.5)")]
    [InlineData("if(x > 0.3, gamma(1.3)/gamma(-0.1)*(x - 0.3)^-1.1, 0)", "rl(max(x - 0.3, 0)^0.3, 1.4)")]
    [InlineData("if(x < 0.6, (0.6 - x)^-0.4/gamma(0.6), 0)", "caputo_right(x < 0.6, 0.4)")]
    [InlineData(
        "sum(k, 1, 4, (-1)^k*2*max(x - k/5, 0)^0.5)/gamma(1.5) + x^0.5/gamma(1.5)",
        "integral(sign(sin(5*pi*x)), 0.5)"
    )]
    [InlineData("200*x^0.4*ml(2, 1.4, -40000*x^2)", "caputo(sin(200*x), 0.6)")]
    [InlineData("-3*ml(0.6, -3*x^0.6)", "caputo(ml(0.6, -3*x^0.6), 0.6)")]
    [InlineData("2*x^(1.6 - 1.2*x)/gamma(2.6 - 1.2*x)", "caputo(x^2, 0.4 + 1.2*x)")]
    [InlineData("1e-5*sqrt(pi)*(x > 0.3)", "integral(exp(-((x - 0.3)/1e-5)^2), 1)")]
    [InlineData("2*x", "caputo(caputo(x^2, 0.5), 0.5)")]
    [InlineData("-2*x", "rl_right(x^2, 1)")]
    [InlineData("x^2/2", "rl(x, -1)")]
    [InlineData("x + 1/gamma(2.5)", "caputo(x, 0) + integral(x, 0.5)(b)")]
    public void ClosedForms(string expected, string actual) => Check.Same(expected, actual);

    /// <summary>That power's part cancels, and near the start it is ten thousand times the result.</summary>
    [Fact]
    public void HilferSendsItsOwnPowerToZero() =>
        Check.Same("x^0.3/gamma(1.3)", "hilfer(x + 5*x^-0.15, 0.7, 0.5)", tolerance: 1e-10);

    [Theory]
    [InlineData("caputo(sqrt(x), 0.5)", 0.886226925452758)]
    [InlineData("caputo(exp(x), 0.5)", 0)]
    [InlineData("caputo(caputo(x^2, 0.5), 0.5)", 0)]
    [InlineData("integral(x^-0.5, 0.5)", 1.772453850905516)]
    [InlineData("rl(sin(x), 0.9)", 0)]
    [InlineData("rl(1, 0.5)", double.PositiveInfinity)]
    [InlineData("rl(1, 1.5)", double.NegativeInfinity)]
    public void TheValueAtTheStartIsTheLimit(string expression, double expected) =>
        Assert.Equal(expected, Check.Evaluate(expression).Values[0], 1e-13);

    [Fact]
    public void CancellationIsNotCalledConverged()
    {
        var result = Check.Evaluate("sum(k, 0, 150, (-30*x)^k/gamma(k + 1))");
        Assert.False(result.Converged);
        Assert.InRange(
            result.X.Zip(result.Values, (x, value) => Math.Abs(value - Math.Exp(-30 * x))).Max(),
            1e-8,
            result.ErrorEstimate
        );
    }

    [Theory]
    [InlineData("caputo", 0.5, "gamma(4)/gamma(3.5)*tau^2.5", new int[0])]
    [InlineData("rl", 1.5, "gamma(4)/gamma(2.5)*tau^1.5", new[] { 0 })]
    [InlineData("integral", 0.3, "gamma(4)/gamma(4.3)*tau^3.3", new int[0])]
    [InlineData("caputo_right", 1, "-3*tau^2", new int[0])]
    public void MatrixTimesNodalValuesIsTheOperator(string op, double order, string expected, int[] singular)
    {
        var grid = Check.Shared.Matrix(
            new()
            {
                Operator = op,
                Order = order,
                Degree = 7,
                Domain = [1, 5],
                Psi = "log(x)",
                Alpha = 0.5,
                Beta = -0.5,
            }
        );
        var truth = Check.Evaluate(expected, 1, 5, "log(x)", grid.Nodes.ToArray()).Values;
        Assert.Equal((1, 5), (grid.Nodes[0], grid.Nodes[^1]));
        Assert.Equal(singular, grid.SingularRows);
        Check.Close(Math.PI, grid.Weights.Sum(), 1e-14);
        Assert.All(Enumerable.Range(0, 8), i =>
            Check.Close(
                truth[i],
                grid.Matrix[i].Zip(grid.Nodes, (entry, x) => entry * Math.Pow(Math.Log(x), 3)).Sum(),
                1e-12,
                1
            )
        );
    }

    [Fact]
    public void ABreakpointNextToTheOriginDoesNotHideItsLimit()
    {
        var spec = new EvaluationSpec
        {
            Expression = "integral(1 + x, 0.5)",
            Domain = [0, 1],
            Breakpoints = [1e-200],
            Points = 2,
        };
        var result = Check.Shared.Evaluate(spec);
        Check.Close(0, result.Values[0], 1e-13, 1);
        Check.Close(10 / (3 * Math.Sqrt(Math.PI)), result.Values[1], 1e-13);
    }
}
