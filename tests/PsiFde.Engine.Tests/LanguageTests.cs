namespace PsiFde.Engine.Tests;

public class LanguageTests
{
    [Theory]
    [InlineData("-x^2", -4)]
    [InlineData("2^3^2", 512)]
    [InlineData("x**-1", 0.5)]
    [InlineData("8/x/2 - 1 - 1", 0)]
    [InlineData("1 < x < 3", 1)]
    [InlineData("3 > x > 2", 0)]
    [InlineData("1 + 1 <= x", 1)]
    [InlineData("if(x > 1, 5, sqrt(-1))", 5)]
    [InlineData("min(3, x, 4) + max(x, 7)", 9)]
    [InlineData("sum(k, 1, 3, sum(j, 1, k, j*x))", 20)]
    [InlineData("sum(k, 1, 0, x)", 0)]
    [InlineData("jacobi(2, 0, 0, x)", 5.5)]
    [InlineData("a + b + psi + psi_a + psi_b + tau + kappa", 12)]
    [InlineData("delta(x^3, 2) + psi(x)", 14)]
    [InlineData("1.5e1 + .5 + 2. + 1E-0", 18.5)]
    public void ValueAtTwo(string expression, double expected) =>
        Assert.Equal(expected, Check.Evaluate(expression, 1, 3, points: new[] { 2.0 }).Values[0]);

    /// <summary>The integral of the derivative is the change.</summary>
    [Theory]
    [InlineData("sin(x)*cos(2*x)/tan(x)")]
    [InlineData("asin(x) + 2*acos(x) + atan(3*x)")]
    [InlineData("sinh(x) + cosh(2*x)*tanh(x)")]
    [InlineData("exp(x)*expm1(x) + log(x) + ln(2*x) + log10(x) + log1p(x)")]
    [InlineData("sqrt(x)*erf(x) + erfc(2*x) + gamma(x)")]
    [InlineData("x^x + 2^x + abs(x - 0.4)^2.5 + max(x, 0.5)")]
    [InlineData("ml(0.7, 1.2, -5*x) + jacobi(4, 0.5, -0.3, x)")]
    [InlineData("delta(gamma(x))")]
    public void DerivativesIntegrateBackToTheFunction(string f)
    {
        var changes = Check.Evaluate($"integral(delta({f}), 1)", 0.2, 0.9, "exp(x)").Values;
        var values = Check.Evaluate(f, 0.2, 0.9, "exp(x)").Values;
        Assert.All(changes.Zip(values), pair =>
            Check.Close(pair.Second - values[0], pair.First, 1e-12, values.Max(Math.Abs))
        );
    }

    [Theory]
    [InlineData("log(x)", 2020, 1 / 2020.0)]
    [InlineData("log(1 + x)", 0, 1)]
    [InlineData("x^2 + x", 3, 7)]
    [InlineData("tan(x)", 0.5, 1.2984464104095248)]
    [InlineData("2^x/(1 + exp(-x))", 0, 0.5965735902799727)]
    public void TauKeepsItsRelativePrecisionNextToAnEnd(string psi, double end, double slope)
    {
        double step = 2 * (Math.BitIncrement(end + 1) - (end + 1));
        Check.Close(
            slope * step,
            Check.Evaluate("psi - psi_a", end, end + 0.5, psi, new[] { end + step }).Values[0],
            1e-14
        );
        Check.Close(
            slope * step,
            Check.Evaluate("psi_b - psi", end - 0.5, end, psi, new[] { end - step }).Values[0],
            1e-14
        );
    }

    [Theory]
    [InlineData("x + sin(x)/2", 0, 7)]
    [InlineData("x^3", -1, 2)]
    [InlineData("sqrt(x)", 0, 9)]
    [InlineData("log(x)", 1e-8, 1e8)]
    [InlineData("exp(x)", 0, 30)]
    [InlineData("x + abs(x - 1)/2", 0, 3)]
    public void AnyIncreasingPsiIsInverted(string psi, double a, double b)
    {
        var nodes = Check
            .Shared.Matrix(
                new()
                {
                    Operator = "rl",
                    Order = 0,
                    Degree = 16,
                    Domain = [a, b],
                    Psi = psi,
                    Alpha = -0.5,
                    Beta = -0.5,
                }
            )
            .Nodes;
        var s = Check.Evaluate("kappa*tau - 1", a, b, psi, nodes.ToArray()).Values;
        Assert.All(Enumerable.Range(0, 17), j => Check.Close(-double.CosPi(j / 16.0), s[j], 2e-14, 1));
    }

    [Fact]
    public void DeclaredNamesHideBuiltInOnesAndLeaveFunctionsAlone()
    {
        var spec = new EvaluationSpec
        {
            Domain = [0, 1],
            Expression = "gamma*gamma(3) + e + a + lambda + E + I",
            Points = new[] { 0.5 },
        };
        Assert.Equal(
            6 + 10 + 100 + 1000 + 2 + 4,
            Check
                .Shared.Evaluate(
                    spec with
                    {
                        Parameters = Check.Named(
                            ("gamma", 3),
                            ("e", 10),
                            ("a", 100),
                            ("λ", 1000),
                            ("E", 2),
                            ("I", "2*E")
                        ),
                    }
                )
                .Values[0]
        );
    }

    [Fact]
    public void AnUnknownMayBeNamedLikeAFunction()
    {
        var strain = Check
            .Shared.Solve(
                Check.Problem("caputo(gamma, 0.5) = gamma(1.5)", "gamma(0) = 1") with
                {
                    Unknowns = ["gamma"],
                }
            )
            .Unknowns["gamma"];
        Check.Close(2, strain.Values![^1], 1e-13);
    }

    [Fact]
    public void SharedDefinitionsStayAGraph()
    {
        var definitions = Check.Named([
            ("d0", "x"),
            .. Enumerable.Range(1, 90).Select(k => ($"d{k}", (Formula)$"(d{k - 1} + d{k - 1}*1 + d{k - 1}^1)/3")),
        ]);
        var solution = Check.Honest(
            Check.Problem("u' = d90", "u(0) = 0", exact: "x^2/2") with
            {
                Definitions = definitions,
            }
        );
        Check.Close(0.5, solution.Unknowns["u"].Values![^1], 1e-13);
    }

    [Fact]
    public void ALongChainDoesNotOverflowASmallStack()
    {
        Solution? solution = null;
        var thread = new Thread(
            () =>
                solution = Check.Shared.Solve(
                    Check.Problem("4990*u' = u" + string.Concat(Enumerable.Repeat("+u", 4989)), "u(0) = 1")
                ),
            256 * 1024
        );
        thread.Start();
        thread.Join();
        Check.Close(Math.E, solution!.Unknowns["u"].Values![^1], 1e-10);
    }
}
