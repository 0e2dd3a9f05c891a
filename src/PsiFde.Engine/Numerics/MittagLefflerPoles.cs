using System.Numerics;

namespace PsiFde.Engine.Numerics;

/// <summary>
/// The poles s^α = z of the Laplace transform of E_{α,β}, which lie on the circle of the radius |z|^(1/α). Each has
/// the residue eˢ s^(1−β)/α. Its d-th derivative by z is that times z⁻ᵈ Q_d(s), where Q₀ = 1 and
/// Q_(k+1) = ((s + 1 − β)/α − k) Q_k + s Q_k′/α.
/// </summary>
internal readonly struct MittagLefflerPoles
{
    /// <summary>The roundings of the exponential, the power, the cosine and their products.</summary>
    private const double PlainRoundings = 3;

    /// <summary>The roundings of s: those of the radius, of the angle and of its sine or cosine.</summary>
    private const double PoleRoundings = 2;

    private readonly double alpha;
    private readonly double beta;
    private readonly double z;
    private readonly int derivative;

    public MittagLefflerPoles(double alpha, double beta, double z, int derivative)
    {
        this.alpha = alpha;
        this.beta = beta;
        this.z = z;
        this.derivative = derivative;

        // The power magnifies the rounding of 1/α by log |z|, so that is put right.
        var (exponent, lost) = 1 / (DoubleDouble)alpha;
        double radius = Math.Pow(Math.Abs(z), exponent);
        Radius = double.IsNormal(radius) ? radius + radius * lost * Math.Log(Math.Abs(z)) : radius;
    }

    public double Radius { get; }

    /// <summary>The poles in the upper half plane have the arguments π n/α, for n = First, First + 2, … ≤ α.</summary>
    private int First => z > 0 ? 0 : 1;

    /// <summary>The least distance in Re √s from a pole.</summary>
    public double DistanceFrom(double abscissa)
    {
        double distance = double.PositiveInfinity;
        for (int n = First; n < alpha; n += 2)
        {
            distance = Math.Min(distance, Math.Abs(abscissa - Abscissa(n)));
        }

        return distance;
    }

    /// <summary>The sum of the residues at the poles whose Re √s is above <paramref name="abscissa"/>.</summary>
    public Inexact RightOf(double abscissa)
    {
        Inexact sum = default;
        for (int n = First; n <= alpha && Abscissa(n) > abscissa; n += 2)
        {
            sum += Residues(n);
        }

        return sum;
    }

    private double Abscissa(int n) => Math.Sqrt(Radius) * double.CosPi(n / alpha / 2);

    /// <summary>At a pole, and at its conjugate if it is not real.</summary>
    private Inexact Residues(int n)
    {
        var (turn, turnLost) = n / (DoubleDouble)alpha;
        var (sin, cos) = double.SinCosPi(turn);
        var s = Radius * new Complex(cos - Math.PI * turnLost * sin, sin + Math.PI * turnLost * cos);
        if (!double.IsFinite(Radius))
        {
            return new(cos > 0 ? double.PositiveInfinity : 0, 0);
        }

        double logPower = (1 - beta) * Math.Log(Radius) - derivative * Math.Log(Math.Abs(z));
        double count = n == 0 || n == alpha ? 1 : 2;
        double modulus = count / alpha * Math.Exp(s.Real + logPower);
        if (modulus == 0)
        {
            return default;
        }

        double turning = Math.PI * (1 - beta) * turn;
        var (polynomial, polynomialSize) = Polynomial(s);
        double sign = z < 0 && int.IsOddInteger(derivative) ? -1 : 1;
        double cosine = (Complex.FromPolarCoordinates(sign, s.Imaginary + turning) * polynomial).Real;
        double ofPole = alpha == 1 ? 0 : PoleRoundings * Radius;
        double ofPowers = Math.Abs((1 - beta) * Math.Log(Radius)) + derivative * Math.Abs(Math.Log(Math.Abs(z)));
        double ofSum = logPower == 0 ? 0 : Math.Abs(s.Real) / 2;
        double roundings = PlainRoundings + ofPole + 2 * ofPowers + ofSum + 2 * Math.Abs(turning) + Math.Abs(1 - beta);
        double error = roundings * polynomial.Magnitude + 2 * derivative * polynomialSize;
        return new(modulus * cosine, modulus * Floating.Epsilon * error);
    }

    /// <summary>Q_d(s), and the same with every part taken positive.</summary>
    private (Complex Value, double Size) Polynomial(Complex s)
    {
        Span<DoubleDouble> coefficients = stackalloc DoubleDouble[derivative + 1];
        coefficients[0] = 1;
        for (int k = 0; k < derivative; k++)
        {
            for (int j = k + 1; j >= 0; j--)
            {
                var lower = j == 0 ? 0 : coefficients[j - 1];
                var own = (j + 1 - (DoubleDouble)beta - (DoubleDouble)alpha * k) * coefficients[j];
                coefficients[j] = (lower + own) / alpha;
            }
        }

        Complex value = 0;
        double size = 0;
        for (int j = derivative; j >= 0; j--)
        {
            value = value * s + coefficients[j].High;
            size = size * Radius + Math.Abs(coefficients[j].High);
        }

        return (value, size);
    }
}
