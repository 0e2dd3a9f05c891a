using PsiFde.Engine.Estimates;
using PsiFde.Engine.Geometry;
using PsiFde.Engine.Jacobi;
using PsiFde.Engine.Language;

namespace PsiFde.Engine.Tests;

/// <summary>The test on u = ∫φ, for functions that are given in closed form and come from no solve.</summary>
public class LocalErrorTestTests
{
    private const int Points = 16;
    private const double Goal = 1e-11;

    private static readonly ElementGrid Grid = ElementGrid.ForMarching(new(1 << 20), Points, order: 1);

    private static readonly ErrorTargets Targets = new(
        Frame.Whole(new PsiMap(0, 10), Side.Left),
        [new(new(0, Operator.Identity), IntegralOrder: 1, IsReported: true, StartIsFree: false, StartIsLimit: false)],
        [new(0, 0.5), new(0, 10)]
    );

    [Fact]
    public void AResolvedElementPasses() => Assert.InRange(Measure(Math.Sin, Math.Cos, 1).Ratio, 0, 1e-3);

    /// <summary>The true error is that of u's interpolant between the points, two terms past the tail.</summary>
    [Theory]
    [InlineData(6)]
    [InlineData(8)]
    public void TheErrorIsOverstatedButByLessThanThreeDigits(double size)
    {
        var solution = SolutionOf(Math.Sin, Math.Cos, size);
        double[] series = new double[Points + 1];
        Grid.Interpolate(Math.Sin(1), solution.Values(0), series);
        double error = Enumerable
            .Range(0, 101)
            .Max(i => Math.Abs(Grid.Legendre.Sum(series, i / 50.0 - 1) - Math.Sin(1 + size * i / 100)));
        Assert.InRange(Measure(Math.Sin, Math.Cos, size).Ratio * Goal / error, 1, 1000);
    }

    [Fact]
    public void AKinkFailsAndItsTailIsFlat()
    {
        var error = Measure(x => Math.Abs(x - 1.4) * (x - 1.4) / 2, x => Math.Abs(x - 1.4), 1);
        Assert.True(error.Ratio > 1e6);
        Assert.True(error.LooksLikeNoise);
    }

    [Fact]
    public void AJumpFromTheNeighbourFailsASmoothElement() =>
        Assert.True(Measure(Math.Sin, Math.Cos, 1, jump: 1e-3).Ratio > 1e4);

    [Fact]
    public void NoiseDoesNotCountOnceItIsKnown()
    {
        static double Noisy(double x) => Math.Cos(x) + 1e-8 * Math.Sin(1e4 * x * x);

        Assert.True(Measure(Math.Sin, Noisy, 1).Ratio > 1);
        Assert.InRange(Measure(Math.Sin, Noisy, 1, rounding: new Noise(1e-8)).Ratio, 0, 1e-3);
    }

    [Fact]
    public void AnAbsoluteToleranceForgivesASmallUnknown()
    {
        Assert.True(Measure(x => 1e-20 * Math.Sin(x), x => 1e-20 * Math.Cos(x), 8).Ratio > 1);
        Assert.True(Measure(x => 1e-20 * Math.Sin(x), x => 1e-20 * Math.Cos(x), 8, floor: 1).Ratio < 1);
    }

    [Fact]
    public void AValueThatIsNotANumberFails() =>
        Assert.Equal(double.PositiveInfinity, Measure(Math.Sin, _ => double.NaN, 1).Ratio);

    private static LocalError Measure(
        Func<double, double> u,
        Func<double, double> phi,
        double size,
        double jump = 0,
        double floor = 0,
        IRoundingLevel? rounding = null
    )
    {
        var neighbours = new Neighbours([new(phi(1) + jump, 0, u(1))], After: []);
        var test = new LocalErrorTest(Targets, Grid, Goal, featureTest: (in _, _, _) => 0);
        return test.Measure(SolutionOf(u, phi, size), neighbours, new(Targets, floor), rounding ?? PlainRounding.Level);
    }

    /// <summary>On the element from 1.</summary>
    private static ElementSolution SolutionOf(Func<double, double> u, Func<double, double> phi, double size)
    {
        double[] x = Array.ConvertAll(Grid.Fractions, fraction => 1 + size * fraction);
        double[] coefficients = new double[Points];
        QuadratureRule
            .Create(RuleKind.Radau, JacobiFamily.Legendre, Points)
            .Transform(Points)
            .Apply([.. x.Select(phi)], coefficients);
        return new(
            new(0, 1, size),
            Grid,
            coefficients,
            [0],
            [
                [.. x.Select(u)],
            ],
            0
        );
    }

    private sealed class Noise(double level) : IRoundingLevel
    {
        public double InPhi(in ElementSolution solution, int unknown) => level;

        public double InTerm(in ElementSolution solution, int index, MonitoredTerm term) => level;
    }
}
