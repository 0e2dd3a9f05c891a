using PsiFde.Engine.Methods.Bases;
using PsiFde.Engine.Problems;

namespace PsiFde.Engine.Methods.Passes;

/// <summary>Whether u = start terms + I^μ φ is a solution at all, where φ grows like t^q toward the origin.</summary>
internal static class Integrability
{
    /// <summary>φ is integrable for q above −1. The exponent is read from the mesh to about four digits.</summary>
    private const double LeastExponent = -0.9999;

    /// <summary>I^μ φ is unbounded for q + μ below 0, with this margin for powers that have not set in.</summary>
    private const double LeastExponentOfIntegral = -0.02;

    /// <summary>
    /// It must also be this many times the solution's size on the first element, to be more than noise.
    /// </summary>
    private const double LeastExcess = 3;

    /// <summary>
    /// <paramref name="scale"/> is the unknown's size, and <paramref name="firstSize"/> the first element's.
    /// </summary>
    public static bool Holds(
        Unknown unknown,
        IntegratedBasis basis,
        double[] coefficients,
        double firstSize,
        double scale,
        bool startIsUnresolved,
        bool startsWithStep
    )
    {
        if (basis.StartExponent(coefficients) is not { } exponent)
        {
            return true;
        }

        if (exponent <= LeastExponent && startIsUnresolved)
        {
            return false;
        }

        // Under a Caputo derivative u must also tend to its start value, which it cannot if I^μ φ is unbounded.
        // Before a step on the origin it has that value, and the step may then throw it anywhere.
        bool needsStartValue = !startsWithStep && unknown is { HighestDerivative.IsCaputo: true, Order: > 0 };
        bool unbounded = exponent + unknown.Order < LeastExponentOfIntegral;
        double integral = Math.Abs(coefficients[basis.Powers.Length]) * Math.Pow(firstSize, unknown.Order);
        bool large = integral > LeastExcess * Math.Max(scale, Math.Abs(coefficients[0]));
        return !(needsStartValue && unbounded && large);
    }
}
