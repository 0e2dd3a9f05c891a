using PsiFde.Engine.Language;

namespace PsiFde.Engine.Intervals;

/// <summary>
/// Where an operation can be rough though its operands are smooth. Each such place is put as the zero of an expression,
/// or as a <see cref="Pulse"/>.
/// </summary>
internal static class Roughness
{
    /// <summary>A higher power turns the maximum of its base into a narrow peak.</summary>
    private const double HighestPlainPower = 8;

    /// <summary>Γ has no pole above 0, so its argument is held at this value there, whose sin πz is not 0.</summary>
    private const double PastPolesOfGamma = 0.5;

    /// <summary>
    /// A quick test that builds no nodes. It holds for every node that the others here say anything of.
    /// </summary>
    public static bool MayBeRough(Node node) =>
        node.Op switch
        {
            Op.Call => node.Function.Name is not ("sin" or "cos" or "sinh" or "cosh"),
            Op.Divide => !node.B!.IsConstant,
            Op.Power or Op.MittagLeffler => true,
            _ => false,
        };

    /// <summary>The expression at whose zeros a switch jumps or has a kink, or null if the node is no switch.</summary>
    public static Node? SwitchOf(Graph graph, Node node)
    {
        if (node.Payload is not Function { Behaviour: Behaviour.Switch } function)
        {
            return null;
        }

        return function == Function.Floor ? ZeroAtWholeNumbers(graph, node.A!) : node.A;
    }

    /// <summary>The expressions at whose zeros a node has a pole or a branch point, split into their factors.</summary>
    public static IEnumerable<Node> SingularitiesOf(Graph graph, Node node)
    {
        var z = node.A!;
        Node[] arguments = node switch
        {
            { Op: Op.Divide } => [node.B!],
            { Op: Op.Power } when !IsWholePower(node) => [z],
            { Payload: Function { Name: "sqrt" or "log" or "log10" } } => [z],
            { Payload: Function { Name: "log1p" } } => [graph.Add(z, graph.One)],
            { Payload: Function { Name: "asin" or "acos" } } => [graph.Subtract(z, graph.One), graph.Add(z, graph.One)],
            { Payload: Function { Name: "tan" } } => [graph.Call(Function.Named["cos"], z)],
            { Payload: Function function } when FunctionBounds.HasPolesOfGamma(function) => [PolesOfGamma(graph, z)],
            _ => [],
        };
        return Factors(graph, arguments);
    }

    /// <summary>The pulse that a node is, if any.</summary>
    public static Pulse? PulseOf(Graph graph, Node node) =>
        node switch
        {
            { Payload: Function { Behaviour: Behaviour.Pulse } } or { Op: Op.MittagLeffler } => new(node, node.A!),
            { Op: Op.Divide, B.IsConstant: false } => NearMiss(graph, node.B),
            { Op: not Op.Power } => null,
            _ when Graph.AsLine(node.A!) is not null => null,
            { B.IsConstant: false } => new(node, graph.Multiply(node.B, graph.Call(Function.Log, node.A!))),
            { B.Value: < 0 or > HighestPlainPower } => new(node, node.A!, node.B.Value),
            _ => null,
        };

    /// <summary>
    /// Where z only comes near a singularity at 0, as in √(x² + ε), the feature is as wide as that of 1/z.
    /// </summary>
    public static Pulse NearMiss(Graph graph, Node z) => new(graph.Divide(graph.One, z), z, Power: -1);

    private static bool IsWholePower(Node power) =>
        power.B is { IsConstant: true, Value: >= 0 } && double.IsInteger(power.B.Value);

    private static Node ZeroAtWholeNumbers(Graph graph, Node z) =>
        graph.Call(Function.Named["sin"], graph.Multiply(z, Math.PI));

    private static Node PolesOfGamma(Graph graph, Node z)
    {
        var past = graph.Constant(PastPolesOfGamma);
        return ZeroAtWholeNumbers(graph, graph.If(graph.Less(z, past), z, past));
    }

    /// <summary>
    /// Expressions with the same zeros in all. The double zero of (x − c)² becomes the exact one of x − c.
    /// </summary>
    private static IEnumerable<Node> Factors(Graph graph, Node[] products)
    {
        HashSet<Node> seen = [];
        Stack<Node> pending = new(products);
        while (pending.TryPop(out var node))
        {
            graph.Budget.CheckEvery(seen.Count);
            if (!seen.Add(node) || node.IsConstant || node.Payload is Function { Name: "exp" })
            {
                continue;
            }

            if (node.Op == Op.Multiply)
            {
                pending.Push(node.A!);
                pending.Push(node.B!);
            }
            else if (VanishesWithFirstOperand(node))
            {
                pending.Push(node.A!);
            }
            else
            {
                yield return node;
            }
        }
    }

    private static bool VanishesWithFirstOperand(Node node) =>
        node
            is { Op: Op.Negate }
                or { Op: Op.Divide, B.IsConstant: true }
                or { Op: Op.Power, B: { IsConstant: true, Value: > 0 } }
                or { Payload: Function { Name: "abs" or "sqrt" } };
}
