namespace PsiFde.Engine.Numerics;

/// <summary>
/// E_{α,β}(z) = Σ zᵏ/Γ(αk + β) for α &gt; 0 and real z, and its derivatives. The terms peak where αk + β is near the
/// radius |z|^(1/α). There are three ways to it: that series, the series at infinity, and a contour integral. Each
/// bounds its own error. The cheapest that suits is tried first, and the others while the bound is poor.
/// </summary>
internal static class MittagLeffler
{
    /// <summary>The series can take of the order of 1/α terms.</summary>
    public const double SmallestAlpha = 1e-3;

    /// <summary>The largest α and |β| for users. Γ overflows not far beyond it.</summary>
    public const double LargestParameter = 100;

    /// <summary>The terms reach about e^radius, so up to here cancellation costs a few bits at most.</summary>
    private const double SeriesRadius = 1.5;

    /// <summary>Below this α, the gammas grow so slowly that the series is all but geometric in z.</summary>
    private const double SmallAlpha = 0.25;

    /// <summary>Above this z &lt; 0, such a series alternates with quickly falling terms, and cancels little.</summary>
    private const double LeastAlternatingZ = -0.7;

    /// <summary>Where the radius exceeds |β| by this much, the expansion at infinity describes the function.</summary>
    private const double AsymptoticRadius = 10;

    /// <summary>A bound of so many roundings is about what any of the ways gives where it suits.</summary>
    private const double GoodRoundings = 64;

    /// <summary>Beyond this radius the peak of the series lies where Γ overflows.</summary>
    private const double LargestSeriesRadius = 150;

    /// <summary>E_{α,β}(z) or one of its derivatives by z. It is NaN for parameters out of range.</summary>
    public static double Of(double alpha, double beta, double z, int derivative = 0) =>
        WithError(alpha, beta, z, derivative).Value;

    /// <summary>The same, with a bound on its error.</summary>
    public static Inexact WithError(double alpha, double beta, double z, int derivative)
    {
        bool inRange = alpha is >= SmallestAlpha and <= LargestParameter && Math.Abs(beta) <= 2 * LargestParameter;
        if (!inRange || !double.IsFinite(z))
        {
            return Inexact.Unknown;
        }

        var poles = new MittagLefflerPoles(alpha, beta, z, derivative);
        var series = new MittagLefflerSeries(alpha, beta, z, derivative);
        bool seriesSuits = SeriesSuits(alpha, beta, z, poles.Radius);
        var best = seriesSuits ? series.AtZero() : Inexact.Unknown;
        if (best.IsWithin(GoodRoundings) || z == 0)
        {
            return best;
        }

        // The contour has the same residues, so it is no better where the series at infinity has converged.
        var atInfinity = series.AtInfinity(poles);
        bool hasConverged = !double.IsNaN(atInfinity.Value);
        best = best.OrBetter(atInfinity);
        if (!hasConverged || (!best.IsWithin(GoodRoundings) && poles.Radius < AsymptoticRadius + Math.Abs(beta)))
        {
            best = best.OrBetter(ByContour(alpha, beta, z, derivative, poles));
        }

        bool seriesMayHelp = !seriesSuits && poles.Radius < LargestSeriesRadius && !best.IsWithin(GoodRoundings);
        return seriesMayHelp ? best.OrBetter(series.AtZero()) : best;
    }

    /// <summary>With a radius below α or β/2, the peak is among the first terms.</summary>
    private static bool SeriesSuits(double alpha, double beta, double z, double radius) =>
        z < 0 && alpha < SmallAlpha
            ? z > LeastAlternatingZ
            : radius <= Math.Max(Math.Max(SeriesRadius, alpha), beta / 2);

    /// <summary>Far out, the first term at infinity is taken apart. That keeps the digits where it vanishes.</summary>
    private static Inexact ByContour(double alpha, double beta, double z, int derivative, MittagLefflerPoles poles)
    {
        bool isFarOut = derivative == 0 && poles.Radius > AsymptoticRadius + Math.Abs(beta);
        return new MittagLefflerContour(alpha, beta, z, derivative, poles, isFarOut).Value();
    }
}
