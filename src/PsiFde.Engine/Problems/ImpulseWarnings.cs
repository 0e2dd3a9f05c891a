using PsiFde.Engine.KnownFunctions;
using PsiFde.Engine.Language;

namespace PsiFde.Engine.Problems;

/// <summary>Says which impulses and jumps do not count: the first of each kind in each field.</summary>
internal sealed class ImpulseWarnings(CommonFields common, KnownOperators known)
{
    private readonly HashSet<(string Subject, string Kind)> said = [];
    private EndSteps? comparisons;

    private Graph Graph => common.Graph;

    private SpikeFinder Finder => known.Spikes;

    private EndSteps Comparisons =>
        comparisons ??= new(Graph, Finder.Limits, Finder.Zeros, [Function.Positive, Function.NotNegative]);

    public void Meaningless(Source source, double x) =>
        LeftOut(
            source.Path,
            x,
            "It is the derivative of a step, and is not linear or has a factor that jumps with it, "
                + "so it keeps its pointwise value. To make an unknown jump there, use events."
        );

    public void NotInValues(string subject, double x) =>
        LeftOut(subject, x, "Values at points cannot show it. To see its weight, take an integral of it.");

    public void OnFarEnd(Source source, double x) =>
        LeftOut(
            source.Path,
            x,
            "It lies on the far end, where the conditions hold before it. Put its weight into the condition there."
        );

    /// <summary>For an expression of which only values are reported or read.</summary>
    public void CheckValues(Relation relation)
    {
        if (relation.Written.HasImpulse && Finder.In(relation.Written) is [var first, ..])
        {
            NotInValues(relation.Source.Path, Finder.Limits[first.Anchor].X);
        }
    }

    /// <summary>Looks at what the operators and derivatives on known functions act on, at any depth.</summary>
    /// <param name="relation">Any expression.</param>
    /// <param name="origin">The end that whole derivatives start from.</param>
    public void CheckOperands(Relation relation, Side origin)
    {
        HashSet<Node> seen = [];
        var pending = new Stack<Node>([relation.Written]);
        while (pending.TryPop(out var root))
        {
            foreach (var part in Graph.Below([root]))
            {
                if (part.Payload is KnownTerm term && seen.Add(part))
                {
                    CheckOperator(relation.Source, term);
                    pending.Push(term.Argument);
                }
                else if (Equals(part.Payload, Function.Jumps))
                {
                    CheckComparisons(relation.Source, part.A!, derivatives: 1, origin);
                }
            }
        }
    }

    private void CheckOperator(Source source, KnownTerm term)
    {
        // What would be refused during the solve is refused now, while its field is known.
        var op = term.Operator;
        Finder.MassesIn(term.Argument, op.Side, source.Path);
        if (term.Argument.HasImpulse && Finder.In(term.Argument, op.Side).Find(each => each.IsLeftOut) is { } spike)
        {
            Meaningless(source, Finder.Limits[spike.Anchor].X);
        }

        if (op.Type > 0)
        {
            CheckComparisons(source, term.Argument, op.IsCaputo ? op.Conditions : 0, op.Side);
        }
    }

    /// <summary>Whether a comparison makes f jump at the origin, or one of its first few derivatives.</summary>
    private void CheckComparisons(Source source, Node f, int derivatives, Side origin)
    {
        int end = Finder.Limits.OriginOf(origin);
        var derivative = Graph.Pointwise(f);
        for (int k = 0; k < derivatives && Comparisons.Without(derivative, end) != derivative; k++)
        {
            if (Comparisons.JumpOf(derivative, end) != 0 && said.Add((source.Path, nameof(Comparisons))))
            {
                double x = Finder.Limits[end].X;
                Warn(
                    $"{source.Path}: a comparison switches at the start, {common.Declared.Variable} = {x:G7}, and the "
                        + $"derivative does not see that jump. For a step that counts there, use heaviside.",
                    x
                );
            }

            derivative = Graph.ByPsi(derivative);
        }
    }

    private void LeftOut(string subject, double x, string reason)
    {
        if (said.Add((subject, reason)))
        {
            Warn($"{subject}: the impulse at {common.Declared.Variable} = {x:G7} was left out. {reason}", x);
        }
    }

    private void Warn(Message message, double x) => common.Warnings.Add(Warning.Of("suspicious", message, x));
}
