using System.Globalization;
using PsiFde.Engine.Jacobi;
using PsiFde.Engine.Numerics;

namespace PsiFde.Engine.Tests;

/// <summary>Errors that two resolutions share: those of functions, of ψ's increments, and of reading values.</summary>
public class OwnErrorTests
{
    /// <summary>The table has random arguments, and values from mpmath's sums at 45 to 700 digits.</summary>
    [Theory]
    [InlineData("ml", 1e-14)]
    [InlineData("jacobi", 2e-16)]
    public void BoundsHoldAndAreMostlySmall(string function, double medianBound)
    {
        List<double> bounds = [];
        foreach (string[] cells in File.ReadLines("function-bounds.csv").Select(line => line.Split(',')))
        {
            if (cells[0] != function)
            {
                continue;
            }

            double[] row = Array.ConvertAll(cells[1..], cell => double.Parse(cell, CultureInfo.InvariantCulture));
            var found =
                function == "ml"
                    ? MittagLeffler.WithError(row[1], row[2], row[3], (int)row[0])
                    : JacobiFunction.Of((int)row[0], row[1], row[2], row[3]);
            Check.Close(row[4], found.Value, 1, found.Error + Floating.Ulp(row[4]) / 2);
            bounds.Add(found.Error / Math.Abs(row[4]));
        }

        Assert.InRange(bounds.Order().ElementAt(bounds.Count / 2), 0, medianBound);
    }

    [Fact]
    public void TheErrorOfMittagLefflerReachesAnOutput()
    {
        var solution = Solve("u' = 0", "u(0) = 1", "u*ml(0.999999, -30*x)", 1);
        var output = solution.Outputs!["d"];
        Check.Close(3.5813763884124526e-08, output.Values[0], 1, output.ErrorEstimate);
    }

    // Each rise is the leading term of ψ's series, whose next term is below rounding.
    [Theory]
    [InlineData("x - sin(x)", 1e-9, 1e-27 / 6)]
    [InlineData("exp(x) - x", 1e-17, 1e-34 / 2)]
    [InlineData("tan(x) - x", 1e-9, 1e-27 / 3)]
    [InlineData("x - log(1 + x)", 1e-17, 1e-34 / 2)]
    [InlineData("x - sin(2*pi*x)/(2*pi)", 1e-9, 4e-27 * Math.PI * Math.PI / 6)]
    public void APsiThatCancelsKeepsItsIncrements(string psi, double x, double rise)
    {
        var evaluation = Check.Evaluate("tau", psi: psi, points: new[] { x });
        Check.Close(rise, evaluation.Values[0], 1e-14);
        Assert.True(evaluation.Converged);
    }

    [Fact]
    public void AnIncrementThatIsLostIsInTheEstimate()
    {
        var evaluation = Check.Evaluate("tau^0.1", psi: "x^1.5 - sin(x^1.5)", points: new[] { 1e-10, 1 });
        Check.Close(Math.Pow(1e-45 / 6, 0.1), evaluation.Values[0], 1, evaluation.ErrorEstimate);
    }

    [Theory]
    [InlineData("log(exp(1000*x))", 1)]
    [InlineData("log(erfc(30*x))", 1)]
    [InlineData("1/(1 - cos(x))", 1e-9)]
    [InlineData("sin(pi*x)/(x - 1)", 1)]
    [InlineData("exp(700*x)/exp(710*x)", 1)]
    public void WhatTheArithmeticLostIsNotConverged(string expression, double x)
    {
        Assert.False(Check.Evaluate(expression, points: new[] { x }).Converged);
        Assert.False(Solve("u' = 0", "u(0) = 1", $"u*({expression})", x).Converged);
    }

    [Theory]
    [InlineData("1/x", 0)]
    [InlineData("log(x)", 0)]
    [InlineData("1/sqrt(1 - x^2)", 1)]
    [InlineData("rl(1, 0.5)", 0)]
    public void ATrueInfinityIsConverged(string expression, double x)
    {
        var evaluation = Check.Evaluate(expression, points: new[] { x });
        Assert.True(double.IsInfinity(evaluation.Values[0]) && evaluation.Converged);
    }

    // The Caputo derivative of order 1.5 of e^(−x) is √x E_{1,1.5}(−x), which at 1 is 2 F(1)/√π with Dawson's F.
    [Theory]
    [InlineData("u' = -u", "u(0) = 1", "caputo(u, 1.5)", 1, 0.6071577058413937)]
    [InlineData("u' = -u", "u(0) = 1", "caputo(u, 1.5)", 0, 0)]
    [InlineData("u' = -u", "u(0) = 1", "u'''", 0, -1)]
    [InlineData("caputo(u, 0.5) = x^1.5", "u(0) = 0", "u''", 0, 1.329340388179137)]
    [InlineData("caputo(u, 0.5) = x^0.5 + x^0.6", "u(0) = 0", "u'", 0, 0.886226925452758)]
    public void ADerivativeAboveTheEquationIsWithinItsEstimate(
        string equation,
        string condition,
        string formula,
        double x,
        double expected
    )
    {
        var output = Solve(equation, condition, formula, x).Outputs!["d"];
        Assert.InRange(output.ErrorEstimate, 0, 0.1);
        Check.Close(expected, output.Values[0], 1, output.ErrorEstimate);
    }

    [Theory]
    [InlineData("1.9")]
    [InlineData("2")]
    [InlineData("3")]
    public void AnAbelEquationOfHighOrderIsSolved(string order)
    {
        var spec = Check.Problem($"integral(u, {order}) = x^{order}*ml(1, 1 + {order}, -x)", "", 0, 5, "exp(-x)");
        Check.Honest(spec with { Tolerance = 1e-5, Points = new[] { 1.0, 3, 5 } });
    }

    [Fact]
    public void OnePolynomialIsHonestNextToAnEnd()
    {
        const string Equation = "(rl(u, 1.1) + rl_right(u, 1.1))/(2*cos(pi*1.1/2)) = 1";
        var spec = Check.Problem(Equation, "u(-1) = 0; u(1) = 0", -1, 1, "(1 - x^2)^0.55/gamma(2.1)") with
        {
            Method = new() { Name = "collocation" },
        };
        Check.Honest(spec with { Tolerance = 0.01, Points = new[] { 0, 0.9995 } }, converged: null);
    }

    [Fact]
    public void ABuildThatThrowsLeavesNoEntry()
    {
        var cache = new OperatorCache(1 << 20);
        Assert.Throws<InvalidOperationException>(() =>
            cache.Matrix(new("failing", 1), _ => throw new InvalidOperationException())
        );
        Assert.Equal(0, cache.Count);
        Assert.Equal(1, cache.Matrix(new("failing", 1), _ => new(1, 1)).Rows);
    }

    private static Solution Solve(string equation, string condition, string output, double x) =>
        Check.Shared.Solve(
            Check.Problem(equation, condition) with
            {
                Outputs = Check.Named(("d", output)),
                Points = new[] { x },
            }
        );
}
