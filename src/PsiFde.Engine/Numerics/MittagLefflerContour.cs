using System.Numerics;

namespace PsiFde.Engine.Numerics;

/// <summary>
/// E_{α,β}(z) = 1/(2πi) ∫ eˢ s^(α−β)/(s^α − z) ds on a parabola, plus the residues to its right (Garrappa, SIAM J.
/// Numer. Anal. 53, 2015). The poles lie on the circle of the <paramref name="radius"/> |z|^(1/α). In w = √s the
/// parabola is a line Re w = c, and the trapezoid rule converges by that line's clearance from the poles and from 0.
/// </summary>
internal readonly struct MittagLefflerContour(double alpha, double beta, double z, double radius)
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

    /// <summary>The poles in the upper half plane have the arguments first, first + spacing, …, below π.</summary>
    private double FirstPoleAngle => z > 0 ? 0 : Math.PI / alpha;

    private double PoleSpacing => 2 * Math.PI / alpha;

    /// <summary>The w at which e^(w²) w^(2(α−β)) is least on the real axis.</summary>
    private double Saddle => Math.Sqrt(Math.Max(0, beta - alpha));

    public double Value()
    {
        var (abscissa, clearance) = ChooseLine();
        double sum = Integral(abscissa, clearance);
        for (double angle = FirstPoleAngle; angle < Math.PI; angle += PoleSpacing)
        {
            bool rightOfLine = PoleAbscissa(angle) > abscissa;
            if (!rightOfLine)
            {
                break;
            }

            sum += Residues(angle);
        }

        return sum;
    }

    /// <summary>Re w at the pole whose s has this argument.</summary>
    private double PoleAbscissa(double angle) => Math.Sqrt(radius) * Math.Cos(angle / 2);

    /// <summary>The first line near the saddle that has enough clearance, or else the one that has most.</summary>
    private (double Abscissa, double Clearance) ChooseLine()
    {
        double first = Math.Max(LeastAbscissa, Saddle - SearchBeforeSaddle);
        double last = first + SearchWidth;
        double best = 0;
        double bestClearance = 0;
        for (double candidate = first; candidate < last && bestClearance < EnoughClearance; candidate += SearchStep)
        {
            double clearance = Clearance(candidate);
            if (clearance > bestClearance)
            {
                best = candidate;
                bestClearance = clearance;
            }
        }

        return (best, bestClearance);
    }

    private double Clearance(double abscissa)
    {
        double clearance = BranchPointShare * abscissa;
        for (double angle = FirstPoleAngle; angle < Math.PI; angle += PoleSpacing)
        {
            clearance = Math.Min(clearance, Math.Abs(abscissa - PoleAbscissa(angle)));
        }

        return clearance;
    }

    /// <summary>The trapezoid rule, smallest terms first. The lower half of the line mirrors the upper.</summary>
    private double Integral(double abscissa, double clearance)
    {
        double step = 2 * Math.PI * Math.Clamp(clearance, LeastClearance, MostClearance) / ErrorExponent;
        double reach = GaussianReach + Saddle + ReachPerRise * Math.Sqrt(Math.Max(0, alpha - beta));
        double sum = 0;
        for (int k = (int)(reach / step); k >= 0; k--)
        {
            double weight = k == 0 ? 1 : 2;
            sum += weight * Integrand(new Complex(abscissa, k * step));
        }

        return sum * (step / Math.PI);
    }

    /// <summary>Re w eˢ s^(α−β)/(s^α − z), at s = w².</summary>
    private double Integrand(Complex w)
    {
        double squaredModulus = w.Real * w.Real + w.Imaginary * w.Imaginary;
        var logS = new Complex(Math.Log(squaredModulus), 2 * Math.Atan2(w.Imaginary, w.Real));
        var numerator = w * Complex.Exp(w * w + (alpha - beta) * logS);
        var denominator = Complex.Exp(alpha * logS) - z;
        return (numerator / denominator).Real;
    }

    /// <summary>eˢ s^(1−β)/α at the pole s with this argument, and at its conjugate if it is not real.</summary>
    private double Residues(double angle)
    {
        var (sin, cos) = double.SinCosPi(angle / Math.PI);
        double modulus = ResidueModulus(cos);
        if (angle == 0)
        {
            return modulus / alpha;
        }

        // The phase may be infinite where the modulus has vanished.
        if (modulus == 0)
        {
            return 0;
        }

        double phase = radius * sin + (1 - beta) * angle;
        return 2 * modulus * Math.Cos(phase) / alpha;
    }

    /// <summary>|eˢ s^(1−β)| at the pole whose argument has this cosine.</summary>
    private double ResidueModulus(double cos)
    {
        if (!double.IsFinite(radius))
        {
            return cos > 0 ? double.PositiveInfinity : 0;
        }

        return Math.Exp(radius * cos + (1 - beta) * Math.Log(radius));
    }
}
