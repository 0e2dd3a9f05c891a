using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using System.Runtime.Intrinsics;

namespace PsiFde.Engine.Numerics;

/// <summary>
/// Routines for the short vectors of an element, where the dispatch in TensorPrimitives is a large part of the cost.
/// </summary>
internal static unsafe class Vectors
{
    /// <summary>
    /// Independent sums in <see cref="AddRows{T}"/>, so that a multiply–add need not wait for the last.
    /// </summary>
    private const int SumRegisters = 3;

    /// <summary>All the bits of a double but its sign.</summary>
    private const long MagnitudeBits = long.MaxValue;

    /// <summary>Σ xᵢ yᵢ over the length of x. Two sums, of alternate registers, do not wait for each other.</summary>
    public static double Dot(ReadOnlySpan<double> x, ReadOnlySpan<double> y)
    {
        ref double a = ref MemoryMarshal.GetReference(x);
        ref double b = ref MemoryMarshal.GetReference(y[..x.Length]);
        nuint i = 0;
        nuint n = (nuint)x.Length;
        nuint width = (nuint)Vector<double>.Count;
        Vector<double> even = default;
        Vector<double> odd = default;
        for (; i + 2 * width <= n; i += 2 * width)
        {
            even += Vector.LoadUnsafe(ref a, i) * Vector.LoadUnsafe(ref b, i);
            odd += Vector.LoadUnsafe(ref a, i + width) * Vector.LoadUnsafe(ref b, i + width);
        }

        if (i + width <= n)
        {
            even += Vector.LoadUnsafe(ref a, i) * Vector.LoadUnsafe(ref b, i);
            i += width;
        }

        double rest = 0;
        for (; i < n; i++)
        {
            rest += Unsafe.Add(ref a, i) * Unsafe.Add(ref b, i);
        }

        return Vector.Sum(even + odd) + rest;
    }

