namespace PsiFde.Engine.Numerics;

/// <summary>
/// E_{α,β}(z) = Σ zᵏ/Γ(αk + β) for α &gt; 0 and real z. The terms peak where αk + β is near the radius |z|^(1/α).
/// For a small radius the series is summed, and otherwise <see cref="MittagLefflerContour"/> gives the value.
/// </summary>
internal static class MittagLeffler
{
    /// <summary>The series can take of the order of 1/α terms.</summary>
    public const double SmallestAlpha = 1e-3;

    /// <summary>The largest α and |β| for users. Γ overflows not far beyond it.</summary>
    public const double LargestParameter = 100;

    /// <summary>Leaves room for the lowered values of β that derivatives ask for.</summary>
    private const double LargestBeta = 2 * LargestParameter;

    /// <summary>The terms reach about e^radius, so up to here cancellation costs a few bits at most.</summary>
    private const double SeriesRadius = 1.5;

    /// <summary>Below this α, the gammas grow so slowly that the series is all but geometric in z.</summary>
    private const double SmallAlpha = 0.25;

    /// <summary>Above this z &lt; 0, such a series alternates with quickly falling terms, and cancels little.</summary>
    private const double LeastAlternatingZ = -0.7;

    /// <summary>Where the radius exceeds |β| by this much, the expansion at infinity describes the function.</summary>
    private const double AsymptoticRadius = 10;

    /// <summary>Γ increases from here on. Before it, a term may be small only because Γ is near a pole.</summary>
    private const double IncreasingGammaFrom = 2;

    /// <summary>A share of the sum that is well below rounding, since the terms that follow add up too.</summary>
    private const double NegligibleTerm = 1e-18;

    /// <summary>E_{α,β}(z) or one of its derivatives by z. It is NaN for parameters out of range.</summary>
    public static double Of(double alpha, double beta, double z, int derivative = 0)
    {
        bool parametersInRange = alpha is >= SmallestAlpha and <= LargestParameter && Math.Abs(beta) <= LargestBeta;
        if (!parametersInRange || !double.IsFinite(z))
        {
            return double.NaN;
        }

        double radius = Math.Pow(Math.Abs(z), 1 / alpha);
        if (SeriesIsAccurate(alpha, beta, z, radius, derivative))
        {
            return Series(alpha, beta, z, derivative);
        }

        if (derivative > 0)
        {
            return Derivative(alpha, beta, z, derivative);
        }

        if (alpha == 1 && beta <= 1 && double.IsInteger(beta))
        {
            return Math.Pow(z, 1 - beta) * Math.Exp(z);
        }

        if (radius > AsymptoticRadius + Math.Abs(beta))
        {
            // z E_{α,β} = E_{α,β−α} − 1/Γ(β − α) takes out the leading term of the expansion at infinity.
            // That keeps the relative accuracy where the term vanishes.
            double lowered = new MittagLefflerContour(alpha, beta - alpha, z, radius).Value();
            return (lowered - Gamma.Reciprocal(beta - alpha)) / z;
        }

        return new MittagLefflerContour(alpha, beta, z, radius).Value();
    }

    private static bool SeriesIsAccurate(double alpha, double beta, double z, double radius, int derivative)
    {
        if (z < 0 && alpha < SmallAlpha && derivative == 0)
        {
            return z > LeastAlternatingZ;
        }

        // With a radius below α or β/2, the peak is among the first terms.
        return radius <= Math.Max(Math.Max(SeriesRadius, alpha), beta / 2);
    }

    /// <summary>E⁽ᵈ⁾(z) = Σ (k + d)!/k! · zᵏ/Γ(α(k + d) + β).</summary>
    private static double Series(double alpha, double beta, double z, int derivative)
    {
        double sum = 0;
        double numerator = Gamma.Of(derivative + 1);
        for (int k = 0; numerator != 0; k++)
        {
            double argument = alpha * (k + derivative) + beta;
            double term = numerator / Gamma.Of(argument);
            sum += term;

            bool converged = argument > IncreasingGammaFrom && Math.Abs(term) <= NegligibleTerm * Math.Abs(sum);
            if (converged || !double.IsFinite(sum))
            {
                break;
            }

            numerator *= z * (k + 1 + derivative) / (k + 1);
        }

        return sum;
    }

    /// <summary>α z E⁽ᵏ⁺¹⁾_β = E⁽ᵏ⁾_{β−1} − (β − 1 + αk) E⁽ᵏ⁾_β.</summary>
    private static double Derivative(double alpha, double beta, double z, int order)
    {
        Span<double> lowered = stackalloc double[order + 1];
        for (int j = 0; j <= order; j++)
        {
            lowered[j] = Of(alpha, beta - j, z);
        }

        for (int k = 0; k < order; k++)
        {
            for (int j = 0; j < order - k; j++)
            {
                lowered[j] = (lowered[j + 1] - (beta - j - 1 + alpha * k) * lowered[j]) / (alpha * z);
            }
        }

        return lowered[0];
    }
}
