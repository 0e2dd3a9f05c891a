using PsiFde.Engine.Geometry;
using PsiFde.Engine.Language;
using PsiFde.Engine.Methods.Newton;
using PsiFde.Engine.Problems;
using PsiFde.Engine.Solutions;

namespace PsiFde.Engine.Methods.WholeDomain;

/// <summary>
/// Places for Newton's method to start. Each gives the nonlinear terms of a system the values to linearise at. Those of
/// the other terms do not matter.
/// </summary>
internal static class StartingValues
{
    /// <summary>
    /// Unknowns that are constant. 0 is often a singular point, and a root or logarithm may need either sign.
    /// </summary>
    private static readonly double[] Constants = [0, 1, -1];

    /// <summary>
    /// A last try gives every term this value, for equations that are singular where a derivative is 0.
    /// </summary>
    private const double Generic = 0.3;

    public static Action<NonlinearSystem> From(Approximation earlier, Position[] positions, Graph graph) =>
        system => Hold(system, term => earlier.Values(term, positions, graph));

    public static Action<NonlinearSystem> FromGuess(Problem problem, Frame frame, Position[] positions) =>
        system => Hold(system, term => Guess.Values(problem, term, frame, positions));

    public static Action<NonlinearSystem> From(double[] coefficients) => system => system.Update(coefficients);

    /// <summary>The starts that need nothing from the problem, for blocks of up to so many points.</summary>
    public static IEnumerable<Action<NonlinearSystem>> Plain(int points)
    {
        double[] Filled(double value) => [.. Enumerable.Repeat(value, Math.Max(points, 1))];

        foreach (double constant in Constants)
        {
            yield return system => Hold(system, term => Filled(term.Operator == Operator.Identity ? constant : 0));
        }

        yield return system => Hold(system, _ => Filled(Generic));
    }

    private static void Hold(NonlinearSystem system, Func<Term, double[]> valuesOf)
    {
        Array.ForEach(system.Blocks, block => Array.Clear(block.Values));
        foreach (var block in system.Parts.SelectMany(part => part.NonlinearBlocks))
        {
            double[] values = valuesOf(block.Term);
            for (int i = 0; i < block.Values.Length && i < values.Length; i++)
            {
                block.Values[i] = double.IsFinite(values[i]) ? values[i] : 0;
            }
        }
    }
}