    /// <summary>Σ (realᵢ + i · imaginaryᵢ) yᵢ, for weights that are 0 before the <paramref name="start"/>.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Complex DotPair(
        ReadOnlySpan<double> real,
        ReadOnlySpan<double> imaginary,
        ReadOnlySpan<double> y,
        int start
    )
    {
        ref double a = ref MemoryMarshal.GetReference(real[..y.Length]);
        ref double b = ref MemoryMarshal.GetReference(imaginary[..y.Length]);
        ref double c = ref MemoryMarshal.GetReference(y);
        Vector<double> first = default;
        Vector<double> second = default;
        int end = y.Length;
        while (end > start && end >= Vector<double>.Count)
        {
            end -= Vector<double>.Count;
            var values = Vector.LoadUnsafe(ref c, (nuint)end);
            first += Vector.LoadUnsafe(ref a, (nuint)end) * values;
            second += Vector.LoadUnsafe(ref b, (nuint)end) * values;
        }

        var (realSum, imaginarySum) = (Vector.Sum(first), Vector.Sum(second));
        for (int i = start; i < end; i++)
        {
            realSum += real[i] * y[i];
            imaginarySum += imaginary[i] * y[i];
        }

        return new(realSum, imaginarySum);
    }

    /// <summary>y += scale · x.</summary>
    public static void AddScaled(double scale, ReadOnlySpan<double> x, Span<double> y)
    {
        ref double a = ref MemoryMarshal.GetReference(x);
        ref double b = ref MemoryMarshal.GetReference(y[..x.Length]);
        nuint i = 0;
        nuint n = (nuint)x.Length;
        nuint width = (nuint)Vector<double>.Count;
        for (; i + width <= n; i += width)
        {
            (Vector.LoadUnsafe(ref b, i) + scale * Vector.LoadUnsafe(ref a, i)).StoreUnsafe(ref b, i);
        }

        for (; i < n; i++)
        {
            Unsafe.Add(ref b, i) += scale * Unsafe.Add(ref a, i);
        }
    }

    /// <summary>yᵢ += scale · |xᵢ|.</summary>
    public static void AddMagnitudes(double scale, ReadOnlySpan<double> x, Span<double> y)
    {
        var blocks = MemoryMarshal.Cast<double, Vector<double>>(x);
        var targets = MemoryMarshal.Cast<double, Vector<double>>(y)[..blocks.Length];
        for (int i = 0; i < blocks.Length; i++)
        {
            targets[i] += scale * Vector.Abs(blocks[i]);
        }

        for (int i = blocks.Length * Vector<double>.Count; i < x.Length; i++)
        {
            y[i] += scale * Math.Abs(x[i]);
        }
    }

    /// <summary>yᵢ += xᵢ · factorsᵢ.</summary>
    public static void AddProducts(ReadOnlySpan<double> x, ReadOnlySpan<double> factors, Span<double> y)
    {
        var blocks = MemoryMarshal.Cast<double, Vector<double>>(x);
        var factorBlocks = MemoryMarshal.Cast<double, Vector<double>>(factors)[..blocks.Length];
        var targets = MemoryMarshal.Cast<double, Vector<double>>(y)[..blocks.Length];
        for (int i = 0; i < blocks.Length; i++)
        {
            targets[i] += blocks[i] * factorBlocks[i];
        }

        for (int i = blocks.Length * Vector<double>.Count; i < x.Length; i++)
        {
            y[i] += x[i] * factors[i];
        }
    }

    /// <summary>yᵢ ×= scale · xᵢ.</summary>
    public static void MultiplyBy(double scale, ReadOnlySpan<double> x, Span<double> y)
    {
        var blocks = MemoryMarshal.Cast<double, Vector<double>>(x);
        var targets = MemoryMarshal.Cast<double, Vector<double>>(y)[..blocks.Length];
        for (int i = 0; i < blocks.Length; i++)
        {
            targets[i] *= scale * blocks[i];
        }

        for (int i = blocks.Length * Vector<double>.Count; i < x.Length; i++)
        {
            y[i] *= scale * x[i];
        }
    }

    /// <summary>yᵢ += sharesᵢ · yᵢ.</summary>
    public static void AddOwnShare(ReadOnlySpan<double> shares, Span<double> y)
    {
        var blocks = MemoryMarshal.Cast<double, Vector<double>>(y);
        var shareBlocks = MemoryMarshal.Cast<double, Vector<double>>(shares)[..blocks.Length];
        for (int i = 0; i < blocks.Length; i++)
        {
            blocks[i] += shareBlocks[i] * blocks[i];
        }

        for (int i = blocks.Length * Vector<double>.Count; i < y.Length; i++)
        {
            y[i] += shares[i] * y[i];
        }
    }

    /// <summary>The largest magnitude, or NaN if there is one.</summary>
    public static double MaxAbs(ReadOnlySpan<double> x)
    {
        // Without their sign, doubles order as their bits do, and NaN comes last.
        var bits = MemoryMarshal.Cast<double, long>(x);
        var blocks = MemoryMarshal.Cast<long, Vector<long>>(bits);
        Vector<long> widest = default;
        Vector<long> mask = new(MagnitudeBits);
        foreach (var block in blocks)
        {
            widest = Vector.Max(widest, block & mask);
        }

        long largest = 0;
        for (int i = 0; i < Vector<long>.Count; i++)
        {
            largest = Math.Max(largest, widest[i]);
        }

        foreach (long rest in bits[(blocks.Length * Vector<long>.Count)..])
        {
            largest = Math.Max(largest, rest & MagnitudeBits);
        }

        return BitConverter.Int64BitsToDouble(largest);
    }

    public static bool AllFinite(ReadOnlySpan<double> x) => double.IsFinite(MaxAbs(x));

    /// <summary>y += scale · Σₖ weights[k] · (row k), for rows that start <paramref name="stride"/> apart.</summary>
    public static void AddRows(
        double scale,
        ReadOnlySpan<double> weights,
        ReadOnlySpan<double> rows,
        int stride,
        Span<double> y
    )
    {
        if (weights.IsEmpty || y.IsEmpty)
        {
            return;
        }

        if (weights is [var only])
        {
            AddScaled(scale * only, rows[..y.Length], y);
            return;
        }

        int extent = (weights.Length - 1) * stride + y.Length;
        fixed (double* w = weights)
        fixed (double* a = rows[..extent])
        fixed (double* target = y)
        {
            if (Vector512.IsHardwareAccelerated)
            {
                AddRows<Lanes512>(scale, w, weights.Length, a, stride, target, y.Length);
            }
            else if (Vector256.IsHardwareAccelerated)
            {
                AddRows<Lanes256>(scale, w, weights.Length, a, stride, target, y.Length);
            }
            else
            {
                AddRows<Lanes128>(scale, w, weights.Length, a, stride, target, y.Length);
            }
        }
    }

    /// <summary>The same on pinned memory, for one width of register.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static void AddRows<T>(
        double scale,
        double* weights,
        int count,
        double* rows,
        nint stride,
        double* y,
        int length
    )
        where T : struct, ILanes<T>
    {
        if (length < T.Count)
        {
            AddShortRows(scale, weights, count, rows, stride, y, length);
            return;
        }

        // Past the end the registers slide back to the last whole one, and so overlap their neighbours.
        // The old y there is read beforehand, so an overlap writes the same values twice and adds nothing twice.
        var factor = T.Broadcast(scale);
        int last = length - T.Count;
        var lastOfY = T.Load(y + last);
        for (int j = 0; j < length; j += SumRegisters * T.Count)
        {
            nint j0 = Math.Min(j, last);
            nint j1 = Math.Min(j + T.Count, last);
            nint j2 = Math.Min(j + 2 * T.Count, last);
            T s0 = default;
            T s1 = default;
            T s2 = default;
            double* row = rows;
            for (int k = 0; k < count; k++, row += stride)
            {
                var weight = T.Broadcast(weights[k]);
                s0 = T.MultiplyAdd(weight, T.Load(row + j0), s0);
                s1 = T.MultiplyAdd(weight, T.Load(row + j1), s1);
                s2 = T.MultiplyAdd(weight, T.Load(row + j2), s2);
            }

            T.MultiplyAdd(factor, s0, j0 == last ? lastOfY : T.Load(y + j0)).Store(y + j0);
            T.MultiplyAdd(factor, s1, j1 == last ? lastOfY : T.Load(y + j1)).Store(y + j1);
            T.MultiplyAdd(factor, s2, j2 == last ? lastOfY : T.Load(y + j2)).Store(y + j2);
        }
    }

    /// <summary>For rows that do not fill a register.</summary>
    private static void AddShortRows(
        double scale,
        double* weights,
        int count,
        double* rows,
        nint stride,
        double* y,
        int length
    )
    {
        for (int j = 0; j < length; j++)
        {
            double sum = 0;
            for (int k = 0; k < count; k++)
            {
                sum += weights[k] * rows[k * stride + j];
            }

            y[j] += scale * sum;
        }
    }
}
