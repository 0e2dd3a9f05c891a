namespace PsiFde.Engine.Numerics;

/// <summary>A part of a pinned matrix, from one entry on. Its rows start <paramref name="stride"/> apart.</summary>
internal readonly unsafe struct PinnedBlock(double* start, nint stride)
{
    public double* Start { get; } = start;

    public nint Stride { get; } = stride;

    public PinnedBlock At(int row, int column) => new(Start + row * Stride + column, Stride);
}
