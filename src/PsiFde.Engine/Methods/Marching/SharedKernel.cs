using PsiFde.Engine.Geometry;
using PsiFde.Engine.Kernels;

namespace PsiFde.Engine.Methods.Marching;

/// <summary>What all the terms of a pass that act on their φ by one kernel have in common.</summary>
internal sealed class SharedKernel(Kernel kernel, ElementGrid grid, double horizon)
{
    private readonly Func<double, ScaledMatrix> matrixFor = kernel.OnElement(grid.Grid, grid.Count);
    private double latestSize = double.NaN;
    private ScaledMatrix latest;

    public ExponentialSum Exponentials => field ??= kernel.Exponentials(horizon);

    public ScaledMatrix OnElement(double size)
    {
        if (size != latestSize)
        {
            latest = matrixFor(size);
            latestSize = size;
        }

        return latest;
    }
}
