namespace PsiFde.Engine.Kernels;

/// <summary>A function as a Legendre series on each of a run of elements, and a mass at the start of each.</summary>
/// <param name="Sizes">The sizes of the elements.</param>
/// <param name="Terms">The length of each series, which may be 0.</param>
/// <param name="Coefficients">The series, one after another.</param>
internal sealed record Pieces(double[] Sizes, int Terms, ReadOnlyMemory<double> Coefficients)
{
    /// <summary>Empty if there are none.</summary>
    public double[] Masses { get; init; } = [];

    public static Pieces OfMasses(double[] sizes, double[] masses) => new(sizes, 0, default) { Masses = masses };

    public ReadOnlySpan<double> Series(int element) => Coefficients.Span.Slice(element * Terms, Terms);

    public double Mass(int element) => Masses.Length == 0 ? 0 : Masses[element];
}
