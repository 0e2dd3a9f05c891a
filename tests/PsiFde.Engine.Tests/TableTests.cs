using MathNet.Numerics;
using PsiFde.Engine.Tests.Generator;
using static System.FormattableString;
using static PsiFde.Engine.Tests.Check;

namespace PsiFde.Engine.Tests;

/// <summary>Tables as known functions, against closed forms on their interpolants.</summary>
public class TableTests
{
    /// <summary>Few rows are summed one by one, and many as a running sum.</summary>
    [Theory]
    [InlineData("linear", 12, 0.5)]
    [InlineData("linear", 300, 0.9)]
    [InlineData("linear", 300, 1.4)]
    [InlineData("linear", 300, -1.7)]
    [InlineData("step", 12, 0.3)]
    [InlineData("step", 300, 0.7)]
    [InlineData("step", 300, -0.5)]
    public void AnOperatorOnNoisyRowsIsItsSumOfPowers(string interpolation, int rows, double order)
    {
        var (x, y) = NoisyRows(rows);
        var terms = PowersOf(x, y, interpolation);
        Inexact Exact(double t) =>
            Inexact.Sum(terms.Where(term => term.At < t), term =>
                term.Size
                * Inexact.Pow(t - (Inexact)term.At, term.Power - (Inexact)order)
                / SpecialFunctions.Gamma(term.Power - order + 1)
            );

        // The product is sampled as any formula is, and the table alone is not.
        double[] points = [x[^1], x[3], 0.77, 2.9, x[5] + 1e-9];
        foreach (string argument in new[] { "f", "2*f/2" })
        {
            var found = Evaluate(Invariant($"rl({argument}, {order})"), Table(x, y, interpolation), points);
            AssertWithinEstimate(Array.ConvertAll(points, Exact), found.Values, found.ErrorEstimate);
            Assert.True(found.Converged);
        }
    }

    [Theory]
    [InlineData("linear", 0.5, 1e-10)]
    [InlineData("linear", 1, 1e-4)]
    [InlineData("linear", 1.6, 1e-7)]
    [InlineData("step", 0.3, 1e-4)]
    [InlineData("step", 0.8, 1e-10)]
    public void ASolutionDrivenByRowsIsItsSumOfResponses(string interpolation, double order, double tolerance)
    {
        var (x, y) = NoisyRows(80);
        var terms = PowersOf(x, y, interpolation);
        Response[] responses = [new(order, order + 1, rate: 2), new(order, order + 2, rate: 2)];
        var spec = Problem(Invariant($"caputo(u, {order}) + 2*u = f"), order > 1 ? "u(a) = 0; u'(a) = 0" : "u(a) = 0");
        var solution = Shared.Solve(
            spec with
            {
                Domain = [],
                Data = Table(x, y, interpolation),
                Tolerance = tolerance,
            }
        );

        Inexact Exact(double t) =>
            Inexact.Sum(terms, term => term.Size * responses[term.Power].After(t - (Inexact)term.At));
        Assert.Equal(x, solution.X);
        AssertWithinEstimate(
            Array.ConvertAll(x, Exact),
            solution.Unknowns["u"].Values!,
            solution.Unknowns["u"].ErrorEstimate
        );
        Assert.True(solution.Converged);
    }

    /// <summary>A not-a-knot spline through the rows of a cubic is that cubic.</summary>
    [Theory]
    [InlineData("caputo(f, 0.5)", "x")]
    [InlineData("rl_right(f, 1.5)", "x")]
    [InlineData("caputo_right(f', 0.3)", "x")]
    [InlineData("caputo(f, 2.5)", "x")]
    [InlineData("integral(f, 2.2)", "exp(x)")]
    [InlineData("hilfer(x*f, 0.6, 0.5)", "log(1 + x)")]
    [InlineData("integral(abs(f) + (f > 1), 0.5) + f'' + f(1.5)", "x")]
    public void ASplineOfACubicActsAsTheCubic(string expression, string psi)
    {
        double[] x = [.. Enumerable.Range(0, 49).Select(k => k * k / 512.0)];
        double[] y = Array.ConvertAll(x, t => 1 - 3 * t + t * t * t / 2);
        var spec = new EvaluationSpec
        {
            Expression = expression,
            Psi = psi,
            Points = new[] { 0.1, 1.3, 4.4 },
        };
        var table = Shared.Evaluate(spec with { Data = Table(x, y, "spline") });
        var formula = Shared.Evaluate(spec with { Domain = [0, x[^1]], Definitions = Named(("f", "1 - 3*x + x^3/2")) });
        Inexact[] expected = [.. formula.Values.Select(value => new Inexact(value, formula.ErrorEstimate))];
        AssertWithinEstimate(expected, table.Values, table.ErrorEstimate);
        Assert.InRange(table.ErrorEstimate, 0, 1e-8);
    }

    [Fact]
    public void PchipOvershootsNoRow()
    {
        var values = Evaluate("sqrt(f) + sqrt(1 - f)", Table([0, 1, 1.5, 4, 5], [0, 0, 1, 1, 0], "pchip"), 501).Values;
        Assert.All(values, value => Assert.InRange(value, 1 - 1e-15, Math.Sqrt(2) + 1e-15));
    }

