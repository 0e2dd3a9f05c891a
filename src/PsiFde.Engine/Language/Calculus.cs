namespace PsiFde.Engine.Language;

/// <summary>
/// Exact derivatives, as further expressions in the same graph. An expression holds the variable both as x and as
/// τ = ψ(x) − ψ(a), so d/dx = ∂/∂x + ψ′ ∂/∂τ.
/// </summary>
internal static class Calculus
{
    /// <summary>∂root/∂term, for an operator on an unknown.</summary>
    public static Node Partial(this Graph g, Node root, Node term) =>
        g.Differentiate(root, leaf => leaf == term ? g.One : g.Zero, isFixed: node => !node.HasUnknown);

    /// <summary>d/dx. An unknown may appear only under whole derivatives.</summary>
    public static Node ByX(this Graph g, Node root)
    {
        var throughX = g.ThroughX(root);
        var throughTau = g.Multiply(g.ThroughTau(root), g.PsiSlope ?? g.One);
        return g.Add(throughX, throughTau);
    }

    /// <summary>δ = d/dψ.</summary>
    public static Node ByPsi(this Graph g, Node root)
    {
        var throughX = g.Divide(g.ThroughX(root), g.PsiSlope ?? g.One);
        var throughTau = g.ThroughTau(root);
        return g.Add(throughX, throughTau);
    }

    /// <summary>
    /// An operator on an expression that holds no unknown. A whole derivative is written out, with its impulses.
    /// </summary>
    public static Node OnKnown(this Graph g, Operator op, Node argument)
    {
        if (op.Side != Side.None)
        {
            return argument.Is(0) ? argument : g.Of(new KnownTerm(argument, op));
        }

        var derivative = argument;
        for (int k = 0; k < op.Conditions; k++)
        {
            derivative = g.ByPsiWithImpulses(derivative);
        }

        return derivative;
    }

    /// <summary>∂/∂x, with τ held fixed.</summary>
    public static Node ThroughX(this Graph g, Node root) =>
        g.Differentiate(root, leaf => g.LeafByX(leaf), isFixed: node => !node.Varies);

    /// <summary>The derivative of a function or power by its first operand, at <paramref name="z"/>.</summary>
    public static Node Slope(this Graph g, Node node, Node z) =>
        node.Op switch
        {
            Op.Power => g.PowerSlope(z, node.B!),
            Op.Call => node.Function.Slope(g, z, g.Call(node.Function, z)),
            Op.MittagLeffler => g.MittagLeffler(node.B!, node.C!, z, derivative: (int)node.Value + 1),
            _ => g.JacobiSlope((int)node.Value, node.B!, node.C!, z),
        };

    /// <summary>p z^(p−1).</summary>
    private static Node PowerSlope(this Graph g, Node z, Node exponent)
    {
        var lowered = g.Power(z, g.Subtract(exponent, g.One));
        return g.Multiply(exponent, lowered);
    }

    /// <summary>The slope of Pₙ^(α,β) is (α + β + n + 1)/2 times Pₙ₋₁^(α+1,β+1).</summary>
    private static Node JacobiSlope(this Graph g, int degree, Node alpha, Node beta, Node z)
    {
        if (degree == 0)
        {
            return g.Zero;
        }

        var lowered = g.Jacobi(degree - 1, g.Add(alpha, g.One), g.Add(beta, g.One), z);
        var sum = g.Add(g.Add(alpha, beta), g.Constant(degree + 1.0));
        return g.Multiply(lowered, g.Multiply(sum, 0.5));
    }

    /// <summary>∂/∂τ, with x held fixed. Unknowns and operators count as functions of τ.</summary>
    private static Node ThroughTau(this Graph g, Node root) =>
        g.Differentiate(root, leaf => g.LeafByTau(leaf), isFixed: node => !node.Varies);

    private static Node LeafByX(this Graph g, Node leaf) =>
        leaf.Op switch
        {
            Op.X => g.One,
            Op.Table => g.Of(leaf.Table, (int)leaf.Value + 1),
            _ => g.Zero,
        };

    private static Node LeafByTau(this Graph g, Node leaf) =>
        leaf.Op switch
        {
            Op.Tau => g.One,
            Op.Term => g.TermByTau(leaf.Term),
            Op.Known => g.KnownByTau(leaf.Known),
            _ => g.Zero,
        };

