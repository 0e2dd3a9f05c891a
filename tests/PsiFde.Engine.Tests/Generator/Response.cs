using System.Numerics;

namespace PsiFde.Engine.Tests.Generator;

/// <summary>
/// t^(β−1) E_{μ,β}(−λt^μ), the inverse Laplace transform of s^(μ−β)/(s^μ + λ), for 0 &lt; μ ≤ 2. Under D^μ u + λu it is
/// the response to an initial value if β = 1, to an impulse if β = μ, and to a step if β = μ + 1.
/// E(z) = ∫ e^s s^(μ−β)/(s^μ − z) ds/2πi is summed by the midpoint rule on the parabola s = (1 + iy)², and each pole
/// adds its residue times the share that the rule misses. None of this is the engine's code.
/// </summary>
internal sealed class Response
{
    /// <summary>The branch cut is 1 from the contour, so the rule's error is about exp(−2π/Step) = 1e-22.</summary>
    private const double Step = 0.125;

    /// <summary>e^s is below 1e-20 from here on.</summary>
    private const int Nodes = 56;

    /// <summary>The roundings in one term of the sum.</summary>
    private const double TermError = 8 * Inexact.Rounding;

    /// <summary>The relative step of the difference that gives z E′(z), which only the error needs.</summary>
    private const double SlopeStep = 1e-7;

    private readonly double order;
    private readonly double beta;
    private readonly double rate;
    private readonly Complex[] weights = new Complex[Nodes];
    private readonly Complex[] powers = new Complex[Nodes];

    public Response(double order, double beta, double rate)
    {
        this.order = order;
        this.beta = beta;
        this.rate = rate;
        for (int k = 0; k < Nodes; k++)
        {
            var root = new Complex(1, (k + 0.5) * Step);
            var s = root * root;
            powers[k] = Complex.Pow(s, order);
            weights[k] = 2 * Step / Math.PI * root * Complex.Exp(s) * Complex.Pow(s, order - beta);
        }
    }

    /// <summary>The response this long after its cause. Up to the cause and exactly on it, it is 0.</summary>
    public Inexact After(Inexact t) => t.Value > 0 ? At(t) : 0;

    public Inexact At(Inexact t)
    {
        // β is often a rounded sum, such as μ + 1.
        var power = new Inexact(beta, beta == 1 ? 0 : Inexact.Rounding * beta) - 1;
        return Inexact.Pow(t, power) * MittagLeffler(-rate * Inexact.Pow(t, order));
    }

    public Inexact MittagLeffler(Inexact z)
    {
        var value = Inverted(z.Value);
        if (z.Value == 0)
        {
            return value;
        }

        double change = Math.Abs(Inverted(z.Value * (1 + SlopeStep)).Value - value.Value) / SlopeStep;
        return value + new Inexact(0, change * z.Error / Math.Abs(z.Value));
    }

    private Inexact Inverted(double z)
    {
        double sum = 0;
        double size = 0;
        for (int k = Nodes - 1; k >= 0; k--)
        {
            var term = weights[k] / (powers[k] - z);
            sum += term.Real;
            size += Math.Abs(term.Real) + Math.Abs(term.Imaginary);
        }

        var integral = new Inexact(sum, TermError * size);
        return z switch
        {
            > 0 => integral + Missed(z, angle: 0),
            < 0 when order > 1 => integral + 2 * Missed(z, Math.PI / order),
            _ => integral,
        };
    }

    private Inexact Missed(double z, double angle)
    {
        var pole = Complex.FromPolarCoordinates(Math.Pow(Math.Abs(z), 1 / order), angle);
        var residue = Complex.Exp(pole) * Complex.Pow(pole, 1 - beta) / order;
        var divisor = 1 + Complex.Exp(2 * Math.PI / Step * (1 - Complex.Sqrt(pole)));
        var missed = residue / divisor;

        // A pole next to a node makes the divisor small, and its term of the sum large.
        double nearness = (divisor - 1).Magnitude / divisor.Magnitude;
        double amplification = 1 + pole.Magnitude + 2 * Math.PI / Step * Math.Sqrt(pole.Magnitude) * nearness;
        return new(missed.Real, TermError * amplification * missed.Magnitude);
    }
}
