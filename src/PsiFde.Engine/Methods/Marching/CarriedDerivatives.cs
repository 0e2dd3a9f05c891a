using PsiFde.Engine.Geometry;
using PsiFde.Engine.Language;
using PsiFde.Engine.Numerics;
using PsiFde.Engine.Problems;
using PsiFde.Engine.Solutions;

namespace PsiFde.Engine.Methods.Marching;

/// <summary>
/// The whole derivatives D₀, …, Dₙ₋₁ of an unknown's start terms and resets at the current t, so that they add
/// Σ Dⱼ d^(j−λ)/(j − λ)! to a derivative of whole order λ at a distance d further on. Under a whole order they hold the
/// integrals of φ too. The unknown is then never a difference of large numbers, and keeps its relative precision.
/// </summary>
internal sealed class CarriedDerivatives
{
    private readonly double[] derivatives;
    private readonly bool holdsPhi;

    /// <summary>For each j, I^(n−j) of the Legendre polynomials at the end of an element of size 1.</summary>
    private readonly double[][] integralsAtEnd;

    /// <summary>An unknown under rl or hilfer has start terms of other powers, and carries nothing.</summary>
    public CarriedDerivatives(Unknown unknown, double[] startCoefficients, ElementGrid grid)
    {
        derivatives = unknown.HighestDerivative.IsCaputo ? [.. startCoefficients] : [];
        holdsPhi = HoldsPhi(unknown);
        integralsAtEnd = new double[holdsPhi ? derivatives.Length : 0][];
        for (int j = 0; j < integralsAtEnd.Length; j++)
        {
            var kernel = Operator.Whole(j).Kernel.AfterIntegral(unknown.Order);
            integralsAtEnd[j] = kernel.OnElement(grid.Grid, grid.Count)(1).Matrix.Row(grid.Width - 1).ToArray();
        }
    }

    /// <summary>Whether an operator's start terms are among those carried.</summary>
    public static bool Serves(Unknown unknown, Operator op) =>
        unknown.HighestDerivative.IsCaputo && op.Side == Side.None;

    public static bool HoldsPhi(Unknown unknown) => unknown.HighestDerivative.Side == Side.None;

    /// <summary>The derivative of whole order λ, at a distance further on.</summary>
    public double At(int order, double distance)
    {
        double sum = 0;
        for (int j = derivatives.Length - 1; j >= order; j--)
        {
            sum = derivatives[j] + sum * distance / (j - order + 1);
        }

        return sum;
    }

    public void Add(Jump jump)
    {
        if ((jump.IsReset || holdsPhi) && jump.Power >= 0)
        {
            derivatives[(int)jump.Power] += jump.Coefficient;
        }
    }

    /// <summary>Moves t past an element on which φ has this Legendre series, times <paramref name="factor"/>.</summary>
    public void Append(double size, ReadOnlySpan<double> phi, double factor)
    {
        // From the lowest up, since each needs the old values of those above it.
        for (int j = 0; j < derivatives.Length; j++)
        {
            derivatives[j] = At(j, size);
            if (holdsPhi)
            {
                derivatives[j] += factor * Math.Pow(size, derivatives.Length - j) * Vectors.Dot(integralsAtEnd[j], phi);
            }
        }
    }
}
