using System.Numerics.Tensors;
using PsiFde.Engine.Geometry;
using PsiFde.Engine.Jacobi;
using PsiFde.Engine.Kernels;

namespace PsiFde.Engine.Methods.Bases;

/// <summary>
/// (K φ)(t) as a row, where φ is a Legendre series of so many terms on each element. The element that holds t gives
/// its own part, and those before it give the memory.
/// </summary>
internal sealed class OperatorOnSeries(Kernel kernel, Element[] elements, int terms)
{
    private readonly IElementIntegrals integrals = kernel.OnLegendre(terms);

    public Kernel Kernel => kernel;

    /// <summary>Writes the entries of an element's own terms, at a distance from its start.</summary>
    public void Own(int element, double distance, Span<double> row)
    {
        double size = elements[element].Size;
        var values = row.Slice(element * terms, terms);
        bool isWholeDerivative = !kernel.HasMemory && kernel.Order < 0;
        if (!isWholeDerivative)
        {
            integrals.Inside(size, distance, values);
            return;
        }

        // The closed form of the integrals would be 0 · ∞ at the element's start.
        var derivative = new PolynomialOperator(
            JacobiFamily.Legendre,
            terms,
            -kernel.Order,
            caputo: true,
            right: false
        );
        derivative.Values(2 * distance / size - 1, values);
        TensorPrimitives.Multiply(values, Math.Pow(size / 2, kernel.Order), values);
    }

    /// <summary>Writes the entries of the elements before one, at a distance from its start.</summary>
    public void Memory(int element, double distance, Span<double> row)
    {
        if (!kernel.HasMemory)
        {
            return;
        }

        double gap = distance;
        for (int earlier = element - 1; earlier >= 0; earlier--)
        {
            double size = elements[earlier].Size;
            integrals.Beyond(size, gap, row.Slice(earlier * terms, terms));
            gap += size;
        }
    }
}
