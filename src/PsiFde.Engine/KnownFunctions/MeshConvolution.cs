using PsiFde.Engine.Kernels;
using PsiFde.Engine.Numerics;

namespace PsiFde.Engine.KnownFunctions;

/// <summary>
/// ∫ k(t − r) g(r) dr over a run of elements, for a function g of a <see cref="LegendreMesh"/>. On each element it is
/// Σ cₖ (K Pₖ)(t).
/// </summary>
internal sealed class MeshConvolution(LegendreMesh mesh)
{
    /// <summary>A variable order would otherwise keep a table for every point.</summary>
    private const int MostTables = 16;

    /// <summary>
    /// Across a stretch that is this share of its distance from t, the kernel is constant to rounding.
    /// </summary>
    private const double PointMassRatio = 1e-18;

    private readonly Dictionary<Kernel, IElementIntegrals> tables = [];
    private readonly double[] row = new double[mesh.Terms];

    /// <summary>Over the elements from first to last, for a t at <paramref name="distance"/> into the last.</summary>
    public double Inside(Kernel kernel, int function, int first, int last, double distance)
    {
        TableOf(kernel).Inside(mesh.Elements[last].Size, distance, row);
        double local = Vectors.Dot(row, mesh.Series(function, last));
        return local + Beyond(kernel, function, first, last - 1, distance);
    }

    /// <summary>Over the elements from first to last, for a t at <paramref name="gap"/> past the last.</summary>
    public double Beyond(Kernel kernel, int function, int first, int last, double gap)
    {
        if (!kernel.HasMemory)
        {
            return 0;
        }

        var table = TableOf(kernel);
        var elements = mesh.Elements;
        double sum = 0;
        for (int j = last; j >= first; j--)
        {
            var element = elements[j];
            bool restIsPointMass = first == 0 && element.Segment == 0 && element.End < PointMassRatio * gap;
            if (restIsPointMass)
            {
                // r^p/Γ(p + 1) tends to a unit mass at 0 as p falls to −1.
                return sum + kernel.OnPower(-1, mesh.MassUpTo(function, j), gap);
            }

            table.Beyond(element.Size, gap, row);
            sum += Vectors.Dot(row, mesh.Series(function, j));
            gap += element.Size;
        }

        return sum;
    }

    private IElementIntegrals TableOf(Kernel kernel)
    {
        if (tables.TryGetValue(kernel, out var table))
        {
            return table;
        }

        if (tables.Count > MostTables)
        {
            tables.Clear();
        }

        table = kernel.OnLegendre(mesh.Terms);
        tables[kernel] = table;
        return table;
    }
}
