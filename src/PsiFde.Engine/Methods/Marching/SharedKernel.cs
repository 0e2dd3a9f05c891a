using PsiFde.Engine.Geometry;
using PsiFde.Engine.Kernels;
using PsiFde.Engine.Numerics;

namespace PsiFde.Engine.Methods.Marching;

/// <summary>What all the terms of a pass that act on their φ by one kernel have in common.</summary>
internal sealed class SharedKernel(Kernel kernel, ElementGrid grid, double horizon)
{
    private readonly Func<double, ScaledMatrix> matrixFor = kernel.OnElement(grid.Grid, grid.Count);
    private double latestSize = double.NaN;
    private (double Scale, Matrix Matrix, Matrix Transposed) latest;

    public ExponentialSum Exponentials => field ??= kernel.Exponentials(horizon);

    public (double Scale, Matrix Matrix, Matrix Transposed) OnElement(double size)
    {
        if (size != latestSize)
        {
            var (scale, matrix) = matrixFor(size);
            latest = (scale, matrix, matrix == latest.Matrix ? latest.Transposed : matrix.Transpose());
            latestSize = size;
        }

        return latest;
    }
}
