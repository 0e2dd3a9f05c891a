using MathNet.Numerics;
using PsiFde.Engine.Jacobi;
using PsiFde.Engine.Kernels;

namespace PsiFde.Engine.Tests;

/// <summary>The three faces of a kernel, each against k(t) itself.</summary>
public class KernelTests
{
    private static readonly Dictionary<string, (Kernel Kernel, Func<double, double> At)> Kernels = new()
    {
        ["power law 0.05"] = PowerLaw(0.05),
        ["power law 0.5"] = PowerLaw(0.5),
        ["power law 0.999"] = PowerLaw(0.999),
        ["power law 1"] = PowerLaw(1),
        ["power law 1.7"] = PowerLaw(1.7),
        ["power law 3"] = PowerLaw(3),
        ["tempered 0.05"] = Tempered(0.05, rate: 1e-9),
        ["tempered 0.6"] = Tempered(0.6, rate: 0.5),
        ["tempered 1"] = Tempered(1, rate: 2),
        ["tempered 2.5"] = Tempered(2.5, rate: 1),
        ["Mittag-Leffler 0.5"] = (new MittagLefflerKernel(1, 0.5), t =>
            Math.Exp(t) * SpecialFunctions.Erfc(Math.Sqrt(t))
        ),
    };

    public static TheoryData<string> Names => [.. Kernels.Keys];

    [Theory]
    [MemberData(nameof(Names))]
    public void TheSumOfExponentialsIsTheKernel(string name)
    {
        const double Horizon = 37;
        var (kernel, at) = Kernels[name];
        var sum = kernel.Exponentials(Horizon);
        double[] weights = sum.Weights(sum.Spectrum is MittagLefflerSpectrum ? 600 : 300).ToArray();
        double RateOf(int mode) =>
            sum.Spectrum?.Rate(mode) ?? (mode == 0 ? 0 : Modes.Rate(Modes.LowestIndex(Horizon) + mode - 1));

        foreach (double t in new[] { 1e-20, 1e-7, 0.3, 5, Horizon })
        {
            double modes = weights.Select((weight, mode) => weight * Math.Exp(-RateOf(mode) * t)).Sum();
            Check.Close(at(t), Math.Pow(t, sum.Power) * modes, 2e-14);
        }
    }

    [Theory]
    [MemberData(nameof(Names))]
    public void ItsActionOnAPowerIsTheConvolution(string name)
    {
        var (kernel, at) = Kernels[name];

        // The powers of a tempered kernel are tempered too.
        double rate = (kernel as TemperedKernel)?.Rate ?? 0;
        double expected = Convolution(kernel, at, r => Math.Exp(-rate * r) * 3 * r * r / 2, 0.8);
        Check.Close(expected, kernel.OnPower(2, 3, 0.8), 1e-12);
    }

    [Theory]
    [MemberData(nameof(Names))]
    public void ItsMatrixOnAnElementIsTheConvolution(string name)
    {
        const double Size = 0.37;
        var (kernel, at) = Kernels[name];
        var grid = new Grid(new(1 << 20), RuleKind.Radau, JacobiFamily.Legendre, 6);
        var (scale, matrix) = kernel.OnElement(grid, 6)(Size);
        foreach (var (i, fraction) in grid.Fractions.Index())
        {
            double expected = Convolution(kernel, at, r => SecondLegendre(2 * r / Size - 1), Size * fraction);
            Check.Close(expected, scale * matrix[i, 2], 1e-12, scale * matrix[i, 0]);
        }
    }

    [Theory]
    [MemberData(nameof(Names))]
    public void BeyondAnElementItIsThePlainIntegral(string name)
    {
        var (kernel, at) = Kernels[name];
        double[] values = new double[6];
        kernel.OnLegendre(6).Beyond(2, 0.5, values);
        double expected = Integrate.GaussLegendre(r => at(2.5 - r) * SecondLegendre(r - 1), 0, 2, 64);
        Check.Close(expected, values[2], 1e-13, values[0]);
    }

    [Theory]
    [InlineData(0.01)]
    [InlineData(0.66)]
    [InlineData(0.67)]
    [InlineData(0.95)]
    [InlineData(1 - 1e-9)]
    public void TheMittagLefflerMixtureHoldsHoweverSharpItIs(double mu)
    {
        var sum = new MittagLefflerKernel(1, mu).Exponentials(horizon: 100);
        var spectrum = sum.Spectrum!;
        var truth = new Generator.Response(mu, beta: 1, rate: mu / (1 - mu));
        foreach (double t in new[] { 1e-12, 0.1 * (1 - mu), 3 * (1 - mu), 100 })
        {
            double[] weights = sum.Weights(spectrum.CountAt(t)).ToArray();
            double modes = weights.Select((weight, mode) => weight * Math.Exp(-spectrum.Rate(mode) * t)).Sum();
            Assert.Equal(truth.At(t).Value, modes, 1e-14);
        }
    }

    /// <summary>Long after its start, T^ν takes 1 to λ^(−ν), and a line to that times its value ν/λ earlier.</summary>
    [Theory]
    [InlineData(0.01, 1e3)]
    [InlineData(0.7, 1e12)]
    [InlineData(1, 200)]
    [InlineData(9.5, 1e5)]
    public void ATemperedKernelKeepsItsDigitsOnAnElementFarLongerThanItsMemory(double order, double rate)
    {
        var kernel = new TemperedKernel(order, rate);
        double[] inside = new double[2];
        kernel.OnLegendre(2).Inside(size: 2, distance: 1.5, inside);
        Check.Close(Math.Pow(rate, -order), inside[0], 2e-14);
        Check.Close(Math.Pow(rate, -order) * (0.5 - order / rate), inside[1], 2e-14);

        // Just into the next element, nearly all of it comes from the history.
        var line = new Pieces([2, 2], Terms: 2, new double[] { 2, 1, 4, 1 });
        var running = new Convolution(line, horizon: 4, runs: true, Numerics.Budget.Unlimited);
        double next = 0.01;
        Check.Close(Math.Pow(rate, -order) * (3 + next - order / rate), running.UpTo(kernel, 1, next), 1e-13);
    }

    [Fact]
    public void OrdersAddAndAWholeDerivativeHasNoMemory()
    {
        Assert.Equal(new PowerLawKernel(1), new PowerLawKernel(-0.4).AfterIntegral(1.4));
        Assert.False(new PowerLawKernel(-2).HasMemory);
        Assert.True(new PowerLawKernel(-1.5).HasMemory);
    }

    private static (Kernel, Func<double, double>) PowerLaw(double order) =>
        (new PowerLawKernel(order), t => Math.Pow(t, order - 1) / SpecialFunctions.Gamma(order));

    private static (Kernel, Func<double, double>) Tempered(double order, double rate) =>
        (new TemperedKernel(order, rate), t =>
            Math.Exp(-rate * t) * Math.Pow(t, order - 1) / SpecialFunctions.Gamma(order)
        );

    private static double SecondLegendre(double s) => (3 * s * s - 1) / 2;

    /// <summary>∫₀ᵗ k(d) f(t − d) dd with d = t·y^(1/ν), which takes the singularity out.</summary>
    private static double Convolution(Kernel kernel, Func<double, double> at, Func<double, double> f, double t)
    {
        double Integrand(double y)
        {
            double distance = t * Math.Pow(y, 1 / kernel.Order);
            return at(distance) * f(t - distance) * distance / (kernel.Order * y);
        }

        return Enumerable
            .Range(0, 46)
            .Sum(k => Integrate.GaussLegendre(Integrand, Math.ScaleB(1, -k - 1), Math.ScaleB(1, -k), 32));
    }
}
