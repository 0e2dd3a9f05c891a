using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;

namespace PsiFde.Engine.Numerics;

/// <summary>
/// A complex band matrix, and then its LU factors with partial pivoting. It is stored by columns, with room for the
/// diagonals that pivoting adds above the band. A full band takes no more room than a dense matrix.
/// </summary>
internal sealed unsafe class ComplexBand
{
    /// <summary>A shorter column was only just stored number by number, and a wide load would wait for that.</summary>
    private const int ShortestInRegisters = 4;

    private readonly int size;
    private readonly int below;
    private readonly int above;
    private readonly int stride;
    private readonly Complex[] entries;
    private readonly int[] exchanges;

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
        exchanges = new int[size];
        tops = new int[size];
    }

    public ref Complex this[int row, int column] => ref entries[column * stride + row];

    /// <summary>About the memory that such a matrix takes, in doubles.</summary>
    public static double Doubles(int size, int below, int above) => 2.0 * size * (Stride(size, below, above) + 1);

    public void Clear() => Array.Clear(entries);

    /// <summary>
    /// Returns false if a pivot is 0 or not finite, or if the budget is spent. It may repeat the exchanges of rows
    /// that the last factorisation chose.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public bool Factor(Budget budget, bool repeatsExchanges = false)
    {
        fixed (Complex* start = entries)
        {
            int reached = 0;
            var diagonal = start;
            for (int k = 0; k < size; k++, diagonal += stride + 1)
            {
                int height = Math.Min(below, size - k - 1);
                int offset = repeatsExchanges ? exchanges[k] - k : IndexOfLargest(new(diagonal, height + 1));
                exchanges[k] = k + offset;
                if (!double.IsNormal(Norm(diagonal[offset])) || budget.IsSpentEvery(k))
                {
                    return false;
                }

                // The diagonal keeps the pivot's reciprocal, so that a solve needs no division.
                var reciprocal = Complex.Reciprocal(diagonal[offset]);
                diagonal[offset] = diagonal[0];
                diagonal[0] = reciprocal;
                for (int i = 1; i <= height; i++)
                {
                    diagonal[i] = Times(diagonal[i], reciprocal);
                }

                for (int end = Math.Min(size, k + offset + above + 1); reached < end; reached++)
                {
                    tops[reached] = k;
                }

                var other = diagonal + stride;
                for (int j = k + 1; j < reached; j++, other += stride)
                {
                    var value = other[offset];
                    other[offset] = other[0];
                    other[0] = value;
                    Subtract(value, diagonal + 1, other + 1, height);
                }
            }

            return true;
        }
    }

    /// <summary>Replaces b by A⁻¹b.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Solve(Span<Complex> b)
    {
        fixed (Complex* start = entries)
        fixed (Complex* x = b[..size])
        {
            var diagonal = start;
            for (int k = 0; k < size; k++, diagonal += stride + 1)
            {
                var value = x[exchanges[k]];
                x[exchanges[k]] = x[k];
                x[k] = value;
                Subtract(value, diagonal + 1, x + k + 1, Math.Min(below, size - k - 1));
            }

            for (int k = size - 1; k >= 0; k--)
            {
                diagonal -= stride + 1;
                var value = x[k] = Times(x[k], *diagonal);
                int height = k - tops[k];
                Subtract(value, diagonal - height, x + k - height, height);
            }
        }
    }

    /// <summary>The diagonal of U.</summary>
    public Complex[] Pivots()
    {
        var diagonal = new Complex[size];
        for (int k = 0; k < size; k++)
        {
            diagonal[k] = Complex.Reciprocal(this[k, k]);
        }

        return diagonal;
    }

    private static int Stride(int size, int below, int above) => Math.Min(size, 2 * below + above);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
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

    /// <summary>The runtime leaves its own product as a call, which is most of the cost of a narrow band.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static Complex Times(Complex a, Complex b) =>
        new(a.Real * b.Real - a.Imaginary * b.Imaginary, a.Real * b.Imaginary + a.Imaginary * b.Real);

    /// <summary>y −= factor · x, two numbers to a register. Either way gives the same digits.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static void Subtract(Complex factor, Complex* x, Complex* y, int count)
    {
        int i = 0;
        if (count >= ShortestInRegisters && Vector256.IsHardwareAccelerated)
        {
            var real = Vector256.Create(factor.Real);
            var imaginary = Vector256.Create(factor.Imaginary) * Vector256.Create(-1.0, 1, -1, 1);
            for (; i + 1 < count; i += 2)
            {
                var pair = Vector256.Load((double*)(x + i));
                var product = real * pair + imaginary * Vector256.Shuffle(pair, Vector256.Create(1, 0, 3, 2));
                (Vector256.Load((double*)(y + i)) - product).Store((double*)(y + i));
            }
        }

        for (; i < count; i++)
        {
            var product = Times(factor, x[i]);
            y[i] = new(y[i].Real - product.Real, y[i].Imaginary - product.Imaginary);
        }
    }
}
