using PsiFde.Engine.Language;

namespace PsiFde.Engine.KnownFunctions;

/// <summary>
/// The steps that lie on an end of the domain. A function jumps there by f − f₀, where f₀ is f with each such step at
/// the value that it has outside the domain, and without the impulses there.
/// </summary>
/// <param name="graph">Holds the functions.</param>
/// <param name="limits">Numbers the ends.</param>
/// <param name="zeros">Tells which steps lie on an end.</param>
/// <param name="counted">The functions whose jump at an end counts.</param>
internal sealed class EndSteps(Graph graph, AnchorLimits limits, Zeros zeros, Function[] counted)
{
    private readonly Dictionary<(Node Function, int End), Node> results = [];

    /// <summary>f₀ for an end. It is f itself if nothing in f jumps there.</summary>
    public Node Without(Node f, int end)
    {
        if (results.TryGetValue((f, end), out var result))
        {
            return result;
        }

        Dictionary<Node, Node> replacements = [];
        foreach (var part in graph.Below([f], node => !node.Varies))
        {
            if (part.Varies && Outside(part, end) is var outside && outside != part)
            {
                replacements[part] = outside;
            }
        }

        result = replacements.Count == 0 ? f : graph.Replace(f, replacements);
        results[(f, end)] = result;
        return result;
    }

    /// <summary>The jump of f at an anchor, as x rises. It is infinite if f is unbounded at a breakpoint.</summary>
    public double JumpOf(Node f, int anchor)
    {
        if (!limits.IsEnd(anchor))
        {
            var (before, after) = limits.Of(f, anchor);
            return Approach.Jump(before, after);
        }

        var outside = Without(f, anchor);
        if (outside == f)
        {
            return 0;
        }

        var gain = limits.Of(graph.Subtract(f, outside), anchor).After;
        double jump = gain.Vanishes || double.IsNaN(gain.Limit) ? 0 : gain.Limit;
        return anchor == 0 ? jump : -jump;
    }

    private Node Outside(Node part, int end)
    {
        if (part.Payload is KnownTerm known && limits.OriginOf(known.Operator.Side) == end)
        {
            var argument = Without(known.Argument, end);
            return argument.Is(0) ? argument : graph.Of(known with { Argument = argument });
        }

        bool isCounted = part is { Op: Op.Call, HasUnknown: false } && counted.Contains(part.Function);
        if (!isCounted || zeros.At(part.A!, end) is not { } zero)
        {
            return part;
        }

        double outward = end == 0 ? -zero.Slope : zero.Slope;
        return graph.Constant(part.Function.Of(outward));
    }
}
