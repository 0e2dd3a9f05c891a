using PsiFde.Engine.Numerics;

namespace PsiFde.Engine.Jacobi;

/// <summary>
/// The zeros of Pₙ^(α,β): eigenvalues of the tridiagonal matrix of the recurrence (Golub and Welsch, Math. Comp. 23, 1969),
/// each polished by a Newton step. The cost is O(n²).
/// </summary>
internal static class JacobiZeros
{
    /// <summary>With a <paramref name="skew"/>, the zeros of Pₙ − skew · Pₙ₋₁, which are left unpolished.</summary>
    public static double[] Of(JacobiFamily family, int degree, double skew = 0)
    {
        double[] zeros = new double[degree],
            coupling = new double[degree];
        for (int n = 0; n < degree; n++)
        {
            var (here, next) = (family.Recurrence(n), family.Recurrence(n + 1));
            zeros[n] = (here.B + (n == degree - 1 ? skew : 0)) / here.A;
            coupling[n] = Math.Sqrt(next.C / (here.A * next.A));
        }

        Diagonalise(zeros, coupling);
        Array.Sort(zeros);

        JacobiPolynomials polynomials = new(family, degree + 1),
            slopes = new(family.Raised(1), degree);
        double[] values = new double[degree + 1];
        foreach (ref double zero in skew == 0 ? zeros.AsSpan() : [])
        {
            polynomials.Values(zero, values);
            slopes.Values(zero, values.AsSpan(0, degree));
            zero -= values[degree] / (family.DerivativeFactor(degree, 1) * values[degree - 1]);
        }

        return zeros;
    }

    /// <summary>Symmetric QR steps with Wilkinson's shift, which leave the eigenvalues on the diagonal. They all lie in (−1, 1).</summary>
    private static void Diagonalise(double[] diagonal, double[] coupling)
    {
        for (int last = diagonal.Length - 1; last > 0; last--)
        {
            for (int sweep = 0; sweep < 50 && Math.Abs(coupling[last - 1]) > Floating.Epsilon; sweep++)
            {
                double half = (diagonal[last - 1] - diagonal[last]) / 2,
                    square = coupling[last - 1] * coupling[last - 1];
                double shift = diagonal[last] - square / (half + Math.CopySign(Math.Sqrt(half * half + square), half));

                // The shift would be lost on its way through a coupling that has vanished, so the step starts below the last such one.
                int first = last - 1;
                while (first > 0 && Math.Abs(coupling[first - 1]) > Floating.Epsilon)
                {
                    first--;
                }

                double lead = diagonal[first] - shift,
                    bulge = coupling[first];
                for (int k = first; k < last; k++)
                {
                    double radius = Math.Sqrt(lead * lead + bulge * bulge);
                    var (cos, sin) = radius == 0 ? (1, 0) : (lead / radius, bulge / radius);
                    if (k > first)
                    {
                        coupling[k - 1] = radius;
                    }

                    double mixed = sin * (diagonal[k + 1] - diagonal[k]) + 2 * cos * coupling[k];
                    diagonal[k] += sin * mixed;
                    diagonal[k + 1] -= sin * mixed;
                    lead = coupling[k] = cos * mixed - coupling[k];
                    bulge = sin * coupling[k + 1];
                    coupling[k + 1] *= k + 1 < last ? cos : 1;
                }
            }
        }
    }
}
