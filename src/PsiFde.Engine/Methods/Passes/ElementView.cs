using PsiFde.Engine.Geometry;
using PsiFde.Engine.Methods.Newton;

namespace PsiFde.Engine.Methods.Passes;

/// <summary>One element's part of a solved system: φ's coefficients, and the watched terms at its points.</summary>
internal readonly record struct ElementView(
    Element Element,
    double[] Coefficients,
    int[] Columns,
    TermBlock[] Watched,
    int FirstPoint,
    ElementGrid Grid,
    bool HasNext = false
)
{
    public ReadOnlySpan<double> Series(int unknown) => Coefficients.AsSpan(Columns[unknown], Grid.Count);

    public ReadOnlySpan<double> NextSeries(int unknown) =>
        Coefficients.AsSpan(Columns[unknown] + Grid.Count, Grid.Count);

    public ReadOnlySpan<double> Values(int watch) => Watched[watch].Values.AsSpan(FirstPoint, Grid.Width);
}
