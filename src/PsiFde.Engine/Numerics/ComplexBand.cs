using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using System.Runtime.Intrinsics;

namespace PsiFde.Engine.Numerics;

/// <summary>
/// A complex band matrix, and then its LU factors with partial pivoting. It is stored by columns, with room for the
/// diagonals that pivoting adds above the band. A full band takes no more room than a dense matrix.
/// </summary>
internal sealed class ComplexBand
{
    /// <summary>A product of pivots is moved into its logarithm before it leaves this range.</summary>
    private const double WidestProduct = 1e100;

    private readonly int size;
    private readonly int below;
    private readonly int above;
    private readonly int stride;
    private readonly Complex[] entries;
    private readonly int[] pivots;

    /// <summary>For each column of U, the first row that may be other than 0.</summary>
    private readonly int[] tops;

    /// <summary>A matrix with so many diagonals below and above the main one.</summary>
    public ComplexBand(int size, int below, int above)
    {
        this.size = size;
        this.below = below;
        this.above = above;
        stride = Stride(size, below, above);
        entries = new Complex[(size - 1) * stride + size];
        pivots = new int[size];
        tops = new int[size];
    }

    public ref Complex this[int row, int column] => ref entries[column * stride + row];

    /// <summary>About the memory that such a matrix takes, in doubles.</summary>
    public static double Doubles(int size, int below, int above) => 2.0 * size * (Stride(size, below, above) + 1);

    public void Clear() => Array.Clear(entries);

    /// <summary>Returns false if the matrix is singular or not finite, or if the budget is spent.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public bool Factor(Budget budget)
    {
        int reached = 0;
        for (int k = 0; k < size; k++)
        {
            var column = entries.AsSpan(k * stride + k, Math.Min(below + 1, size - k));
            int offset = IndexOfLargest(column);
            pivots[k] = k + offset;
            if (!double.IsNormal(Norm(column[offset])) || budget.IsSpentEvery(k))
            {
                return false;
            }

            // The diagonal keeps the pivot's reciprocal, so that a solve needs no division.
            var reciprocal = Complex.Reciprocal(column[offset]);
            column[offset] = column[0];
            column[0] = reciprocal;
            var multipliers = column[1..];
            foreach (ref var multiplier in multipliers)
            {
                multiplier *= reciprocal;
            }

            for (int end = Math.Min(size, k + offset + above + 1); reached < end; reached++)
            {
                tops[reached] = k;
            }

            for (int j = k + 1; j < reached; j++)
            {
                var other = entries.AsSpan(j * stride + k, column.Length);
                (other[0], other[offset]) = (other[offset], other[0]);
                Subtract(other[0], multipliers, other[1..]);
            }
        }

        return true;
    }

    /// <summary>Replaces b by A⁻¹b.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Solve(Span<Complex> b)
    {
        for (int k = 0; k < size; k++)
        {
            (b[k], b[pivots[k]]) = (b[pivots[k]], b[k]);
            Subtract(b[k], entries.AsSpan(k * stride + k + 1, Math.Min(below, size - k - 1)), b[(k + 1)..]);
        }

        for (int k = size - 1; k >= 0; k--)
        {
            b[k] *= this[k, k];
            Subtract(b[k], entries.AsSpan(k * stride + tops[k], k - tops[k]), b[tops[k]..]);
        }
    }

    /// <summary>log det A from the factors, up to a multiple of 2πi.</summary>
    public Complex LogDeterminant()
    {
        Complex logarithm = 0;
        Complex product = 1;
        for (int k = 0; k < size; k++)
        {
            product *= pivots[k] == k ? this[k, k] : -this[k, k];
            if (k == size - 1 || Norm(product) is > WidestProduct or < 1 / WidestProduct)
            {
                logarithm -= Complex.Log(product);
                product = 1;
            }
        }

        return logarithm;
    }

    private static int Stride(int size, int below, int above) => Math.Min(size, 2 * below + above);

    private static double Norm(Complex z) => Math.Abs(z.Real) + Math.Abs(z.Imaginary);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static int IndexOfLargest(ReadOnlySpan<Complex> column)
    {
        int best = 0;
        double largest = Norm(column[0]);
        for (int i = 1; i < column.Length; i++)
        {
            if (Norm(column[i]) > largest)
            {
                best = i;
                largest = Norm(column[i]);
            }
        }

        return best;
    }

    /// <summary>y −= factor · x, two numbers to a register. Either way gives the same digits.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static void Subtract(Complex factor, ReadOnlySpan<Complex> x, Span<Complex> y)
    {
        y = y[..x.Length];
        int i = 0;
        if (x.Length > 1 && Vector256.IsHardwareAccelerated)
        {
            var pairs = MemoryMarshal.Cast<Complex, Vector256<double>>(x);
            var targets = MemoryMarshal.Cast<Complex, Vector256<double>>(y)[..pairs.Length];
            var real = Vector256.Create(factor.Real);
            var imaginary = Vector256.Create(factor.Imaginary) * Vector256.Create(-1.0, 1, -1, 1);
            for (int pair = 0; pair < pairs.Length; pair++)
            {
                var swapped = Vector256.Shuffle(pairs[pair], Vector256.Create(1, 0, 3, 2));
                targets[pair] -= real * pairs[pair] + imaginary * swapped;
            }

            i = 2 * pairs.Length;
        }

        for (; i < x.Length; i++)
        {
            y[i] -= factor * x[i];
        }
    }
}
