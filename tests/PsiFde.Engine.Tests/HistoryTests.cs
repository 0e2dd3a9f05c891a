using MathNet.Numerics;
using PsiFde.Engine.Jacobi;
using PsiFde.Engine.Kernels;
using PsiFde.Engine.Numerics;

namespace PsiFde.Engine.Tests;

public class HistoryTests
{
    private const int Points = 8;
    private const double Horizon = 20;

    private static readonly OperatorCache Cache = new(1 << 24);
    private static readonly Grid Grid = new(Cache, RuleKind.Radau, JacobiFamily.Legendre, Points);

    /// <summary>The sizes grow, collapse and grow again, and some have no cached table.</summary>
    [Theory]
    [InlineData(0.2)]
    [InlineData(0.9)]
    [InlineData(1)]
    [InlineData(1.5)]
    [InlineData(2.7)]
    public void ThePastOfALineIsItsClosedForm(double order)
    {
        var kernel = new PowerLawKernel(order).Exponentials(Horizon);
        var history = NewHistory(kernel);
        double end = 0;
        foreach (double size in new[] { 0.125, 0.5, 3.1, Math.ScaleB(1, -30), 0.001, 0.75, 6 })
        {
            double[] values = new double[Points];
            history.AddTo(values, kernel, size);
            foreach (var (i, fraction) in Grid.Fractions.Index())
            {
                Check.Close(
                    IntegralOfLine(order, end, size * fraction),
                    values[i],
                    1e-13,
                    Math.Pow(end + size, order + 1)
                );
            }

            // φ(r) = r is (end + size/2) P₀ + (size/2) P₁ on the element.
            history.Append(size, [end + size / 2, size / 2, 0, 0, 0, 0, 0, 0], factor: 1);
            end += size;
        }
    }

    [Fact]
    public void OneHistoryServesSeveralKernels()
    {
        var half = new PowerLawKernel(0.5).Exponentials(Horizon);
        var twice = new PowerLawKernel(2).Exponentials(Horizon);
        var history = NewHistory(half, twice);
        history.Append(2, [1, 1, 0, 0, 0, 0, 0, 0], factor: 1);

        double[] values = new double[Points];
        history.AddTo(values, half, 1);
        history.AddTo(values, twice, 1);
        Check.Close(IntegralOfLine(0.5, 2, 1) + IntegralOfLine(2, 2, 1), values[^1], 1e-14);
    }

    private static History NewHistory(params ExponentialSum[] kernels) =>
        new(kernels, new(Cache, Grid, Points + kernels.Max(kernel => kernel.Power), Horizon));

    /// <summary>∫₀ᵀ (T + d − r)^(ν−1) r dr/Γ(ν), by parts.</summary>
    private static double IntegralOfLine(double order, double end, double distance) =>
        (Math.Pow(end + distance, order + 1) - Math.Pow(distance, order + 1)) / SpecialFunctions.Gamma(order + 2)
        - end * Math.Pow(distance, order) / SpecialFunctions.Gamma(order + 1);

    /// <summary>The points come in no order, and some lie just past the start of an element.</summary>
    [Theory]
    [InlineData(0.2)]
    [InlineData(1)]
    [InlineData(2.7)]
    public void ARunningSumOfALineIsItsClosedForm(double order)
    {
        var random = new Random(1);
        double[] sizes = [.. Enumerable.Range(0, 300).Select(_ => Math.Pow(10, -6 * random.NextDouble()) / 2)];
        double[] starts = [.. sizes.Select((_, e) => sizes[..e].Sum())];
        double[] series = [.. sizes.SelectMany((size, e) => new[] { starts[e] + size / 2, size / 2 })];
        var convolution = new Convolution(new(sizes, 2, series), sizes.Sum(), runs: true, Budget.Unlimited);
        for (int trial = 0; trial < 200; trial++)
        {
            int element = random.Next(sizes.Length);
            double distance = sizes[element] * Math.Pow(random.NextDouble(), 20);
            double Exact(double d) => Math.Pow(starts[element] + d, order + 1) / SpecialFunctions.Gamma(order + 2);
            double found = convolution.UpTo(new PowerLawKernel(order), element, distance);
            Check.Close(Exact(distance), found, 1e-13, scale: Exact(sizes[element]));
        }
    }

    [Theory]
    [InlineData(-1.9)]
    [InlineData(-0.5)]
    [InlineData(0.5)]
    [InlineData(2.5)]
    public void ARunningSumOfMassesIsTheirSumOfPowers(double order)
    {
        double[] sizes = [.. Enumerable.Repeat(0.125, 100)];
        double[] masses = [.. sizes.Select((_, e) => e % 3 == 0 ? 1.0 : 0)];
        var convolution = new Convolution(Pieces.OfMasses(sizes, masses), sizes.Sum(), runs: true, Budget.Unlimited);
        foreach (var (element, distance) in new[] { (99, 0.1), (40, 1e-200), (3, 0.01), (77, 0.125) })
        {
            var powers = masses[..(element + 1)]
                .Select((mass, e) => mass == 0 ? 0 : Math.Pow(0.125 * (element - e) + distance, order - 1));
            double expected = powers.Sum() / SpecialFunctions.Gamma(order);
            Check.Close(expected, convolution.UpTo(new PowerLawKernel(order), element, distance), 1e-13);
        }
    }
}
