using System.Numerics;

namespace PsiFde.Engine.Numerics;

/// <summary>
/// E⁽ᵈ⁾_{α,β}(z) = d!/(2πi) ∫ eˢ s^(α−β)/(s^α − z)ᵈ⁺¹ ds on a parabola, plus the residues to its right (Garrappa, SIAM
/// J. Numer. Anal. 53, 2015). In w = √s the parabola is a line Re w = c, and the trapezoid rule converges by that
/// line's clearance from the poles and from 0. With <paramref name="isLowered"/> and d = 0, the integral is that of z
/// E_{α,β} = E_{α,β−α} − 1/Γ(β − α).
/// </summary>
internal readonly struct MittagLefflerContour(
    double alpha,
    double beta,
    double z,
    int derivative,
    MittagLefflerPoles poles,
    bool isLowered
)
{
    /// <summary>The least c, which keeps the line off the branch point w = 0.</summary>
    private const double LeastAbscissa = 0.5;

    /// <summary>
    /// The search for c starts so far left of the saddle, where the integrand is still near its least.
    /// </summary>
    private const double SearchBeforeSaddle = 0.75;

    /// <summary>
    /// Wide enough to step past a pole. Further right the integrand, and its rounding, grow like e^(c²).
    /// </summary>
    private const double SearchWidth = 1.3;

    /// <summary>Small beside the clearance that is sought, so that no good gap between poles is stepped over.</summary>
    private const double SearchStep = 0.125;

    /// <summary>
    /// More clearance would save few points, so the search ends at the first line that has this much.
    /// </summary>
    private const double EnoughClearance = 0.7;

    /// <summary>
    /// The integrand may be unbounded at the branch point, so only this share of the way there counts.
    /// </summary>
    private const double BranchPointShare = 0.7;

    /// <summary>Bounds the number of points, which goes like 1/clearance.</summary>
    private const double LeastClearance = 0.01;

    /// <summary>The integrand grows away from the line, so a wider strip does not allow a longer step.</summary>
    private const double MostClearance = 0.8;

    /// <summary>The trapezoid rule errs by about e^(−2π·clearance/step), and e⁻⁴⁶ is 1e-20.</summary>
    private const double ErrorExponent = 46;

    /// <summary>Along the line the integrand falls like e^(−(Im w)²), which is 1e-19 here.</summary>
    private const double GaussianReach = 6.6;

    /// <summary>
    /// For α &gt; β the integrand first rises, up to Im w ≈ √(α − β). The line is longer by so many of those.
    /// </summary>
    private const double ReachPerRise = 1.5;

    /// <summary>A multiple pole is felt from further off, so each derivative adds this to that exponent.</summary>
    private const double ExponentPerDerivative = 4;

    /// <summary>
    /// Halving the step squares the relative error. This allows for the factor before the exponential.
    /// </summary>
    private const double StepSafety = 100;

    /// <summary>
    /// The points round independently, so their errors add in squares. This many times that is a bound.
    /// </summary>
    private const double Deviations = 2;

    /// <summary>The power of s in the numerator.</summary>
    private DoubleDouble Exponent { get; } = (DoubleDouble)(isLowered ? 2 * alpha : alpha) - beta;

    /// <summary>The w at which e^(w²) w^(2(α−β)) is least on the real axis.</summary>
    private double Saddle => Math.Sqrt(Math.Max(0, -Exponent.High));

    public Inexact Value()
    {
        var (abscissa, clearance) = ChooseLine();
        var integral = Integral(abscissa, clearance);
        if (isLowered)
        {
            double leading = MittagLefflerSeries.ReciprocalGamma(alpha, -1, beta);
            double error = integral.Error + MittagLefflerSeries.Rounding(Math.Abs(leading));
            integral = new((integral.Value - leading) / z, error / Math.Abs(z));
        }

        return integral + poles.RightOf(abscissa);
    }

    /// <summary>The first line near the saddle that has enough clearance, or else the one that has most.</summary>
    private (double Abscissa, double Clearance) ChooseLine()
    {
        double first = Math.Max(LeastAbscissa, Saddle - SearchBeforeSaddle);
        double last = first + SearchWidth;
        double best = 0;
        double bestClearance = 0;
        for (double candidate = first; candidate < last && bestClearance < EnoughClearance; candidate += SearchStep)
        {
            double clearance = Math.Min(BranchPointShare * candidate, poles.DistanceFrom(candidate));
            if (clearance > bestClearance)
            {
                best = candidate;
                bestClearance = clearance;
            }
        }

        return (best, bestClearance);
    }

    /// <summary>
    /// The trapezoid rule, smallest terms first. The lower half of the line mirrors the upper. Every other point gives
    /// the rule of twice the step, which shows the error of this one.
    /// </summary>
    private Inexact Integral(double abscissa, double clearance)
    {
        double errorExponent = ErrorExponent + ExponentPerDerivative * derivative;
        double step = 2 * Math.PI * Math.Clamp(clearance, LeastClearance, MostClearance) / errorExponent;
        double reach = GaussianReach + Saddle + ReachPerRise * Math.Sqrt(Math.Max(0, Exponent.High));
        int last = (int)(reach / step);
        DoubleDouble sum = 0;
        double alternating = 0;
        double size = 0;
        double scatter = 0;
        double cutOff = 0;
        for (int k = last; k >= 0; k--)
        {
            double weight = k == 0 ? 1 : 2;
            var (value, modulus, roundings) = Integrand(new Complex(abscissa, k * step));
            sum += weight * value;
            alternating += int.IsEvenInteger(k) ? weight * value : -weight * value;
            size += weight * modulus;
            scatter = double.Hypot(scatter, weight * modulus * roundings);
            cutOff = k == last ? weight * modulus / step : cutOff;
        }

        double ofStep = size == 0 ? 0 : StepSafety * alternating * (alternating / size);
        double rounding = Floating.Epsilon * (Deviations * scatter + size + derivative * Math.Abs(sum.High));
        double scale = Gamma.Of(derivative + 1) * step / Math.PI;
        return new(scale * sum.High, scale * (rounding + ofStep + cutOff));
    }

    /// <summary>w eˢ s^(α−β)/(s^α − z)ᵈ⁺¹ at s = w²: its real part, its size, and the roundings of that size.</summary>
    private (double Value, double Modulus, double Roundings) Integrand(Complex w)
    {
        double squaredModulus = w.Real * w.Real + w.Imaginary * w.Imaginary;
        var logS = new Complex(Math.Log(squaredModulus), 2 * Math.Atan2(w.Imaginary, w.Real));
        var power = Complex.Exp(alpha * logS);
        var denominator = power - z;
        var value = w * Complex.Exp(w * w + Exponent.High * logS) * (1 + Exponent.Low * logS);
        for (int k = 0; k <= derivative; k++)
        {
            value /= denominator;
        }

        double logSize = 1 + SizeOf(logS);
        double ofDenominator = 1 + SizeOf(power) / SizeOf(denominator) * (1 + alpha * logSize);
        double roundings = 1 + squaredModulus + Math.Abs(Exponent.High) * logSize + (derivative + 1) * ofDenominator;
        return (value.Real, SizeOf(value), roundings);
    }

    /// <summary>Within √2 of the modulus, and cheaper.</summary>
    private static double SizeOf(Complex value) => Math.Abs(value.Real) + Math.Abs(value.Imaginary);
}
