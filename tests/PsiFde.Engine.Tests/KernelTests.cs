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
    };

    public static TheoryData<string> Names => [.. Kernels.Keys];

    [Theory]
    [MemberData(nameof(Names))]
    public void TheSumOfExponentialsIsTheKernel(string name)
    {
        const double Horizon = 37;
        var (kernel, at) = Kernels[name];
        var sum = kernel.Exponentials(Horizon);
        double[] weights = sum.Weights(300).ToArray();
        double RateOf(int mode) => mode == 0 ? 0 : Modes.Rate(Modes.LowestIndex(Horizon) + mode - 1);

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
        double expected = Convolution(kernel, at, r => 3 * r * r / 2, 0.8);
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

    [Fact]
    public void OrdersAddAndAWholeDerivativeHasNoMemory()
    {
        Assert.Equal(new PowerLawKernel(1), new PowerLawKernel(-0.4).AfterIntegral(1.4));
        Assert.False(new PowerLawKernel(-2).HasMemory);
        Assert.True(new PowerLawKernel(-1.5).HasMemory);
    }

    private static (Kernel, Func<double, double>) PowerLaw(double order) =>
        (new PowerLawKernel(order), t => Math.Pow(t, order - 1) / SpecialFunctions.Gamma(order));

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