    [Theory]
    [InlineData("linear", new[] { 0.0, 1, 1, 2 }, new[] { 0.0, 1, 5, 7 })]
    [InlineData("spline", new[] { 2.0, 1, 1, 0 }, new[] { 7.0, 5, 1, 0 })]
    [InlineData("pchip", new[] { 1.0, 1, 2, 0.5, 0, 2 }, new[] { 1.0, 5, 7, double.NaN, 0, 7 })]
    public void TwoRowsAtOnePointAreAJumpInTheTablesOwnDirection(string interpolation, double[] x, double[] y)
    {
        var found = Evaluate("f", Table(x, y, interpolation), new[] { 0.5, 1, 1.5, 2 });
        Assert.Equal([0.5, 5, 6, 7], found.Values);
        Close(7, Evaluate("integral(f', 1)", Table(x, y, interpolation), new[] { 2.0 }).Values[0], 1e-14);
    }

    /// <summary>The rows are above the level for 2e-7 in all.</summary>
    [Fact]
    public void ALevelThatOneRowGrazesIsFound()
    {
        var (x, y) = (new double[] { 0, 1, 2, 3, 400 }, new double[] { 0, 0, 1, 0, 0 });
        var spec = Problem("u' = (f > 1 - 1e-7)", "u(0) = 0") with
        {
            Domain = [],
            Data = Table(x, y),
            Tolerance = 1e-6,
        };
        Close(2e-7, Shared.Solve(spec).Unknowns["u"].Values![^1], 1e-7);
    }

    [Fact]
    public void TheDomainHoldsTheConditionsAndTheRowsOfUsedColumns()
    {
        var data = Columns(("X", [1, 2, 3, 9]), ("U ", [0.4, double.NaN, 0.1, double.NaN]), ("other", [1, 1, 1, 1]));
        var solution = Shared.Solve(Problem("u' = -u", "u(0) = 1") with { Domain = [], Data = data });
        Assert.Equal([1, 3], solution.X);
        Assert.Equal([0, 3], new[] { solution.Nodes![0], solution.Nodes[^1] });
        Assert.Equal(
            [("x", "X", "points"), ("u", "U", "observation")],
            solution.Data!.Columns.Select(each => (each.Name, each.Header!, each.Role))
        );
        Assert.Equal([0.4, 0.1], solution.Data.Observations!["u"].Values);
    }

    [Fact]
    public void OnlyAChosenNameHidesABuiltInOne()
    {
        var data = Columns(("x", [0, 2]), ("e", [5, 5]), ("k", [7, 7]), ("Strain", [0, 4]));
        var spec = new EvaluationSpec
        {
            Expression = "log(e) + k + gamma(x) + gamma(3)",
            Parameters = Named(("k", 10)),
            Points = new[] { 1.0 },
        };
        var chosen = data with { Names = new Dictionary<string, ColumnChoice> { ["gamma"] = "strain" } };
        Close(1 + 10 + 1 + 2, Shared.Evaluate(spec with { Data = data }).Values[0], 1e-15);
        Close(1 + 10 + 2 + 2, Shared.Evaluate(spec with { Data = chosen }).Values[0], 1e-15);
    }

    [Fact]
    public void RowsDoNotCountAsPointsOrBreakpoints()
    {
        var (x, y) = NoisyRows(200);
        var solver = new Solver(
            new()
            {
                Points = 101,
                Events = 3,
                Rows = 200,
            }
        );
        var spec = Problem("u' = f", "u(0) = 0") with
        {
            Domain = [],
            Data = Table(x, y),
            Events = [new() { When = "x > 1" }],
        };
        Assert.Equal(200, solver.Solve(spec).X!.Count);

        var fault = Assert.Single(solver.Check(spec with { Data = Table([.. x, 9], [.. y, 0]) }));
        Assert.Contains("Rows", fault.Message, StringComparison.Ordinal);
    }

    private static Evaluation Evaluate(string expression, DataSpec data, OutputPoints points) =>
        Shared.Evaluate(
            new()
            {
                Expression = expression,
                Data = data,
                Points = points,
            }
        );

    private static DataSpec Columns(params (string Header, double[] Values)[] columns) =>
        new() { Columns = columns.ToDictionary(column => column.Header, column => new DataColumn(column.Values)) };

    private static DataSpec Table(double[] x, double[] y, string? interpolation = null) =>
        Columns(("x", x), ("f", y)) with
        {
            Interpolation = interpolation,
        };

    /// <summary>Uneven rows on [0, 3].</summary>
    private static (double[] X, double[] Y) NoisyRows(int count)
    {
        var random = new Random(count);
        double[] x =
        [
            .. Enumerable.Range(0, count).Select(k => k == 0 ? 0 : 3 * (k + 0.9 * random.NextDouble()) / (count - 1)),
        ];
        return (x, Array.ConvertAll(x, t => Math.Cos(2 * t) + 0.05 * random.NextDouble()));
    }

    /// <summary>The interpolant as a sum of size · (t − at)^power/power! past each point.</summary>
    private static List<(double At, int Power, Inexact Size)> PowersOf(double[] x, double[] y, string interpolation)
    {
        Inexact Level(int i) =>
            (i, interpolation) switch
            {
                (< 0, _) => 0,
                (_, "step") => y[i] - (Inexact)y[0],
                _ => (y[i + 1] - (Inexact)y[i]) / (x[i + 1] - (Inexact)x[i]),
            };

        int power = interpolation == "step" ? 0 : 1;
        return [(x[0], 0, y[0]), .. x[..^1].Select((at, i) => (at, power, Level(i) - Level(i - 1)))];
    }

    private static void AssertWithinEstimate(Inexact[] expected, IReadOnlyList<double> found, double estimate)
    {
        foreach (var (truth, value) in expected.Zip(found))
        {
            Close(truth.Value, value, estimate + truth.Error, scale: 1);
        }
    }
}
