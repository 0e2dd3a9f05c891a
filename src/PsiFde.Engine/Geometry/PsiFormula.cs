using PsiFde.Engine.Language;

namespace PsiFde.Engine.Geometry;

/// <summary>ψ and ψ′ as expressions in x.</summary>
internal sealed class PsiFormula(Graph graph, Node psi, Node slope)
{
    private readonly Dictionary<double, PsiIncrement> increments = [];

    /// <summary>b − a, which says what a short step is. The map sets it.</summary>
    public double Width { get; set; } = 1;

    /// <summary>The increment of ψ from the point c, which is built once for each c.</summary>
    public PsiIncrement From(double c)
    {
        if (!increments.TryGetValue(c, out var increment))
        {
            increment = new(graph, psi, slope, c, Width);
            increments[c] = increment;
        }

        return increment;
    }
}
