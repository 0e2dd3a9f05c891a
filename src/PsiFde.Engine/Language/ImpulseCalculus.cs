namespace PsiFde.Engine.Language;

/// <summary>
/// An expression with impulses is its pointwise part plus Σ factor · impulse, where an impulse is a call of
/// <see cref="Function.Dirac"/> or <see cref="Function.Jumps"/>. Where they lie is found later, from the landmarks.
/// </summary>
internal static class ImpulseCalculus
{
    /// <summary>The expression with 0 for each impulse that no operator acts on.</summary>
    public static Node Pointwise(this Graph g, Node root) =>
        root.HasImpulse ? g.Replace(root, g.ImpulsesIn(root).ToDictionary(impulse => impulse, _ => g.Zero)) : root;

    /// <summary>δf for a known f, with the impulses of its jumps.</summary>
    public static Node ByPsiWithImpulses(this Graph g, Node f) => g.Add(g.ByPsi(g.Pointwise(f)), g.JumpsOf(f));

    /// <summary>The same for df/dx = ψ′ δf.</summary>
    public static Node ByXWithImpulses(this Graph g, Node f) =>
        g.Add(g.ByX(g.Pointwise(f)), g.Chain(g.PsiSlope ?? g.One, g.JumpsOf(f)));

    /// <summary>The outermost impulses.</summary>
    public static List<Node> ImpulsesIn(this Graph g, Node root) =>
        g.Below([root], node => node.IsImpulse || !node.HasImpulse).FindAll(node => node.IsImpulse);

    /// <summary>
    /// The factor of each impulse, all in one sweep from the root. Where the expression is not linear in an impulse,
    /// the factor holds that impulse itself.
    /// </summary>
    public static List<(Node Impulse, Node Factor)> FactorsOfImpulses(this Graph g, Node root)
    {
        var nodes = g.Below([root], node => Equals(node.Payload, Function.Jumps) || !node.HasImpulse);
        Dictionary<Node, Node> factors = new() { [root] = g.One };
        for (int i = nodes.Count - 1; i >= 0; i--)
        {
            var node = nodes[i];
            if (!node.HasImpulse || Equals(node.Payload, Function.Jumps))
            {
                continue;
            }

            foreach (var (operand, share) in g.Shares(node, factors[node]))
            {
                factors[operand] = g.Add(factors.GetValueOrDefault(operand, g.Zero), share);
            }
        }

        return [.. nodes.Where(node => node.IsImpulse).Select(node => (node, factors[node]))];
    }

    /// <summary>
    /// The smooth terms of a sum are dropped, so that a small step on a large value keeps its precision. Anything else
    /// may jump, as atan(1/x) does without a switch.
    /// </summary>
    private static Node JumpsOf(this Graph g, Node f)
    {
        Dictionary<Node, Node> roughParts = [];
        bool IsRough(Node? node) => node is not null && roughParts.ContainsKey(node);
        Node RoughPart(Node? node) => IsRough(node) ? roughParts[node!] : g.Zero;

        foreach (var node in g.Below([f], node => !node.Varies).Where(node => node.Varies))
        {
            if (KeepsSmooth(node) && !IsRough(node.A) && !IsRough(node.B))
            {
                continue;
            }

            roughParts[node] = node switch
            {
                { Op: Op.Add or Op.Subtract or Op.Negate } => g.With(node, RoughPart(node.A), RoughPart(node.B), null),
                { Op: Op.Multiply or Op.Divide, B.IsConstant: true } => g.With(node, RoughPart(node.A), node.B, null),
                _ => node,
            };
        }

        return g.Call(Function.Jumps, RoughPart(f));
    }

    private static bool KeepsSmooth(Node node) =>
        node.Op is Op.X or Op.Tau or Op.Add or Op.Subtract or Op.Negate or Op.Multiply
        || (node.Op == Op.Table && node.Table.IsContinuous((int)node.Value))
        || node is { Op: Op.Divide, B.Varies: false }
        || node.Payload is Function { Behaviour: Behaviour.Pulse } or Function { Name: "sin" or "cos" };

    /// <summary>What each operand that holds an impulse gains of the factor of a node.</summary>
    private static IEnumerable<(Node Operand, Node Share)> Shares(this Graph g, Node node, Node factor)
    {
        if (node.A is { HasImpulse: true } a)
        {
            yield return (a, g.ShareOfFirst(node, factor));
        }

        if (node.B is { HasImpulse: true } b)
        {
            yield return (b, g.ShareOfSecond(node, factor));
        }

        if (node.C is { HasImpulse: true } c)
        {
            yield return (c, node.Op == Op.If ? g.If(node.A!, g.Zero, factor) : g.Multiply(factor, c));
        }
    }

    private static Node ShareOfFirst(this Graph g, Node node, Node factor) =>
        node.Op switch
        {
            Op.Add or Op.Subtract => factor,
            Op.Negate => g.Negate(factor),
            Op.Multiply or Op.Chain => g.Multiply(factor, node.B!),
            Op.Divide => g.Divide(factor, node.B!),
            _ => g.Multiply(factor, node.A!),
        };

    private static Node ShareOfSecond(this Graph g, Node node, Node factor) =>
        node.Op switch
        {
            Op.Add => factor,
            Op.Subtract => g.Negate(factor),
            Op.Multiply or Op.Chain => g.Multiply(factor, node.A!),
            Op.If => g.If(node.A!, factor, g.Zero),
            _ => g.Multiply(factor, node.B!),
        };
}
