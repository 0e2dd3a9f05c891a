using System.Numerics;

namespace PsiFde.Engine.Numerics;

/// <summary>
/// E_{α,β}(z) = Σ zᵏ/Γ(αk + β) for α > 0 and real z. Where the series would cancel, it is the inverse Laplace transform of
/// s^(α−β)/(s^α − z) on a parabola, plus the residues to its right (Garrappa, SIAM J. Numer. Anal. 53, 2015).
/// </summary>
internal static class MittagLeffler
{
    public const double SmallestAlpha = 1e-3,
        LargestParameter = 100;

    public static double Of(double alpha, double beta, double z, int derivative = 0)
    {
        if (
            !(
                alpha is >= SmallestAlpha and <= LargestParameter
                && Math.Abs(beta) <= 2 * LargestParameter
                && double.IsFinite(z)
            )
        )
        {
            return double.NaN;
        }

        double radius = Math.Pow(Math.Abs(z), 1 / alpha);
        if (z < 0 && alpha < 0.25 && derivative == 0 ? z > -0.7 : radius <= Math.Max(Math.Max(1.5, alpha), beta / 2))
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

        // Taking out the leading term of the expansion at infinity keeps the relative accuracy where that term vanishes.
        return radius > 10 + Math.Abs(beta)
            ? (Inversion(alpha, beta - alpha, z, radius) - Gamma.Reciprocal(beta - alpha)) / z
            : Inversion(alpha, beta, z, radius);
    }

    private static double Series(double alpha, double beta, double z, int derivative)
    {
        double sum = 0,
            factor = Gamma.Of(derivative + 1);
        for (int k = 0; factor != 0; k++)
        {
            double argument = alpha * (k + derivative) + beta,
                term = factor / Gamma.Of(argument);
            sum += term;
            if (!double.IsFinite(sum) || (argument > 2 && Math.Abs(term) <= 1e-18 * Math.Abs(sum)))
            {
                break;
            }

            factor *= z * (k + 1 + derivative) / (k + 1);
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

    /// <summary>In w = √s the parabola is the line Re w = c, and the trapezoid rule converges by its distance from the poles and from 0.</summary>
    private static double Inversion(double alpha, double beta, double z, double radius)
    {
        double firstAngle = z > 0 ? 0 : Math.PI / alpha,
            spacing = 2 * Math.PI / alpha,
            saddle = Math.Sqrt(Math.Max(0, beta - alpha));
        double c = 0,
            clearance = 0;
        for (
            double candidate = Math.Max(0.5, saddle - 0.75), last = candidate + 1.3;
            candidate < last && clearance < 0.7;
            candidate += 0.125
        )
        {
            double distance = 0.7 * candidate;
            for (double angle = firstAngle; angle < Math.PI; angle += spacing)
            {
                distance = Math.Min(distance, Math.Abs(candidate - Math.Sqrt(radius) * Math.Cos(angle / 2)));
            }

            if (distance > clearance)
            {
                (c, clearance) = (candidate, distance);
            }
        }

        double sum = 0,
            step = 2 * Math.PI * Math.Clamp(clearance, 0.01, 0.8) / 46,
            reach = 6.6 + saddle + 1.5 * Math.Sqrt(Math.Max(0, alpha - beta));
        for (int k = (int)(reach / step); k >= 0; k--)
        {
            Complex w = new(c, k * step),
                logS = new(Math.Log(c * c + w.Imaginary * w.Imaginary), 2 * Math.Atan2(w.Imaginary, c));
            sum +=
                (k == 0 ? 1 : 2)
                * (w * Complex.Exp(w * w + (alpha - beta) * logS) / (Complex.Exp(alpha * logS) - z)).Real;
        }

        sum *= step / Math.PI;
        for (
            double angle = firstAngle;
            angle < Math.PI && Math.Sqrt(radius) * Math.Cos(angle / 2) > c;
            angle += spacing
        )
        {
            var (sin, cos) = double.SinCosPi(angle / Math.PI);
            double size =
                double.IsFinite(radius) ? Math.Exp(radius * cos + (1 - beta) * Math.Log(radius))
                : cos > 0 ? radius
                : 0;
            sum +=
                angle == 0 ? size / alpha
                : size == 0 ? 0
                : 2 * size * Math.Cos(radius * sin + (1 - beta) * angle) / alpha;
        }

        return sum;
    }
}
