using System.Numerics;

namespace PsiFde.Engine.Methods.Marching;

/// <summary>
/// det M(s) at a point of a contour, in a form that can be followed along it. That of a small system is its logarithm.
/// That of a large one turns too fast, so it is kept as its factors: the pivots of one fixed order of elimination. Each
/// is a ratio of two minors, and turns about as slowly as a single equation's symbol.
/// </summary>
internal readonly record struct Determinant(Complex Logarithm, Complex[]? Factors = null)
{
    public static Determinant NotFinite => new(Complex.NaN);

    /// <summary>
    /// The angle from here to another, if no factor turns by π or more. Also the largest change in the logarithm of a
    /// factor, and the sum of those changes.
    /// </summary>
    public (double Turn, double Largest, double Total) ChangeTo(Determinant other)
    {
        if (Factors is null || other.Factors is null)
        {
            var difference = other.Logarithm - Logarithm;
            var change = new Complex(difference.Real, Math.IEEERemainder(difference.Imaginary, 2 * Math.PI));
            return (change.Imaginary, change.Magnitude, change.Magnitude);
        }

        double turn = 0;
        double largest = 0;
        double total = 0;
        for (int k = 0; k < Factors.Length; k++)
        {
            var change = Complex.Log(other.Factors[k] / Factors[k]);
            double size = Math.Sqrt(change.Real * change.Real + change.Imaginary * change.Imaginary);
            turn += change.Imaginary;
            largest = Math.Max(largest, size);
            total += size;
        }

        return (turn, largest, total);
    }
}
