using System.Runtime.CompilerServices;

namespace PsiFde.Engine.Numerics;

/// <summary>The unit in which memory is fetched. It holds the widest register, so no aligned load spans two.</summary>
internal static unsafe class CacheLine
{
    public const int Bytes = 64;

    public const int Doubles = Bytes / sizeof(double);

    /// <summary>The start of the first whole line in a buffer, which needs <see cref="Doubles"/> to spare.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static double* Align(double* buffer) => (double*)(((nint)buffer + (Bytes - 1)) & -Bytes);

    /// <summary>
    /// Room for so many doubles, as an odd number of lines. Columns that far apart fall in different sets of the cache.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static int OddStride(int count) => ((count + (Doubles - 1)) & -Doubles) | Doubles;
}
