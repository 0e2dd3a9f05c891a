namespace PsiFde.Engine.Numerics;

/// <summary>
/// Γ to about two units in the last place: the Taylor series of 1/Γ(1 + z) for |z| ≤ ½ (DLMF 5.7.1),
/// then Γ(x + 1) = x Γ(x) with the product kept in twice the working precision.
/// </summary>
internal static class Gamma
{
    /// <summary>Γ overflows a little before this, at 171.62.</summary>
    private const double OverflowArgument = 171.7;

    /// <summary>The product starts at this power of 2, so that it cannot overflow before Γ does.</summary>
    private const double ProductScale = 1.0 / 1024;

    /// <summary>Bounds the length of the polygamma recurrence, which takes a step for each unit of x.</summary>
    private const double LeastPolygammaArgument = -200;

    /// <summary>From this x on, plus 2n, the terms that <see cref="Bernoulli"/> leaves out are negligible.</summary>
    private const int AsymptoticArgument = 20;

    /// <summary>The Taylor coefficients of 1/Γ(1 + z).</summary>
    private static readonly double[] ReciprocalSeries =
    [
        1.0,
        0.5772156649015329,
        -0.6558780715202539,
        -0.04200263503409524,
        0.16653861138229148,
        -0.04219773455554433,
        -0.009621971527876973,
        0.0072189432466631,
        -0.0011651675918590652,
        -0.00021524167411495098,
        0.0001280502823881162,
        -2.013485478078824e-05,
        -1.2504934821426706e-06,
        1.133027231981696e-06,
        -2.056338416977607e-07,
        6.116095104481416e-09,
        5.002007644469223e-09,
        -1.18127457048702e-09,
        1.0434267116911005e-10,
        7.782263439905071e-12,
        -3.696805618642206e-12,
        5.100370287454476e-13,
        -2.0583260535665066e-14,
    ];

    /// <summary>B₂, B₄, …: the Bernoulli numbers.</summary>
    private static readonly double[] Bernoulli =
    [
        1.0 / 6,
        -1.0 / 30,
        1.0 / 42,
        -1.0 / 30,
        5.0 / 66,
        -691.0 / 2730,
        7.0 / 6,
    ];

    /// <summary>Γ(x), which is infinite at its poles, so that 1/Γ is 0 there.</summary>
    public static double Of(double x)
    {
        if (double.IsNaN(x))
        {
            return x;
        }

        if (Math.Abs(x) >= OverflowArgument)
        {
            bool isInfinite = x > 0 || double.IsInteger(x);
            return isInfinite ? double.PositiveInfinity : 0;
        }

        double whole = Math.Round(x);
        double z = x - whole;
        double reciprocal = ReciprocalNearOne(z);
        if (whole >= 1)
        {
            return ScaledProduct(z, from: 1, to: whole) / reciprocal / ProductScale;
        }

        double divisor = ScaledProduct(z, from: whole, to: 1);
        return divisor == 0 ? double.PositiveInfinity : ProductScale / (divisor * reciprocal);
    }

    /// <summary>1/Γ(x), which is exactly 0 within rounding of a pole.</summary>
    public static double Reciprocal(double x)
    {
        bool amongPoles = x < 0.5;
        return 1 / Of(amongPoles ? Floating.SnapToWhole(x) : x);
    }

    /// <summary>
    /// The derivative of order n + 1 of log Γ: the recurrence, then the asymptotic series (DLMF 5.15.5, 5.15.9).
    /// </summary>
    public static double Polygamma(int n, double x)
    {
        if (!(x > LeastPolygammaArgument))
        {
            return double.NaN;
        }

        if (n == 0)
        {
            return MathNet.Numerics.SpecialFunctions.DiGamma(x);
        }

        double sum = 0;
        while (x < AsymptoticArgument + 2 * n)
        {
            sum += Math.Pow(x, -n - 1);
            x++;
        }

        sum = Of(n + 1) * (sum + Math.Pow(x, -n) / n + Math.Pow(x, -n - 1) / 2);
        for (int k = 1; k <= Bernoulli.Length; k++)
        {
            sum += Bernoulli[k - 1] * Of(2 * k + n) / Of(2 * k + 1) * Math.Pow(x, -2 * k - n);
        }

        return n % 2 == 1 ? sum : -sum;
    }

    /// <summary>1/Γ(1 + z) for |z| ≤ ½, by Horner's rule.</summary>
    private static double ReciprocalNearOne(double z)
    {
        double sum = 0;
        for (int k = ReciprocalSeries.Length - 1; k >= 0; k--)
        {
            sum = Math.FusedMultiplyAdd(sum, z, ReciprocalSeries[k]);
        }

        return sum;
    }

    /// <summary><see cref="ProductScale"/> · Π (z + k) over from ≤ k &lt; to, with each rounding error kept.</summary>
    private static double ScaledProduct(double z, double from, double to)
    {
        double product = ProductScale;
        double lost = 0;
        for (double k = from; k < to; k++)
        {
            double factor = z + k;
            double next = product * factor;
            lost = lost * factor + Math.FusedMultiplyAdd(product, factor, -next);
            product = next;
        }

        return product + lost;
    }
}
