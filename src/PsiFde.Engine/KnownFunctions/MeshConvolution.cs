using PsiFde.Engine.Geometry;
using PsiFde.Engine.Kernels;
using PsiFde.Engine.Numerics;

namespace PsiFde.Engine.KnownFunctions;

/// <summary>∫ k(t − r) g(r) dr over a run of elements, for one function g of a <see cref="LegendreMesh"/>.</summary>
internal sealed class MeshConvolution(LegendreMesh mesh, int function, Frame frame, Budget budget)
{
    /// <summary>
    /// Across a stretch that is this share of its distance from t, the kernel is constant to rounding.
    /// </summary>
    private const double PointMassRatio = 1e-18;

    private readonly Convolution convolution = new(
        mesh.PiecesOf(function),
        frame.Length,
        runs: frame.Segments.Length >= Convolution.FewestSegmentsToRun,
        budget
    );

    /// <summary>Over the elements from first to last, for a t at <paramref name="distance"/> into the last.</summary>
    public double Inside(Kernel kernel, int first, int last, double distance)
    {
        double before =
            first == 0 ? Before(kernel, last, distance) : convolution.Between(kernel, first, last - 1, distance);
        return convolution.Own(kernel, last, distance) + before;
    }

    /// <summary>Over the elements before one, for a t at <paramref name="gap"/> past its start.</summary>
    public double Before(Kernel kernel, int element, double gap)
    {
        if (!kernel.HasMemory || convolution.Runs(kernel))
        {
            return convolution.Before(kernel, element, gap);
        }

        var elements = mesh.Elements;
        double reach = gap;
        int first = element;
        while (first > 0 && !(elements[first - 1].Segment == 0 && elements[first - 1].End < PointMassRatio * reach))
        {
            first--;
            reach += elements[first].Size;
        }

        // r^p/Γ(p + 1) tends to a unit mass at 0 as p falls to −1.
        double rest = first == 0 ? 0 : kernel.OnPower(-1, mesh.MassUpTo(function, first - 1), reach);
        return convolution.Between(kernel, first, element - 1, gap) + rest;
    }
}