    /// <summary>δ δᵏu = δᵏ⁺¹u.</summary>
    private static Node TermByTau(this Graph g, Term term)
    {
        var higher = Operator.Whole(term.Operator.Conditions + 1);
        return g.Multiply(g.Of(term with { Operator = higher }), term.Moved?.Pace ?? g.One);
    }

    private static Node KnownByTau(this Graph g, KnownTerm known)
    {
        if (known.Operator.Varying is not null)
        {
            throw new NoAnswerException(
                NoAnswerException.Unsupported,
                $"The derivative of an operator of variable order is unsupported. "
                    + $"Give the inner operator a constant order."
            );
        }

        // The distance from b falls as τ rises.
        var raised = g.Of(known with { Derivatives = known.Derivatives + 1 });
        var byDistance = g.Subtract(raised, g.Multiply(g.Of(known), known.Operator.Tempering));
        double sign = known.Operator.Side == Side.Right ? -1 : 1;
        return g.Multiply(byDistance, sign);
    }

    /// <summary>Forward differentiation: the slopes of the leaves are carried up to the root.</summary>
    /// <param name="g">The graph.</param>
    /// <param name="root">The expression to differentiate.</param>
    /// <param name="slopeOfLeaf">The slope of a leaf that is not fixed.</param>
    /// <param name="isFixed">Whether a node is known to have the slope 0, so that it need not be entered.</param>
    private static Node Differentiate(this Graph g, Node root, Func<Node, Node> slopeOfLeaf, Func<Node, bool> isFixed)
    {
        Dictionary<Node, Node> slopes = [];
        var zero = g.Zero;
        Node SlopeOf(Node? node) => node is null ? zero : slopes.GetValueOrDefault(node, zero);

        foreach (var node in g.Below([root], isFixed))
        {
            if (isFixed(node))
            {
                continue;
            }

            if (node.IsLeaf)
            {
                slopes[node] = slopeOfLeaf(node);
                continue;
            }

            var da = SlopeOf(node.A);
            var db = SlopeOf(node.B);
            var dc = SlopeOf(node.C);
            if (da != zero || db != zero || dc != zero)
            {
                slopes[node] = g.Rule(node, da, db, dc);
            }
        }

        return SlopeOf(root);
    }

    /// <summary>The slope of a node, from the slopes of its operands A, B and C.</summary>
    public static Node Rule(this Graph g, Node node, Node da, Node db, Node dc) =>
        node.Op switch
        {
            Op.Add => g.Add(da, db),
            Op.Subtract => g.Subtract(da, db),
            Op.Negate => g.Negate(da),
            Op.Multiply => g.Add(g.Multiply(da, node.B!), g.Multiply(node.A!, db)),
            Op.Chain => g.Add(g.Chain(da, node.B!), g.Chain(node.A!, db)),
            Op.Divide => g.Divide(g.Subtract(da, g.Multiply(node, db)), node.B!),
            Op.If => g.If(node.A!, db, dc),
            Op.Power when !db.Is(0) => g.VaryingExponentRule(node, da, db),
            _ => g.ChainRule(node, da, db, dc),
        };

    /// <summary>d(a^b) = b a^(b−1) da + log(a) a^b db.</summary>
    private static Node VaryingExponentRule(this Graph g, Node power, Node da, Node db)
    {
        var throughBase = g.Chain(g.Slope(power, power.A!), da);

        // As a chain, log(a) a^b is 0 where a^b is, although log 0 is infinite.
        var byExponent = g.Chain(g.Call(Function.Log, power.A!), power);
        var throughExponent = g.Chain(byExponent, db);
        return g.Add(throughBase, throughExponent);
    }

    /// <summary>d f(a) = f′(a) da, for a function whose parameters B and C are fixed.</summary>
    private static Node ChainRule(this Graph g, Node node, Node da, Node db, Node dc)
    {
        if (!db.Is(0) || !dc.Is(0))
        {
            throw new NoAnswerException(
                NoAnswerException.Unsupported,
                $"The derivative of ml or jacobi by one of its parameters is unsupported. "
                    + $"Keep the variable and the unknowns in the last argument."
            );
        }

        return g.Chain(g.Slope(node, node.A!), da);
    }
}
