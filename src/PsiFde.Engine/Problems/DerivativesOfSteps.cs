using PsiFde.Engine.KnownFunctions;
using PsiFde.Engine.Language;

namespace PsiFde.Engine.Problems;

/// <summary>
/// A fractional derivative of order ν takes a jump of f⁽ᵏ⁾ to (t − c)^(k−ν), and an impulse, for which k = −1,
/// likewise. That is not integrable for k − ν below −1, and no φ can balance it.
/// </summary>
internal static class DerivativesOfSteps
{
    /// <summary>Equations with no operator on an unknown hold point by point, and integrate nothing.</summary>
    public static void RequireIntegrable(Problem problem)
    {
        bool isPointwise = Array.TrueForAll(problem.EquationTerms, term => term.Operator == Operator.Identity);
        foreach (var equation in isPointwise ? [] : problem.Equations)
        {
            RequireIntegrable(problem.Graph, equation, problem.KnownOperators);
        }
    }

    private static void RequireIntegrable(Graph graph, Relation equation, KnownOperators known)
    {
        var knownParts = graph.Below([equation.Node], node => !node.HasUnknown).Where(node => !node.HasUnknown);
        foreach (var part in knownParts.Where(node => node.Varies))
        {
            var terms = graph.Below([part]).Select(node => node.Payload).OfType<KnownTerm>();
            foreach (int anchor in terms.SelectMany(term => TooSingular(graph, term, known.Spikes)))
            {
                // A factor that vanishes there may tame it.
                var (before, after) = known.Spikes.Limits.Of(part, anchor);
                if (!double.IsFinite(before.Limit) || !double.IsFinite(after.Limit))
                {
                    throw Spike.Refusal(Flaw.NotIntegrable, known.Spikes.Limits[anchor].X, equation.Source.Path);
                }
            }
        }
    }

    /// <summary>The anchors past which an operator on a known function is not integrable.</summary>
    private static List<int> TooSingular(Graph graph, KnownTerm term, SpikeFinder finder)
    {
        var op = term.Operator;
        double order = op.Order + term.Derivatives;
        if (order <= 0 || double.IsInteger(order) || term.At is not null || op.Varying is not null)
        {
            return [];
        }

        var masses = finder.MassesIn(term.Argument, op.Side);
        List<int> anchors = [.. masses.Keys.Where(anchor => masses[anchor] != 0)];
        var seen = Enumerable.Range(op.Side == Side.Right ? 1 : 0, finder.Limits.Last);
        var derivative = graph.Pointwise(term.Argument);
        for (int k = 0; k - order < -1; k++)
        {
            anchors.AddRange(seen.Where(anchor => finder.Steps.JumpOf(derivative, anchor) != 0));
            derivative = graph.ByPsi(derivative);
        }

        return anchors;
    }
}
