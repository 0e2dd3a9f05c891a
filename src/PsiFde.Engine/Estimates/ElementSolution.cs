using PsiFde.Engine.Geometry;

namespace PsiFde.Engine.Estimates;

/// <summary>One element's part of a solved system. It is a view of the system's arrays, and copies nothing.</summary>
/// <param name="Element">The element.</param>
/// <param name="Grid">Its points.</param>
/// <param name="Coefficients">All the system's coefficients.</param>
/// <param name="Columns">Where each unknown's series on this element starts among them.</param>
/// <param name="TermValues">Each monitored term at all the system's points.</param>
/// <param name="FirstPoint">Where this element's points start among those.</param>
internal readonly record struct ElementSolution(
    Element Element,
    ElementGrid Grid,
    double[] Coefficients,
    int[] Columns,
    double[][] TermValues,
    int FirstPoint
)
{
    /// <summary>Whether the element starts where the operators do.</summary>
    public bool IsAtOrigin => Element.IsAtOrigin;

    /// <summary>The Legendre series of an unknown's highest derivative.</summary>
    public ReadOnlySpan<double> Phi(int unknown) => Phi(unknown, Coefficients);

    /// <summary>The same part of another vector of the system.</summary>
    public ReadOnlySpan<double> Phi(int unknown, double[] vector) => vector.AsSpan(Columns[unknown], Grid.Count);

    /// <summary>A monitored term at the element's points.</summary>
    public ReadOnlySpan<double> Values(int term) => TermValues[term].AsSpan(FirstPoint, Grid.Width);
}
