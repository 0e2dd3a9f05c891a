using System.Buffers;
using System.Numerics.Tensors;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using System.Runtime.Intrinsics;

namespace PsiFde.Engine.Numerics;

/// <summary>
/// P A = L U with partial pivoting, in place. Narrow panels are eliminated directly and the rest is matrix products.
/// A matrix that is triangular but for a band of w diagonals costs n²w in place of n³.
/// </summary>
internal sealed unsafe class LuFactorization(Matrix matrix)
{
    /// <summary>Columns eliminated directly at a time: the width of the widest tile of a matrix product.</summary>
    private const int PanelWidth = 24;

    /// <summary>Columns eliminated between updates of the whole rest, so that those products are deep.</summary>
    private const int BlockWidth = 4 * PanelWidth;

    /// <summary>A matrix up to this size fits in the first-level cache, so it is eliminated as one panel.</summary>
    private const int LargestSinglePanel = 56;

    /// <summary>A column up to this length is too short to repay the dispatch in TensorPrimitives.</summary>
    private const int LongestScalarSearch = 64;

    /// <summary>The bits of −0, which counts as a zero when the band is measured.</summary>
    private const long NegativeZeroBits = long.MinValue;

    private readonly int size = matrix.Rows;
    private readonly int[] pivots = new int[matrix.Rows];

    /// <summary>Whether the factors are those of A with its rows and columns in reverse order.</summary>
    private bool reversed;

    /// <summary>Holds A before <see cref="Factor"/>, and L and U after it.</summary>
    public Matrix Matrix => matrix;

    /// <summary>Returns false if the matrix is singular or not finite.</summary>
    public bool Factor(Budget budget)
    {
        if (Vector512.IsHardwareAccelerated)
        {
            return Factor<Lanes512>(budget);
        }

        if (Vector256.IsHardwareAccelerated)
        {
            return Factor<Lanes256>(budget);
        }

        return Factor<Lanes128>(budget);
    }

    /// <summary>The same for one width of register.</summary>
    public bool Factor<T>(Budget budget)
        where T : struct, ILanes<T>
    {
        fixed (double* start = matrix.Data)
        {
            var a = new PinnedBlock(start, size);
            if (size <= LargestSinglePanel)
            {
                return EliminatePanel<T>(a, 0, size, size);
            }

            int band = Orient(budget);
            for (int first = 0; first < size; first += BlockWidth)
            {
                int end = Math.Min(size, first + BlockWidth);

                // Below the band these columns hold only zeros.
                int bottom = Math.Min(size, end + band);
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

        // L y = P b.
        for (int i = 0; i < size; i++)
        {
            (b[i], b[pivots[i]]) = (b[pivots[i]], b[i]);
            b[i] -= Vectors.Dot(matrix.Row(i)[..i], b);
        }

        // U x = y.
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

    /// <summary>
    /// Reverses rows and columns if that brings a narrow band below the diagonal. Returns the width of that band.
    /// </summary>
    private int Orient(Budget budget)
    {
        int below = 0;
        int above = 0;
        for (int i = 0; i < size; i++)
        {
            var row = MemoryMarshal.Cast<double, long>(matrix.Row(i));
            below = Math.Max(below, i - row.IndexOfAnyExcept(0, NegativeZeroBits));
            above = Math.Max(above, row.LastIndexOfAnyExcept(0, NegativeZeroBits) - i);
            budget.CheckEvery(i);
        }

        // Reversing takes a pass over the matrix, so it is done only where it halves the band.
        reversed = above < below / 2;
        if (!reversed)
        {
            return below;
        }

        matrix.Data.AsSpan().Reverse();
        return above;
    }

    /// <summary>
    /// With columns [first, end) eliminated, brings the columns from there to <paramref name="right"/> up to date.
    /// </summary>
    private static void UpdateRight<T>(PinnedBlock a, int first, int end, int bottom, int right, Budget budget)
        where T : struct, ILanes<T>
    {
        int width = right - end;
        if (width == 0)
        {
            return;
        }

        // U₁₂ = L₁₁⁻¹ A₁₂, by forward substitution a panel of rows at a time.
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

        // A₂₂ −= L₂₁ U₁₂.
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

    /// <summary>
    /// Eliminates columns [first, end) in a copy that is stored by columns, where the long direction is contiguous.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private bool EliminatePanel<T>(PinnedBlock a, int first, int end, int bottom)
        where T : struct, ILanes<T>
    {
        int width = end - first;
        int height = bottom - first;
        int stride = CacheLine.OddStride(height);
        double[] buffer = ArrayPool<double>.Shared.Rent((width + 1) * stride + CacheLine.Doubles);
        bool regular = true;
        fixed (double* start = buffer)
        {
            // The panel's columns, then one of multipliers. Each is padded with zeros to whole registers.
            double* panel = CacheLine.Align(start);
            double* multipliers = panel + width * stride;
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

                // Swaps rows k and pivot, within the panel.
                for (double* other = panel; other < multipliers; other += stride)
                {
                    (other[k], other[pivot]) = (other[pivot], other[k]);
                }

                // Zeros above the diagonal let the update run over whole, aligned registers.
                int from = (k + 1) & -T.Count;
                double reciprocal = 1 / column[k];
                for (int i = from; i < height; i++)
                {
                    if (i > k)
                    {
                        double multiplier = column[i] * reciprocal;
                        column[i] = multiplier;
                        multipliers[i] = multiplier;
                    }
                    else
                    {
                        multipliers[i] = 0;
                    }
                }

                // Each later column loses its entry in row k times the multipliers.
                for (double* other = column + stride; other < multipliers; other += stride)
                {
                    var factor = T.Broadcast(-other[k]);
                    for (int i = from; i < height; i += T.Count)
                    {
                        T.MultiplyAdd(factor, T.Load(multipliers + i), T.Load(other + i)).Store(other + i);
                    }
                }
            }

            // The columns outside the panel take the same swaps. Those inside are then overwritten.
            if (regular && width < size)
            {
                for (int k = first; k < end; k++)
                {
                    SwapRows<T>(a.At(k, 0).Start, a.At(pivots[k], 0).Start);
                }
            }

            TransposeBack(new(panel, stride), a.At(first, first), height, width);
        }

        ArrayPool<double>.Shared.Return(buffer);
        return regular;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static int IndexOfLargest(double* x, int count)
    {
        if (count > LongestScalarSearch)
        {
            return TensorPrimitives.IndexOfMaxMagnitude(new ReadOnlySpan<double>(x, count));
        }

        int index = 0;
        double largest = Math.Abs(x[0]);
        for (int i = 1; i < count; i++)
        {
            if (Math.Abs(x[i]) > largest)
            {
                index = i;
                largest = Math.Abs(x[i]);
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
    private static void Transpose(PinnedBlock rows, PinnedBlock columns, int height, int width)
    {
        for (int i = 0; i < height; i++)
        {
            double* source = rows.At(i, 0).Start;
            double* target = columns.Start + i;
            for (int j = 0; j < width; j++, target += columns.Stride)
            {
                *target = source[j];
            }
        }
    }

    /// <summary>Undoes <see cref="Transpose"/>. Both run along the rows of the large matrix.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static void TransposeBack(PinnedBlock columns, PinnedBlock rows, int height, int width)
    {
        for (int i = 0; i < height; i++)
        {
            double* target = rows.At(i, 0).Start;
            double* source = columns.Start + i;
            for (int j = 0; j < width; j++, source += columns.Stride)
            {
                target[j] = *source;
            }
        }
    }
}
