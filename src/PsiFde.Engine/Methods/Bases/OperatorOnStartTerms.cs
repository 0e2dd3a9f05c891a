using PsiFde.Engine.Kernels;
using PsiFde.Engine.Language;
using PsiFde.Engine.Numerics;

namespace PsiFde.Engine.Methods.Bases;

/// <summary>
/// An operator on start terms t^p/Γ(p + 1), where t is the distance from an origin. It sends some to zero, and acts
/// on the others as ± its kernel, with a result that goes like t^(p+ν) near the origin.
/// </summary>
internal sealed class OperatorOnStartTerms
{
    private readonly Kernel kernel;
    private readonly double[] powers;

    /// <summary>For each term, the sign, or 0 if the operator sends it to zero.</summary>
    private readonly double[] multiples;

    public OperatorOnStartTerms(Operator op, double[] powers, Side origin)
    {
        kernel = op.Kernel;
        this.powers = powers;
        multiples = new double[powers.Length];
        IsBounded = true;
        for (int k = 0; k < powers.Length; k++)
        {
            bool sentToZero = op.FactorOnPower(powers[k]) == 0;
            if (!sentToZero)
            {
                multiples[k] = op.SignFrom(origin);
                IsBounded &= Floating.SnapToWhole(powers[k] + kernel.Order) >= 0;
            }
        }
    }

    /// <summary>Whether every result is bounded at the origin.</summary>
    public bool IsBounded { get; }

    /// <summary>Writes the result for each term to the start of the row.</summary>
    public void Values(double distance, Span<double> row)
    {
        for (int k = 0; k < powers.Length; k++)
        {
            row[k] = kernel.OnPower(powers[k], multiples[k], distance);
        }
    }

    /// <summary>The same, but where a result is unbounded the row is left as it is.</summary>
    public void BoundedValues(double distance, Span<double> row)
    {
        if (distance > 0 || IsBounded)
        {
            Values(distance, row);
        }
    }
}
