using PsiFde.Engine.Geometry;
using PsiFde.Engine.Intervals;
using PsiFde.Engine.KnownFunctions;
using PsiFde.Engine.Language;
using PsiFde.Engine.Numerics;
using PsiFde.Engine.Problems;

namespace PsiFde.Engine.Tests;

/// <summary>Enclosures, and the features that they find in the data and in the unknowns.</summary>
public class BetweenThePointsTests
{
    public static TheoryData<string> Expressions =>
        [
            .. Function.Named.Values.Distinct().Select(function => $"{function.Name}(1.3*x - 0.2)"),
            "x*(1 - x)/(x^2 - 2)",
            "x^5 - x^-3 + x^-2",
            "x^0.3 + 2^x + x^x",
            "floor(2*x) + mod(x, 0.7) + heaviside(x)",
            "max(sin(3*x), x/2) - min(x^2, 1) + if(x > 1, x, -x)",
            "ml(0.6, -x^2) + ml(1.8, 1.2, 3*x)",
            "jacobi(7, 0.5, -0.3, x/4)",
        ];

    [Theory]
    [MemberData(nameof(Expressions))]
    public void AnEnclosureHoldsEveryValueAndSecant(string expression)
    {
        var (fields, node) = Read(expression, -4, 4);
        var curve = new KnownCurve(fields.Graph, fields.Map, node);
        var random = new Random(1);
        for (int trial = 0; trial < 200; trial++)
        {
            var from = curve.At(8 * random.NextDouble() - 4);
            var to = curve.At(from.X + 3 * Math.Pow(random.NextDouble(), 3) + 1e-3);
            var enclosure = curve.Between(from, to);
            for (double share = 0.05; share < 1; share += 0.1)
            {
                double value = curve.At(double.Lerp(from.X, to.X, share)).Value;
                double secant = (value - from.Value) / share;
                var slack = Interval.Around(0, 1e-11 * (1 + Math.Abs(value)));
                Assert.True(double.IsNaN(value) || (enclosure.Range + slack).Holds(value), $"{from} {to} {enclosure}");
                Assert.True(
                    double.IsNaN(secant) || (enclosure.Slope + slack).Holds(secant),
                    $"{from} {to} {enclosure}"
                );
            }
        }
    }

    [Fact]
    public void NothingIsClaimedOfAFunctionWithNoBounds()
    {
        var bounds = FunctionBounds.Of(new("new", Math.Cbrt, (g, _, _) => g.Zero));
        Assert.Equal(Interval.Entire, bounds.Range(new(1, 8)));
        Assert.Equal(2, bounds.Range(8).Low);
    }

    [Theory]
    [InlineData("sign(sin(pi*x))", 200, "x", 199, 1)]
    [InlineData("cos(2*pi*1000*x - 2) > 0.99999", 1, "x", 2000, 3.175981230472367e-4)]
    [InlineData("floor(x^2)", 3, "x", 8, 1)]
    [InlineData("floor(floor(x)/2)", 4.5, "x", 4, 1)]
    [InlineData("sqrt(1 - cos(x))", 7, "x", 1, 2 * Math.PI)]
    [InlineData("asin(sin(x))", 5, "x", 2, Math.PI / 2)]
    [InlineData("atan(tan(x))", 5, "x", 2, Math.PI / 2)]
    [InlineData("sqrt((x - 0.377)^2)", 1, "x", 1, 0.377)]
    [InlineData("1/gamma(0.5 - x)", 2, "x", 2, 0.5)]
    [InlineData("max(abs(x - 0.5) - 1e-8, 0) > 0", 1, "x", 3, 0.5 - 1e-8)]
    [InlineData("sign(sin(pi*tau))", 2, "exp(x)", 6, 0.6931471805599453)]
    [InlineData("tau > 2*x", 3, "x^2", 1, 2)]
    [InlineData("abs(integral(cos(x), 1) - 0.5)", 3, "x", 2, Math.PI / 6)]
    [InlineData("abs(sin(x)^2 + cos(x)^2 - 1) + (x > 1)", 3, "x", 1, 1)]
    public void EveryBreakpointIsFound(string expression, double b, string psi, int count, double first)
    {
        var (fields, node) = Read(expression, 0, b, psi);
        var anchors = new Landmarks(fields.Graph, fields.Map, [node], []).Anchors;
        Assert.Equal(count, anchors.Length - 2);
        Check.Close(first, anchors[1].X, 1e-12);
    }

