using PsiFde.Engine.Numerics;

namespace PsiFde.Engine.Jacobi;

/// <summary>
/// The zeros of Pₙ^(α,β): eigenvalues of the tridiagonal matrix of the recurrence (Golub and Welsch, Math. Comp.
/// 23, 1969), each polished by a Newton step. The cost is O(n²).
/// </summary>
internal static class JacobiZeros
{
    /// <summary>
    /// Wilkinson's shift takes a few steps for each eigenvalue. This only guards against an endless loop.
    /// </summary>
    private const int MostStepsPerZero = 50;

    /// <summary>With a <paramref name="skew"/>, the zeros of Pₙ − skew · Pₙ₋₁, which are left unpolished.</summary>
    public static double[] Of(JacobiFamily family, int degree, double skew = 0)
    {
        double[] zeros = new double[degree];
        double[] coupling = new double[degree];
        for (int n = 0; n < degree; n++)
        {
            var here = family.Recurrence(n);
            var next = family.Recurrence(n + 1);
            double skewHere = n == degree - 1 ? skew : 0;
            zeros[n] = (here.B + skewHere) / here.A;
            coupling[n] = Math.Sqrt(next.C / (here.A * next.A));
        }

        Diagonalise(zeros, coupling);
        Array.Sort(zeros);
        if (skew == 0)
        {
            Polish(family, zeros);
        }

        return zeros;
    }

    /// <summary>One Newton step on each zero: s −= Pₙ(s)/Pₙ′(s).</summary>
    private static void Polish(JacobiFamily family, double[] zeros)
    {
        int degree = zeros.Length;
        var polynomials = new JacobiPolynomials(family, degree + 1);
        var derivatives = new JacobiPolynomials(family.Raised(1), degree);
        double[] values = new double[degree + 1];
        for (int j = 0; j < degree; j++)
        {
            polynomials.Values(zeros[j], values);
            double value = values[degree];
            derivatives.Values(zeros[j], values.AsSpan(0, degree));
            double slope = family.DerivativeFactor(degree, 1) * values[degree - 1];
            zeros[j] -= value / slope;
        }
    }

    /// <summary>Symmetric QR steps, which leave the eigenvalues on the diagonal.</summary>
    private static void Diagonalise(double[] diagonal, double[] coupling)
    {
        for (int last = diagonal.Length - 1; last > 0; last--)
        {
            for (int step = 0; step < MostStepsPerZero && Couples(coupling[last - 1]); step++)
            {
                // The shift would be lost on its way through a vanished coupling, so the step starts below the last.
                int first = last - 1;
                while (first > 0 && Couples(coupling[first - 1]))
                {
                    first--;
                }

                double shift = WilkinsonShift(diagonal[last - 1], diagonal[last], coupling[last - 1]);
                QrStep(diagonal, coupling, first, last, shift);
            }
        }
    }

    /// <summary>The eigenvalues all lie in (−1, 1), so an absolute test will do.</summary>
    private static bool Couples(double coupling) => Math.Abs(coupling) > Floating.Epsilon;

    /// <summary>The eigenvalue of the trailing 2 × 2 block that is nearer to its lower diagonal entry.</summary>
    private static double WilkinsonShift(double upper, double lower, double coupling)
    {
        double half = (upper - lower) / 2;
        double square = coupling * coupling;
        return lower - square / (half + Math.CopySign(Math.Sqrt(half * half + square), half));
    }

    /// <summary>
    /// An implicit step on the rows from first to last: Givens rotations chase a bulge down the band.
    /// </summary>
    private static void QrStep(double[] diagonal, double[] coupling, int first, int last, double shift)
    {
        double lead = diagonal[first] - shift;
        double bulge = coupling[first];
        for (int k = first; k < last; k++)
        {
            double radius = Math.Sqrt(lead * lead + bulge * bulge);
            double cos = radius == 0 ? 1 : lead / radius;
            double sin = radius == 0 ? 0 : bulge / radius;
            if (k > first)
            {
                coupling[k - 1] = radius;
            }

            double mixed = sin * (diagonal[k + 1] - diagonal[k]) + 2 * cos * coupling[k];
            diagonal[k] += sin * mixed;
            diagonal[k + 1] -= sin * mixed;
            coupling[k] = cos * mixed - coupling[k];

            lead = coupling[k];
            bulge = sin * coupling[k + 1];
            if (k + 1 < last)
            {
                coupling[k + 1] *= cos;
            }
        }
    }
}
