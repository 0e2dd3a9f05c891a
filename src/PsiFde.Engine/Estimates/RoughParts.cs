using PsiFde.Engine.Intervals;
using PsiFde.Engine.Language;
using PsiFde.Engine.Problems;

namespace PsiFde.Engine.Estimates;

/// <summary>An expression whose change of sign is a feature. It has a sign only beyond the margin.</summary>
internal readonly record struct Threshold(Node Argument, double Margin)
{
    public bool MayBeCrossedIn(Interval range) => range.Low < -Margin && range.High > Margin;
}

/// <summary>The places at which the equations and events can be rough in the unknowns.</summary>
/// <param name="Thresholds">The switches, singularities and fronts.</param>
/// <param name="Pulses">The smooth functions that can make a narrow feature.</param>
/// <param name="Denominators">The arguments of those thresholds that may be poles.</param>
internal sealed record RoughParts(Threshold[] Thresholds, Pulse[] Pulses, Node[] Denominators)
{
    /// <summary>The thresholds' arguments, then the pulses' arguments, then their shapes.</summary>
    public Node[] Roots =>
        [
            .. Thresholds.Select(threshold => threshold.Argument),
            .. Pulses.Select(pulse => pulse.Argument),
            .. Pulses.Select(pulse => pulse.Shape),
        ];

    /// <summary>Those of some <paramref name="relations"/> of a problem.</summary>
    public static RoughParts Of(Problem problem, IEnumerable<Relation> relations)
    {
        var graph = problem.Graph;
        var nodes = graph.Below([.. relations.Select(relation => relation.Node)], node => !node.HasUnknown);
        List<Threshold> thresholds = [];
        List<Pulse> pulses = [];
        List<Node> denominators = [];
        foreach (var node in nodes.Where(node => node.HasUnknown && Roughness.MayBeRough(node)))
        {
            if (Roughness.SwitchOf(graph, node) is { } argument)
            {
                thresholds.Add(new(argument, 0));
            }

            foreach (var factor in Roughness.SingularitiesOf(graph, node))
            {
                thresholds.Add(new(factor, 0));
                denominators.Add(factor);
                pulses.Add(Roughness.NearMiss(graph, factor));
            }

            if (Roughness.PulseOf(graph, node) is { } pulse)
            {
                pulses.Add(pulse);
            }
        }

        // Two fronts, such as those of tanh, make a window as two switches do.
        var fronts = pulses.Where(pulse => !pulse.IsPower);
        thresholds.AddRange(fronts.Select(pulse => new Threshold(pulse.Argument, Pulse.TameChange)));
        return new(
            [.. thresholds.Distinct().Where(threshold => CanFollow(problem, threshold.Argument))],
            [.. pulses.Distinct().Where(pulse => pulse.Argument.HasUnknown && CanFollow(problem, pulse.Shape))],
            [.. denominators.Distinct().Where(denominator => CanFollow(problem, denominator))]
        );
    }

    /// <summary>Whether an equation divides by an expression in the unknowns.</summary>
    public static bool DividesByUnknowns(Problem problem) =>
        problem
            .Graph.Below([.. problem.Equations.Select(equation => equation.Node)], node => !node.HasUnknown)
            .Exists(node => node is { Op: Op.Divide, B.HasUnknown: true });

    /// <summary>Whether a node depends on unknowns, and only through terms that an element has the values of.</summary>
    private static bool CanFollow(Problem problem, Node node)
    {
        bool IsOnElement(Term term) =>
            term is { At: null, Operator.Varying: null } && term.Operator.Order <= problem.Unknowns[term.Unknown].Order;

        var parts = problem.Graph.Below([node], part => !part.HasUnknown);
        return node.HasUnknown && parts.TrueForAll(part => part.Op != Op.Term || IsOnElement(part.Term));
    }
}
