using PsiFde.Engine.Numerics;

namespace PsiFde.Engine.Jacobi;

/// <summary>
/// Pₙ^(α,β)(s) as the language's jacobi, for any real parameters. The recurrence loses about n² roundings next to ±1,
/// so it runs in twice the precision. What it loses there is in proportion to what it loses in plain doubles.
/// </summary>
internal static class JacobiFunction
{
    /// <summary>That proportion is about one rounding. This allows for a plain run that was lucky.</summary>
    private const double ErrorPerPlainError = 1e4 * Floating.Epsilon;

    /// <summary>A plain run that is off by more than this share of the values has no digit to judge by.</summary>
    private const double LargestTellingError = 1e6;

    /// <summary>The error of a term of the explicit sum, for each degree: a few operations of 32 digits.</summary>
    private const double TermErrorPerDegree = 16 * Floating.Epsilon * Floating.Epsilon;

    public static Inexact Of(int degree, double alpha, double beta, double s)
    {
        var result = ByRecurrence(degree, alpha, beta, s);

        // Only with a parameter of −1 or less can the recurrence divide by zero, or follow a vanishing solution.
        bool isClassical = alpha > -1 && beta > -1;
        return isClassical || result.IsWithin(1) ? result : result.OrBetter(BySum(degree, alpha, beta, s));
    }

    /// <summary>DLMF 18.9.2, with m = 2n + α + β.</summary>
    private static Inexact ByRecurrence(int degree, double alpha, double beta, double s)
    {
        if (degree == 0)
        {
            return new(1, 0);
        }

        var sum = (DoubleDouble)alpha + beta;
        var difference = (DoubleDouble)alpha - beta;
        var differenceOfSquares = sum * difference;
        DoubleDouble previous = 1;
        var current = ((sum + 2) * s + difference) * 0.5;
        for (int n = 1; n < degree; n++)
        {
            var m = sum + 2 * n;
            var onCurrent = (m + 1) * ((m + 2) * m * s + differenceOfSquares);
            var onPrevious = ((DoubleDouble)alpha + n) * ((DoubleDouble)beta + n) * (m + 2) * 2;
            var next = (onCurrent * current - onPrevious * previous) / ((sum + (n + 1)) * m * (2 * n + 2));
            previous = current;
            current = next;
        }

        double value = current.High;
        double plainError = Math.Abs(new JacobiFamily(alpha, beta).Value(degree, s) - value);
        bool isTelling = plainError <= LargestTellingError * (Math.Abs(value) + Math.Abs(previous.High));
        double error = isTelling ? ErrorPerPlainError * plainError : double.PositiveInfinity;
        return new(value, Math.Abs(current.Low) + error);
    }

    /// <summary>Σ C(n + α, n − k) C(n + β, k) ((s − 1)/2)ᵏ ((s + 1)/2)ⁿ⁻ᵏ (DLMF 18.5.8).</summary>
    private static Inexact BySum(int degree, double alpha, double beta, double s)
    {
        var left = BinomialTerms(degree, beta, ((DoubleDouble)s - 1) * 0.5);
        var right = BinomialTerms(degree, alpha, ((DoubleDouble)s + 1) * 0.5);
        DoubleDouble sum = 0;
        double size = 0;
        for (int k = 0; k <= degree; k++)
        {
            var term = left[k] * right[degree - k];
            sum += term;
            size += Math.Abs(term.High);
        }

        return new(sum.High, Math.Abs(sum.Low) + TermErrorPerDegree * degree * size);
    }

    /// <summary>C(n + parameter, k) tᵏ, for k up to n.</summary>
    private static DoubleDouble[] BinomialTerms(int degree, double parameter, DoubleDouble t)
    {
        var terms = new DoubleDouble[degree + 1];
        terms[0] = 1;
        for (int k = 1; k <= degree; k++)
        {
            terms[k] = terms[k - 1] * ((DoubleDouble)parameter + (degree - k + 1)) * t / k;
        }

        return terms;
    }
}
