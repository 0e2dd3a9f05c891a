using System.Buffers;
using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;

namespace PsiFde.Engine.Numerics;

/// <summary>
/// The blocked product C += sign · A B, after Goto and van de Geijn, ACM Trans. Math. Softw. 34 (2008).
/// A strip of B is packed to stay in the first-level cache, and a 4-row tile of C stays in twelve registers.
/// Each entry is summed in the same order however the work is divided among threads.
/// </summary>
internal static unsafe class MatrixProduct
{
    /// <summary>The rows of a tile. <see cref="AddTile"/> is written out for this shape.</summary>
    private const int TileRows = 4;

    /// <summary>The registers across a tile. Twelve sums, three of B and one of A fill the sixteen of AVX2.</summary>
    private const int TileRegisters = 3;

    /// <summary>The rows of a strip of B, which then takes at most 24 KB of the first-level cache.</summary>
    private const int StripDepth = 128;

    /// <summary>The rows of a block of C. Their part of A takes 256 KB, and stays in the second-level cache.</summary>
    private const int BlockRows = 256;

    /// <summary>The columns of a block of C: a whole number of tiles at every width of register.</summary>
    private const int BlockColumns = 192;

    /// <summary>The multiply–adds below which handing blocks to other threads is not worth its cost.</summary>
    private const long ParallelWork = 4_000_000;

    public static Matrix Multiply(Matrix a, Matrix b, Budget budget) => AddTo(new(a.Rows, b.Columns), a, b, budget);

    /// <summary>C += A B, with the widest registers that the processor has. Returns C.</summary>
    public static Matrix AddTo(Matrix c, Matrix a, Matrix b, Budget budget)
    {
        if (Vector512.IsHardwareAccelerated)
        {
            return AddTo<Lanes512>(c, a, b, budget);
        }

        if (Vector256.IsHardwareAccelerated)
        {
            return AddTo<Lanes256>(c, a, b, budget);
        }

        return AddTo<Lanes128>(c, a, b, budget);
    }

    public static Matrix AddTo<T>(Matrix c, Matrix a, Matrix b, Budget budget)
        where T : struct, ILanes<T>
    {
        ArgumentOutOfRangeException.ThrowIfNotEqual((b.Rows, c.Rows, c.Columns), (a.Columns, a.Rows, b.Columns));
        fixed (double* left = a.Data)
        fixed (double* right = b.Data)
        fixed (double* target = c.Data)
        {
            Add<T>(
                1,
                a.Rows,
                b.Columns,
                a.Columns,
                new(left, a.Columns),
                new(right, b.Columns),
                new(target, c.Columns),
                budget
            );
        }

        return c;
    }

    /// <summary>C += sign · A B, where A is rows × depth. Each block of C is one piece of work.</summary>
    public static void Add<T>(
        double sign,
        int rows,
        int columns,
        int depth,
        PinnedBlock a,
        PinnedBlock b,
        PinnedBlock c,
        Budget budget
    )
        where T : struct, ILanes<T>
    {
        int across = (columns + BlockColumns - 1) / BlockColumns;
        int down = (rows + BlockRows - 1) / BlockRows;
        bool large = (long)rows * columns * depth > ParallelWork;
        budget.For(across * down, large, piece =>
        {
            int i = piece / across * BlockRows;
            int j = piece % across * BlockColumns;
            for (int k = 0; k < depth; k += StripDepth)
            {
                AddBlock<T>(
                    sign,
                    Math.Min(BlockRows, rows - i),
                    Math.Min(BlockColumns, columns - j),
                    Math.Min(StripDepth, depth - k),
                    a.At(i, k),
                    b.At(k, j),
                    c.At(i, j)
                );
            }
        });
    }

