using System.Buffers;
using System.Numerics.Tensors;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using System.Runtime.Intrinsics;
using Block = PsiFde.Engine.Numerics.MatrixProduct.Block;

namespace PsiFde.Engine.Numerics;

/// <summary>
/// P A = L U with partial pivoting, in place. Narrow panels are eliminated directly and the rest is matrix products.
/// A matrix that is triangular but for a band of w diagonals costs n²w in place of n³.
/// </summary>
internal sealed unsafe class LuFactorization(Matrix matrix)
{
    private const int PanelWidth = 24,
        BlockWidth = 96,
        SinglePanel = 56;

    private readonly int size = matrix.Rows;
    private readonly int[] pivots = new int[matrix.Rows];
    private bool reversed;

    /// <summary>Holds A before <see cref="Factor"/>, and L and U after it.</summary>
    public Matrix Matrix => matrix;

    /// <summary>Returns false if the matrix is singular or not finite.</summary>
    public bool Factor(Budget budget) =>
        Vector512.IsHardwareAccelerated ? Factor<Lanes512>(budget)
        : Vector256.IsHardwareAccelerated ? Factor<Lanes256>(budget)
        : Factor<Lanes128>(budget);

    public bool Factor<T>(Budget budget)
        where T : struct, ILanes<T>
    {
        fixed (double* start = matrix.Data)
        {
            var a = new Block(start, size);
            if (size <= SinglePanel)
            {
                return EliminatePanel<T>(a, 0, size, size);
            }

            int band = Orient(budget);
            for (int first = 0; first < size; first += BlockWidth)
            {
                int end = Math.Min(size, first + BlockWidth),
                    bottom = Math.Min(size, end + band);
                for (int panel = first; panel < end; panel += PanelWidth)
                {
                    int next = Math.Min(end, panel + PanelWidth);
                    if (!EliminatePanel<T>(a, panel, next, bottom))
                    {
                        return false;
                    }

                    UpdateRight<T>(a, panel, next, bottom, end, budget);
                }

                UpdateRight<T>(a, first, end, bottom, size, budget);
            }

            return true;
        }
    }

    /// <summary>Replaces b by A⁻¹b.</summary>
    public void Solve(Span<double> b)
    {
        if (reversed)
        {
            b.Reverse();
        }

        for (int i = 0; i < size; i++)
        {
            (b[i], b[pivots[i]]) = (b[pivots[i]], b[i]);
            b[i] -= Vectors.Dot(matrix.Row(i)[..i], b);
        }

        for (int i = size - 1; i >= 0; i--)
        {
            var row = matrix.Row(i);
            b[i] = (b[i] - Vectors.Dot(row[(i + 1)..], b[(i + 1)..])) / row[i];
        }

        if (reversed)
        {
            b.Reverse();
        }
    }

    /// <summary>Reverses rows and columns if that brings a narrow band below the diagonal. Returns the width of that band.</summary>
    private int Orient(Budget budget)
    {
        int below = 0,
            above = 0;
        for (int i = 0; i < size; i++)
        {
            var row = MemoryMarshal.Cast<double, long>(matrix.Row(i));
            below = Math.Max(below, i - row.IndexOfAnyExcept(0, long.MinValue));
            above = Math.Max(above, row.LastIndexOfAnyExcept(0, long.MinValue) - i);
            budget.CheckEvery(i);
        }

        reversed = above < below / 2;
        if (reversed)
        {
            matrix.Data.AsSpan().Reverse();
        }

        return reversed ? above : below;
    }

    /// <summary>With columns [first, end) eliminated, brings the columns from there to <paramref name="right"/> up to date.</summary>
    private static void UpdateRight<T>(Block a, int first, int end, int bottom, int right, Budget budget)
        where T : struct, ILanes<T>
    {
        int width = right - end;
        if (width == 0)
        {
            return;
        }

        for (int panel = first; panel < end; panel += PanelWidth)
        {
            int next = Math.Min(end, panel + PanelWidth);
            if (panel > first)
            {
                MatrixProduct.Add<T>(
                    -1,
                    next - panel,
                    width,
                    panel - first,
                    a.At(panel, first),
                    a.At(first, end),
                    a.At(panel, end),
                    budget
                );
            }

            for (int i = panel + 1; i < next; i++)
            {
                Vectors.AddRows<T>(
                    -1,
                    a.At(i, panel).Start,
                    i - panel,
                    a.At(panel, end).Start,
                    a.Stride,
                    a.At(i, end).Start,
                    width
                );
            }
        }

        MatrixProduct.Add<T>(
            -1,
            bottom - end,
            width,
            end - first,
            a.At(end, first),
            a.At(first, end),
            a.At(end, end),
            budget
        );
    }

