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
    private const int TileRows = 4,
        TileRegisters = 3,
        Depth = 128,
        BlockRows = 256,
        BlockColumns = 192;

    public static Matrix Multiply(Matrix a, Matrix b, Budget budget) => AddTo(new(a.Rows, b.Columns), a, b, budget);

    public static Matrix AddTo(Matrix c, Matrix a, Matrix b, Budget budget) =>
        Vector512.IsHardwareAccelerated ? AddTo<Lanes512>(c, a, b, budget)
        : Vector256.IsHardwareAccelerated ? AddTo<Lanes256>(c, a, b, budget)
        : AddTo<Lanes128>(c, a, b, budget);

    public static Matrix AddTo<T>(Matrix c, Matrix a, Matrix b, Budget budget)
        where T : struct, ILanes<T>
    {
        ArgumentOutOfRangeException.ThrowIfNotEqual((b.Rows, c.Rows, c.Columns), (a.Columns, a.Rows, b.Columns));
        fixed (
            double* left = a.Data,
                right = b.Data,
                target = c.Data
        )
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

    public static void Add<T>(double sign, int rows, int columns, int depth, Block a, Block b, Block c, Budget budget)
        where T : struct, ILanes<T>
    {
        int across = (columns + BlockColumns - 1) / BlockColumns,
            down = (rows + BlockRows - 1) / BlockRows;
        budget.For(across * down, (long)rows * columns * depth > 4_000_000, piece =>
        {
            int i = piece / across * BlockRows,
                j = piece % across * BlockColumns;
            for (int k = 0; k < depth; k += Depth)
            {
                AddBlock<T>(
                    sign,
                    Math.Min(BlockRows, rows - i),
                    Math.Min(BlockColumns, columns - j),
                    Math.Min(Depth, depth - k),
                    a.At(i, k),
                    b.At(k, j),
                    c.At(i, j)
                );
            }
        });
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static void AddBlock<T>(double sign, int rows, int columns, int depth, Block a, Block b, Block c)
        where T : struct, ILanes<T>
    {
        int width = TileRegisters * T.Count;
        double[] buffer = ArrayPool<double>.Shared.Rent((Depth + TileRows) * width + 8);
        fixed (double* start = buffer)
        {
            double* strip = (double*)(((nint)start + 63) & ~63),
                edge = strip + Depth * width;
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

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static void Pack<T>(Block source, int rows, int used, double* target)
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

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static void AddTile<T>(double sign, int depth, Block a, int height, double* strip, Block c)
        where T : struct, ILanes<T>
    {
        double* a0 = a.Start,
            a1 = a0 + Math.Min(1, height - 1) * a.Stride,
            a2 = a0 + Math.Min(2, height - 1) * a.Stride,
            a3 = a0 + (height - 1) * a.Stride;
        T c00 = default,
            c01 = default,
            c02 = default,
            c10 = default,
            c11 = default,
            c12 = default;
        T c20 = default,
            c21 = default,
            c22 = default,
            c30 = default,
            c31 = default,
            c32 = default;
        for (nint k = 0; k < depth; k++, strip += TileRegisters * T.Count)
        {
            T b0 = T.Load(strip),
                b1 = T.Load(strip + T.Count),
                b2 = T.Load(strip + 2 * T.Count);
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

    /// <summary>A part of a pinned matrix, from one entry on.</summary>
    internal readonly struct Block(double* start, nint stride)
    {
        public double* Start { get; } = start;

        public nint Stride { get; } = stride;

        public Block At(int row, int column) => new(Start + row * Stride + column, Stride);
    }
}
