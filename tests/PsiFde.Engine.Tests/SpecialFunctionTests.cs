using System.Globalization;
using PsiFde.Engine.Numerics;

namespace PsiFde.Engine.Tests;

public class SpecialFunctionTests
{
    // The values are from mpmath at 40 digits.
    [Theory]
    [InlineData(0.001, 999.4237724845955)]
    [InlineData(0.3, 2.991568987687591)]
    [InlineData(1.7, 0.9086387328532904)]
    [InlineData(5.25, 35.211611852799685)]
    [InlineData(30.9, 1.8849481720237424e+32)]
    [InlineData(62.45, 3.244993888399729e+84)]
    [InlineData(170.6, 9.295995953500918e+305)]
    [InlineData(-0.3, -4.326851108825193)]
    [InlineData(-7.4, 0.00028961059860656133)]
    [InlineData(-100.5, -3.3536908198076787e-159)]
    public void GammaIsGoodToAFewUnitsInTheLastPlace(double x, double expected) =>
        Check.Close(expected, Gamma.Of(x), 3 * Floating.Epsilon);

    [Fact]
    public void GammaGivesTheFactorialsExactlyAndHasPoles()
    {
        double factorial = 1;
        for (int n = 1; n <= 22; factorial *= n++)
        {
            Assert.Equal(factorial, Gamma.Of(n));
        }

        Assert.Equal([0, 0, 0], new[] { 0, -3, 0.4 - 1.4 }.Select(Gamma.Reciprocal));
    }

    [Fact]
    public void PolygammaMatchesZeta()
    {
        Check.Close(Math.PI * Math.PI / 6, Gamma.Polygamma(1, 1), 1e-14);
        Check.Close(Math.Pow(Math.PI, 4), Gamma.Polygamma(3, 0.5), 1e-14);
    }

    /// <summary>
    /// Near a zero of an oscillating function, the error is taken against the change that rounding z makes.
    /// </summary>
    [Fact]
    public void MittagLefflerMatchesItsSeriesAtFiftyDigits() =>
        Assert.All(File.ReadLines("mittag-leffler.csv").Skip(1), line =>
        {
            double[] row = Array.ConvertAll(line.Split(','), cell => double.Parse(cell, CultureInfo.InvariantCulture));
            var (alpha, beta, z, expected) = (row[0], row[1], row[2], row[3]);
            double sensitivity = Math.Abs(z * MittagLeffler.Of(alpha, beta, z, derivative: 1));
            Check.Close(expected, MittagLeffler.Of(alpha, beta, z), 1e-13, Math.Abs(expected) + sensitivity / 10);
        });

    [Theory]
    [InlineData("exp(-9*x)", "ml(1, -9*x)")]
    [InlineData("cos(30*x)", "ml(2, -900*x^2)")]
    [InlineData("sinh(5*x)/(5*x)", "ml(2, 2, 25*x^2)")]
    [InlineData("exp(16*x^2)*erfc(4*x)", "ml(0.5, -4*x)")]
    [InlineData("-30*sin(30*x)", "delta(ml(2, -900*x^2))")]
    [InlineData("-900*cos(30*x)", "delta(ml(2, -900*x^2), 2)")]
    public void MittagLefflerHasItsElementaryCases(string expected, string actual) => Check.Same(expected, actual);
}
