namespace PsiFde.Engine.Numerics;

/// <summary>
/// Γ to about two units in the last place: the Taylor series of 1/Γ(1 + z) for |z| ≤ ½ (DLMF 5.7.1),
/// then Γ(x + 1) = x Γ(x) with the product kept in twice the working precision.
/// </summary>
internal static class Gamma
{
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
        if (!(Math.Abs(x) < 171.7))
        {
            return double.IsNaN(x) ? x
                : x > 0 || double.IsInteger(x) ? double.PositiveInfinity
                : 0;
        }

        double whole = Math.Round(x),
            z = x - whole,
            series = 0;
        for (int k = ReciprocalSeries.Length - 1; k >= 0; k--)
        {
            series = Math.FusedMultiplyAdd(series, z, ReciprocalSeries[k]);
        }

        // The product starts small so that it cannot overflow before Γ does.
        const double Shrink = 1.0 / 1024;
        double product = Shrink,
            rest = 0;
        for (double k = Math.Min(1, whole); k < Math.Max(1, whole); k++)
        {
            double next = product * (z + k);
            rest = rest * (z + k) + Math.FusedMultiplyAdd(product, z + k, -next);
            product = next;
        }

        product += rest;
        return whole >= 1 ? product / series / Shrink
            : product == 0 ? double.PositiveInfinity
            : Shrink / (product * series);
    }

    /// <summary>1/Γ(x), which is exactly 0 within rounding of a pole.</summary>
    public static double Reciprocal(double x) => 1 / Of(x < 0.5 ? Floating.SnapToWhole(x) : x);

    /// <summary>The derivative of order n + 1 of log Γ: the recurrence, then the asymptotic series (DLMF 5.15.5, 5.15.9).</summary>
    public static double Polygamma(int n, double x)
    {
        if (n == 0 || !(x > -200))
        {
            return n == 0 && x > -200 ? MathNet.Numerics.SpecialFunctions.DiGamma(x) : double.NaN;
        }

        double sum = 0;
        for (; x < 20 + 2 * n; x++)
        {
            sum += Math.Pow(x, -n - 1);
        }

        sum = Of(n + 1) * (sum + Math.Pow(x, -n) / n + Math.Pow(x, -n - 1) / 2);
        for (int k = 1; k <= Bernoulli.Length; k++)
        {
            sum += Bernoulli[k - 1] * Of(2 * k + n) / Of(2 * k + 1) * Math.Pow(x, -2 * k - n);
        }

        return n % 2 == 1 ? sum : -sum;
    }
}
