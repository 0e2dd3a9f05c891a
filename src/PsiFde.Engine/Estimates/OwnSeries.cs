using PsiFde.Engine.Numerics;

namespace PsiFde.Engine.Estimates;

/// <summary>
/// An unknown on one element, as the reply holds it: a Legendre series through its values. Where φ jumps by J at the
/// element's start, u gains J t^μ/Γ(μ + 1), which no series holds. That power is kept apart, which halves the elements
/// that a jump costs.
/// </summary>
internal static class OwnSeries
{
    /// <summary>Fills the series of a reported unknown, and returns the coefficient of t^μ beside it.</summary>
    /// <param name="solution">The element.</param>
    /// <param name="index">The unknown, which is the monitored term of the same index.</param>
    /// <param name="order">μ.</param>
    /// <param name="before">The unknown at the end of the element before.</param>
    /// <param name="series">Receives the series.</param>
    public static double Of(in ElementSolution solution, int index, double order, Edge before, Span<double> series)
    {
        var values = solution.Values(index);
        var grid = solution.Grid;
        if (!solution.Element.IsFirst || solution.IsAtOrigin || double.IsInteger(order))
        {
            grid.Interpolate(before.Value, values, series);
            return 0;
        }

        double jump = Tails.SumAtEnd(solution.Phi(index), -1) - before.Phi;
        double coefficient = jump * Gamma.Reciprocal(order + 1);
        Span<double> rest = stackalloc double[values.Length];
        for (int i = 0; i < rest.Length; i++)
        {
            rest[i] = values[i] - coefficient * Math.Pow(solution.Element.Size * grid.Fractions[i], order);
        }

        grid.Interpolate(before.Value, rest, series);
        return coefficient;
    }
}