    /// <summary>Eliminates columns [first, end) in a copy that is stored by columns, where the long direction is contiguous.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private bool EliminatePanel<T>(Block a, int first, int end, int bottom)
        where T : struct, ILanes<T>
    {
        int width = end - first,
            height = bottom - first,
            stride = ((height + 7) & ~7) | 8;
        double[] buffer = ArrayPool<double>.Shared.Rent((width + 1) * stride + 8);
        bool regular = true;
        fixed (double* start = buffer)
        {
            double* panel = (double*)(((nint)start + 63) & ~63),
                multipliers = panel + width * stride;
            for (int j = 0; j <= width; j++)
            {
                new Span<double>(panel + j * stride + height, stride - height).Clear();
            }

            Transpose(a.At(first, first), new(panel, stride), height, width);
            for (int k = 0; k < width && regular; k++)
            {
                double* column = panel + k * stride;
                int pivot = k + IndexOfLargest(column + k, height - k);
                pivots[first + k] = first + pivot;
                regular = double.IsNormal(column[pivot]);
                for (double* other = panel; other < multipliers; other += stride)
                {
                    (other[k], other[pivot]) = (other[pivot], other[k]);
                }

                // Zeros above the diagonal let the update run over whole, aligned registers.
                int from = (k + 1) & -T.Count;
                double reciprocal = 1 / column[k];
                for (int i = from; i < height; i++)
                {
                    multipliers[i] = i > k ? column[i] *= reciprocal : 0;
                }

                for (double* other = column + stride; other < multipliers; other += stride)
                {
                    var factor = T.Broadcast(-other[k]);
                    for (int i = from; i < height; i += T.Count)
                    {
                        T.MultiplyAdd(factor, T.Load(multipliers + i), T.Load(other + i)).Store(other + i);
                    }
                }
            }

            for (int k = first; k < end && regular && width < size; k++)
            {
                SwapRows<T>(a.At(k, 0).Start, a.At(pivots[k], 0).Start);
            }

            TransposeBack(new(panel, stride), a.At(first, first), height, width);
        }

        ArrayPool<double>.Shared.Return(buffer);
        return regular;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static int IndexOfLargest(double* x, int count)
    {
        if (count > 64)
        {
            return TensorPrimitives.IndexOfMaxMagnitude(new ReadOnlySpan<double>(x, count));
        }

        int index = 0;
        double largest = Math.Abs(x[0]);
        for (int i = 1; i < count; i++)
        {
            if (Math.Abs(x[i]) > largest)
            {
                (index, largest) = (i, Math.Abs(x[i]));
            }
        }

        return index;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void SwapRows<T>(double* x, double* y)
        where T : struct, ILanes<T>
    {
        int j = 0;
        for (; j + T.Count <= size; j += T.Count)
        {
            var kept = T.Load(x + j);
            T.Load(y + j).Store(x + j);
            kept.Store(y + j);
        }

        for (; j < size; j++)
        {
            (x[j], y[j]) = (y[j], x[j]);
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static void Transpose(Block rows, Block columns, int height, int width)
    {
        for (int i = 0; i < height; i++)
        {
            double* source = rows.At(i, 0).Start,
                target = columns.Start + i;
            for (int j = 0; j < width; j++, target += columns.Stride)
            {
                *target = source[j];
            }
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static void TransposeBack(Block columns, Block rows, int height, int width)
    {
        for (int i = 0; i < height; i++)
        {
            double* target = rows.At(i, 0).Start,
                source = columns.Start + i;
            for (int j = 0; j < width; j++, source += columns.Stride)
            {
                target[j] = *source;
            }
        }
    }
}
