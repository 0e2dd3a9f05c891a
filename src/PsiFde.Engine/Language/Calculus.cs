namespace PsiFde.Engine.Language;

/// <summary>Exact derivatives, as further expressions in the same graph.</summary>
internal static class Calculus
{
    /// <summary>∂root/∂term, for an operator on an unknown.</summary>
    public static Node Partial(this Graph g, Node root, Node term) =>
        g.Differentiate(root, leaf => leaf == term ? g.One : g.Zero, node => !node.HasUnknown);

    /// <summary>d/dx. An unknown may appear only under whole derivatives.</summary>
    public static Node ByX(this Graph g, Node root) =>
        g.Add(g.ThroughX(root), g.Multiply(g.ThroughTau(root), g.PsiSlope ?? g.One));

    /// <summary>δ = d/dψ.</summary>
    public static Node ByPsi(this Graph g, Node root) =>
        g.Add(g.Divide(g.ThroughX(root), g.PsiSlope ?? g.One), g.ThroughTau(root));

    /// <summary>An operator on an expression that holds no unknown.</summary>
    public static Node OnKnown(this Graph g, Operator op, Node argument)
    {
        if (op.Side != Side.None)
        {
            return argument.Is(0) ? argument : g.Of(new KnownTerm(argument, op));
        }

        for (int k = 0; k < op.Conditions; k++)
        {
            argument = g.ByPsi(argument);
        }

        return argument;
    }

    /// <summary>The derivative with τ held fixed.</summary>
    public static Node ThroughX(this Graph g, Node root) =>
        g.Differentiate(root, leaf => leaf.Op == Op.X ? g.One : g.Zero, node => !node.Varies);

    /// <summary>The derivative of a function or power by its first operand.</summary>
    public static Node Slope(this Graph g, Node node, Node z) =>
        node.Op switch
        {
            Op.Power => g.Multiply(node.B!, g.Power(z, g.Subtract(node.B!, g.One))),
            Op.Call => node.Function.Slope(g, z, g.Call(node.Function, z)),
            Op.MittagLeffler => g.MittagLeffler(node.B!, node.C!, z, (int)node.Value + 1),
            _ when node.Value == 0 => g.Zero,
            _ => g.Multiply(
                g.Jacobi((int)node.Value - 1, g.Add(node.B!, g.One), g.Add(node.C!, g.One), z),
                g.Multiply(g.Add(g.Add(node.B!, node.C!), g.Constant(node.Value + 1)), 0.5)
            ),
        };

    private static Node ThroughTau(this Graph g, Node root) =>
        g.Differentiate(
            root,
            leaf =>
                leaf.Payload switch
                {
                    Term term => g.Of(term with { Operator = Operator.Whole(term.Operator.Conditions + 1) }),
                    KnownTerm { Operator.Varying: not null } => throw new NoAnswerException(
                        NoAnswerException.Unsupported,
                        $"The derivative of an operator of variable order is unsupported. Give the inner operator a constant order."
                    ),
                    KnownTerm known => g.Multiply(
                        g.Of(known with { Derivatives = known.Derivatives + 1 }),
                        known.Operator.Side == Side.Right ? -1 : 1
                    ),
                    _ => leaf.Op == Op.Tau ? g.One : g.Zero,
                },
            node => !node.Varies
        );

    private static Node Differentiate(this Graph g, Node root, Func<Node, Node> leaf, Func<Node, bool> isFixed)
    {
        Dictionary<Node, Node> slopes = [];
        var zero = g.Zero;
        Node Of(Node? node) => node is null ? zero : slopes.GetValueOrDefault(node, zero);

        foreach (var node in g.Below([root], isFixed))
        {
            var (da, db, dc) = (Of(node.A), Of(node.B), Of(node.C));
            if (!isFixed(node) && (node.A is null || da != zero || db != zero || dc != zero))
            {
                slopes[node] = node.A is null ? leaf(node) : g.Rule(node, da, db, dc);
            }
        }

        return Of(root);
    }

    private static Node Rule(this Graph g, Node node, Node da, Node db, Node dc) =>
        node.Op switch
        {
            Op.Add => g.Add(da, db),
            Op.Subtract => g.Subtract(da, db),
            Op.Negate => g.Negate(da),
            Op.Multiply => g.Add(g.Multiply(da, node.B!), g.Multiply(node.A!, db)),
            Op.Chain => g.Add(g.Chain(da, node.B!), g.Chain(node.A!, db)),
            Op.Divide => g.Divide(g.Subtract(da, g.Multiply(node, db)), node.B!),
            Op.If => g.If(node.A!, db, dc),
            Op.Power when !db.Is(0) => g.Add(
                g.Chain(g.Slope(node, node.A!), da),
                g.Chain(g.Chain(g.Call(Function.Log, node.A!), node), db)
            ),
            _ when db.Is(0) && dc.Is(0) => g.Chain(g.Slope(node, node.A!), da),
            _ => throw new NoAnswerException(
                NoAnswerException.Unsupported,
                $"The derivative of ml or jacobi by one of its parameters is unsupported. Keep the variable and the unknowns in the last argument."
            ),
        };
}
