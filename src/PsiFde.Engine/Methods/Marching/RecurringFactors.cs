using PsiFde.Engine.Methods.Newton;

namespace PsiFde.Engine.Methods.Marching;

/// <summary>
/// Where an equation's slopes are constants, an element's Jacobian depends on its size alone. Sizes recur after each
/// breakpoint and along a steady oscillation, so a size that is seen twice keeps its factors.
/// </summary>
internal sealed class RecurringFactors(int rows)
{
    /// <summary>Enough for the sizes between the breakpoints of a periodic input, in under a megabyte.</summary>
    private const int MostSizes = 128;

    private readonly Dictionary<double, Jacobian?> bySize = [];

    /// <summary>The Jacobian that is kept for elements of this size, or null the first time.</summary>
    public Jacobian? For(double size)
    {
        if (bySize.TryGetValue(size, out var kept))
        {
            return kept ?? (bySize[size] = new DenseJacobian(new(rows, rows)) { IsConstant = true });
        }

        if (bySize.Count == MostSizes)
        {
            bySize.Clear();
        }

        bySize[size] = null;
        return null;
    }
}