    /// <summary>One block: each strip of B is packed once, and serves all the tiles below it.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static void AddBlock<T>(
        double sign,
        int rows,
        int columns,
        int depth,
        PinnedBlock a,
        PinnedBlock b,
        PinnedBlock c
    )
        where T : struct, ILanes<T>
    {
        int width = TileRegisters * T.Count;
        double[] buffer = ArrayPool<double>.Shared.Rent((StripDepth + TileRows) * width + CacheLine.Doubles);
        fixed (double* start = buffer)
        {
            double* strip = CacheLine.Align(start);
            double* edge = strip + StripDepth * width;
            for (int j = 0; j < columns; j += width)
            {
                int used = Math.Min(width, columns - j);
                Pack<T>(b.At(0, j), depth, used, strip);
                for (int i = 0; i < rows; i += TileRows)
                {
                    int height = Math.Min(TileRows, rows - i);
                    if (height == TileRows && used == width)
                    {
                        AddTile<T>(sign, depth, a.At(i, 0), height, strip, c.At(i, j));
                        continue;
                    }

                    // A tile that overhangs the edge of C is worked on in a copy of full size.
                    Pack<T>(c.At(i, j), height, used, edge);
                    AddTile<T>(sign, depth, a.At(i, 0), height, strip, new(edge, width));
                    for (int r = 0; r < height; r++)
                    {
                        new Span<double>(edge + r * width, used).CopyTo(new Span<double>(c.At(i + r, j).Start, used));
                    }
                }
            }
        }

        ArrayPool<double>.Shared.Return(buffer);
    }

    /// <summary>Copies the used columns into contiguous rows as wide as a tile, padded with zeros.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static void Pack<T>(PinnedBlock source, int rows, int used, double* target)
        where T : struct, ILanes<T>
    {
        int width = TileRegisters * T.Count;
        double* row = source.Start;
        for (int k = 0; k < rows; k++, row += source.Stride, target += width)
        {
            int j = 0;
            for (; j + T.Count <= used; j += T.Count)
            {
                T.Load(row + j).Store(target + j);
            }

            for (; j < width; j++)
            {
                target[j] = j < used ? row[j] : 0;
            }
        }
    }

    /// <summary>One tile. The sum cᵢⱼ is register j of row i: locals, since an array would live in memory.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static void AddTile<T>(double sign, int depth, PinnedBlock a, int height, double* strip, PinnedBlock c)
        where T : struct, ILanes<T>
    {
        // A short tile repeats its last row of A. The caller discards those sums.
        double* a0 = a.Start;
        double* a1 = a0 + Math.Min(1, height - 1) * a.Stride;
        double* a2 = a0 + Math.Min(2, height - 1) * a.Stride;
        double* a3 = a0 + (height - 1) * a.Stride;

        T c00 = default;
        T c01 = default;
        T c02 = default;
        T c10 = default;
        T c11 = default;
        T c12 = default;
        T c20 = default;
        T c21 = default;
        T c22 = default;
        T c30 = default;
        T c31 = default;
        T c32 = default;
        for (nint k = 0; k < depth; k++, strip += TileRegisters * T.Count)
        {
            T b0 = T.Load(strip);
            T b1 = T.Load(strip + T.Count);
            T b2 = T.Load(strip + 2 * T.Count);
            var x = T.Broadcast(a0[k]);
            c00 = T.MultiplyAdd(x, b0, c00);
            c01 = T.MultiplyAdd(x, b1, c01);
            c02 = T.MultiplyAdd(x, b2, c02);
            x = T.Broadcast(a1[k]);
            c10 = T.MultiplyAdd(x, b0, c10);
            c11 = T.MultiplyAdd(x, b1, c11);
            c12 = T.MultiplyAdd(x, b2, c12);
            x = T.Broadcast(a2[k]);
            c20 = T.MultiplyAdd(x, b0, c20);
            c21 = T.MultiplyAdd(x, b1, c21);
            c22 = T.MultiplyAdd(x, b2, c22);
            x = T.Broadcast(a3[k]);
            c30 = T.MultiplyAdd(x, b0, c30);
            c31 = T.MultiplyAdd(x, b1, c31);
            c32 = T.MultiplyAdd(x, b2, c32);
        }

        var factor = T.Broadcast(sign);
        AddRow(factor, c00, c01, c02, c.Start);
        AddRow(factor, c10, c11, c12, c.Start + c.Stride);
        AddRow(factor, c20, c21, c22, c.Start + 2 * c.Stride);
        AddRow(factor, c30, c31, c32, c.Start + 3 * c.Stride);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static void AddRow<T>(T factor, T s0, T s1, T s2, double* row)
        where T : struct, ILanes<T>
    {
        T.MultiplyAdd(factor, s0, T.Load(row)).Store(row);
        T.MultiplyAdd(factor, s1, T.Load(row + T.Count)).Store(row + T.Count);
        T.MultiplyAdd(factor, s2, T.Load(row + 2 * T.Count)).Store(row + 2 * T.Count);
    }
}
