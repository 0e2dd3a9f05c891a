namespace PsiFde.Engine.Numerics;

/// <summary>
/// The two series of the d-th derivative of E_{α,β}. At 0 it is Σ (k + d)!/k! · zᵏ/Γ(α(k + d) + β). At infinity it is
/// the residues less Σ (−1)ᵈ k(k + 1)…(k + d − 1) z^(−k−d)/Γ(β − αk), over k ≥ 1.
/// </summary>
internal readonly struct MittagLefflerSeries(double alpha, double beta, double z, int derivative)
{
    /// <summary>Γ increases from here on. Before it, a term may be small only because Γ is near a pole.</summary>
    private const double IncreasingGammaFrom = 2;

    /// <summary>Γ overflows a little beyond this, and the terms would vanish for that reason alone.</summary>
    private const double LargestGammaArgument = 171;

    /// <summary>A share of the sum that is well below rounding, since the terms that follow add up too.</summary>
    private const double NegligibleTerm = 1e-18;

    /// <summary>The roundings of Γ and of the quotient.</summary>
    private const double GammaRoundings = 3;

    /// <summary>At the smallest α the series at 0 takes about so many terms where it is of any use.</summary>
    private const int MostTermsAtZero = 50_000;

    /// <summary>With more terms than this, the contour is cheaper.</summary>
    private const int MostTermsAtInfinity = 60;

    /// <summary>The least term at infinity is about e^(−radius), which below this radius is not negligible.</summary>
    private const double LeastRadiusAtInfinity = 35;

    /// <summary>Then there is no branch cut, and the series at infinity ends.</summary>
    private bool HasWholeParameters => double.IsInteger(alpha) && double.IsInteger(beta);

    /// <summary>1/Γ(αk + β), put right for the rounding of the argument, which counts near a pole of Γ.</summary>
    public static double ReciprocalGamma(double alpha, int k, double beta)
    {
        var (argument, lost) = (DoubleDouble)alpha * k + beta;
        if (argument >= 0.5)
        {
            // log(x − 0.45) is near enough to the digamma function for a correction in the last places.
            return (1 - lost * Math.Log(argument - 0.45)) / Gamma.Of(argument);
        }

        // The reflection formula, with the sine taken from the exact distance to the nearest pole.
        double pole = Math.Round(argument);
        double sine = double.SinPi(argument - pole + lost) * (double.IsEvenInteger(pole) ? 1 : -1);
        var (mirrored, mirroredLost) = 1 - new DoubleDouble(argument, lost);
        return sine == 0 ? 0 : sine / Math.PI * Gamma.Of(mirrored) * (1 + mirroredLost * Math.Log(mirrored - 0.45));
    }

    /// <summary>The error of terms with a Γ in each, whose sizes add up to this.</summary>
    public static double Rounding(double size) => GammaRoundings * Floating.Epsilon * size;

    public Inexact AtZero()
    {
        DoubleDouble sum = 0;
        DoubleDouble numerator = Gamma.Of(derivative + 1);
        double size = 0;
        for (int k = 0; k < MostTermsAtZero; k++)
        {
            double argument = alpha * (k + derivative) + beta;
            if (argument > LargestGammaArgument)
            {
                return new(sum.High, Rounding(size) + BeyondOverflow(numerator.High, argument));
            }

            double term = numerator.High * ReciprocalGamma(alpha, k + derivative, beta);
            sum += term;
            size += Math.Abs(term);
            bool converged = argument > IncreasingGammaFrom && Math.Abs(term) <= NegligibleTerm * size;
            if (converged || numerator.High == 0)
            {
                return new(sum.High, Rounding(size));
            }

            numerator *= z;
            numerator = derivative == 0 ? numerator : numerator * (k + 1 + derivative) / (k + 1);
            if (!double.IsFinite(size + numerator.High))
            {
                break;
            }
        }

        return Inexact.Unknown;
    }

    /// <summary>Unknown unless the terms become negligible before they start to grow.</summary>
    public Inexact AtInfinity(MittagLefflerPoles poles)
    {
        if (poles.Radius < LeastRadiusAtInfinity && !HasWholeParameters)
        {
            return Inexact.Unknown;
        }

        var residues = poles.RightOf(double.NegativeInfinity);
        double factor = -Gamma.Of(derivative + 1) * Math.Pow(-z, -derivative) / z;
        DoubleDouble sum = 0;
        double size = 0;
        for (int k = 1; k <= MostTermsAtInfinity; k++)
        {
            // A term that is small by the sine in 1/Γ says nothing of the rest, so the sine is left out.
            double argument = beta - alpha * k;
            bool isPastPeak = argument <= 0;
            double envelope = !isPastPeak || HasWholeParameters ? 0 : Math.Abs(factor) * Gamma.Of(1 - argument);
            if (isPastPeak && envelope <= NegligibleTerm * (size + Math.Abs(residues.Value)))
            {
                return residues + new Inexact(sum.High, Rounding(size) + envelope);
            }

            double term = factor * ReciprocalGamma(alpha, -k, beta);
            sum += term;
            size += Math.Abs(term) * (1 + (k - 1) / GammaRoundings);
            factor *= (k + derivative) / (k * z);
        }

        return Inexact.Unknown;
    }

    /// <summary>A bound on the terms from one whose Γ overflows, by Γ(x) &gt; (x/e)ˣ/√x, if they fall.</summary>
    private double BeyondOverflow(double numerator, double argument)
    {
        double logGamma = (argument - 0.5) * Math.Log(argument) - argument;
        double ratio = Math.Abs(z) * (1 + derivative) * Math.Pow(argument, -alpha);
        return ratio < 1 ? Math.Exp(Math.Log(Math.Abs(numerator)) - logGamma) / (1 - ratio) : double.PositiveInfinity;
    }
}