    [Fact]
    public void TheSearchStopsAtTheLimit()
    {
        var (fields, node) = Read("floor(1e9*x)", 0, 1);
        var error = Assert.Throws<NoAnswerException>(() => new Landmarks(fields.Graph, fields.Map, [node], [], 100));
        Assert.Contains("Events", error.Message, StringComparison.Ordinal);
    }

    /// <summary>The first is 1/√(πx), and the last has the kink of |x − 1|, whose operator is 2/√(π(x − 1)).</summary>
    [Theory]
    [InlineData("rl(sqrt(x^2), 1.5)", 0.3989422804014327)]
    [InlineData("rl(sqrt(1 - cos(x)), 1.5)", -0.05274733801495364)]
    [InlineData("caputo(sqrt((x - 1)^2), 1.5)", 1.1283791670955126)]
    public void ADerivativeThatDoesNotIntegrateBackIsNotUsed(string expression, double atTwo)
    {
        double[] points = [2];
        Check.Close(atTwo, Check.Evaluate(expression, 0, 3, points: points).Values[0], 1e-11);
    }

    /// <summary>The integral of v′ over [0, 1], where u is t, or √t with Γ(3/2) = 0.886….</summary>
    [Theory]
    [InlineData("u' = 1", "(u > 0.3)*(u < 0.3001)", 1e-4)]
    [InlineData("u' = 1", "(u > 1e-5) - (u > 2e-5)", 1e-5)]
    [InlineData("u' = 1", "(abs(u - x/2 - 0.2) < 0.001)", 0.004)]
    [InlineData("u' = 1", "exp(-1e8*(u - 0.37)^2)", 1.772453850905516e-4)]
    [InlineData("u' = 1", "exp(-1e6*u)", 1e-6)]
    [InlineData("u' = 1", "tanh(1e6*(u - 0.4)) - tanh(1e6*(u - 0.401))", 0.002)]
    [InlineData("u' = 1", "sqrt((u - 0.377)^2) - 2*sqrt((u - 0.387)^2) + sqrt((u - 0.397)^2)", 2e-4)]
    [InlineData("u' = 1 - 2*x", "(u > 0.25 - 1e-6)", 0.002)]
    [InlineData("u' = 1 - 2*x", "(abs(u' - 0.1) < 1e-3)", 1e-3)]
    [InlineData("caputo(u, 0.5) = gamma(1.5)", "(u > 0.01)*(u < 0.011)", 2.1e-5)]
    [InlineData("u' = 2.5*x^1.5", "sqrt(u)", 1 / 2.25)]
    public void AFeatureInTheUnknownsIsNotSteppedOver(string first, string rate, double integral)
    {
        var spec = Check.Problem($"{first}; v' = 1 + {rate}", "u(0) = 0; v(0) = 0") with { Tolerance = 1e-8 };
        var solution = Check.Shared.Solve(spec);
        Assert.True(solution.Converged);
        Check.Close(1 + integral, solution.Unknowns["v"].Values![^1], 1e-8);
    }

    private static (CommonFields Fields, Node Node) Read(string expression, double a, double b, string psi = "x")
    {
        var spec = new EvaluationSpec
        {
            Expression = expression,
            Domain = [a, b],
            Psi = psi,
        };
        var fields = new CommonFields(spec, [], new(), Budget.Unlimited);
        var node = fields.Binder.Bind(fields.Declared.Parse("expression", expression));
        fields.Faults.ThrowIfAny();
        return (fields, node!);
    }
}
