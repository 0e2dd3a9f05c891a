namespace PsiFde.Engine.Language;

/// <summary>
/// Operators on expressions in the unknowns. They distribute over a linear combination, and a whole derivative follows
/// the chain rule. Any other expression becomes a hidden unknown.
/// </summary>
internal sealed partial class Binder
{
    private readonly Dictionary<(Node Expression, bool KeepsOrderZero), int> hiddenIndices = [];

    /// <summary>In their order as unknowns, after the declared ones. Each comes after those that it holds.</summary>
    public List<HiddenUnknown> Hidden { get; } = [];

    private int NextHiddenIndex => declared.Unknowns.Count + Hidden.Count;

    /// <summary>An operator on any expression.</summary>
    private Node Apply(Operator op, Node operand)
    {
        if (op == Operator.Identity)
        {
            return operand;
        }

        if (IsBareUnknown(operand))
        {
            return graph.Of(operand.Term with { Operator = op });
        }

        if (!operand.HasUnknown)
        {
            return graph.OnKnown(op, operand);
        }

        if (Distribute(op, operand) is { } sum)
        {
            return sum;
        }

        if (op.Side == Side.None && FollowsChainRule(operand))
        {
            return Apply(Operator.Whole(op.Conditions - 1), WithinHighestOrder(graph.ByPsi(operand)));
        }

        return graph.Of(new Term(HiddenUnknownFor(operand), op));
    }

    /// <summary>d/dx of any expression.</summary>
    private Node Prime(Node operand)
    {
        if (!operand.HasUnknown)
        {
            return graph.ByXWithImpulses(operand);
        }

        return FollowsChainRule(operand)
            ? WithinHighestOrder(graph.ByX(operand))
            : graph.Multiply(Apply(Operator.Whole(1), operand), graph.PsiSlope ?? graph.One);
    }

    /// <summary>Where k jumps in (k u′)′, it is k u′ that stays continuous. So that must be the unknown.</summary>
    private bool FollowsChainRule(Node operand) =>
        graph.TermsIn(operand).All(term => term.At is not null || TakesOperators(term)) && !graph.MayJump(operand);

    /// <summary>
    /// The operator on each part of a linear combination with constant factors, or null if it is none.
    /// </summary>
    private Node? Distribute(Operator op, Node operand)
    {
        static bool IsConstant(Node node) => !node.Varies;
        static bool IsPart(Node node) => !node.HasUnknown || !node.Varies;

        // Two known functions may each be too singular to integrate, where their difference is not.
        bool Distributes(Node node) =>
            IsPart(node) ? IsConstant(node) || (op.Order > 0 && !node.HasUnknown)
            : node.Op == Op.Term ? Composes(op, node.Term)
            : node.IsLinearStep(IsConstant);

        var nodes = graph.Below([operand], IsPart);
        if (!nodes.TrueForAll(Distributes))
        {
            return null;
        }

        Dictionary<Node, Node> images = [];
        Node ImageOf(Node node) =>
            !node.HasUnknown ? graph.OnKnown(op, node)
            : IsConstant(node) ? graph.Multiply(node, graph.OnKnown(op, graph.One))
            : images[node];

        foreach (var node in nodes.Where(node => !IsPart(node)))
        {
            images[node] = node.Op switch
            {
                Op.Term => Compose(op, node.Term),
                Op.Negate => graph.Negate(ImageOf(node.A!)),
                Op.Add => graph.Add(ImageOf(node.A!), ImageOf(node.B!)),
                Op.Subtract => graph.Subtract(ImageOf(node.A!), ImageOf(node.B!)),
                Op.Divide => graph.Divide(ImageOf(node.A!), node.B!),
                _ when IsConstant(node.A!) => graph.Multiply(node.A!, ImageOf(node.B!)),
                _ => graph.Multiply(ImageOf(node.A!), node.B!),
            };
        }

        return WithinHighestOrder(ImageOf(operand));
    }

    /// <summary>A Caputo derivative of δᵏu is that of u, k orders higher. No other pair adds its orders so.</summary>
    private bool Composes(Operator op, Term term) =>
        TakesOperators(term) && (term.Operator.Order == 0 || op == new Operator(op.Side, op.Order, Type: 1));

    private Node Compose(Operator op, Term term)
    {
        var composed = graph.Of(term with { Operator = op with { Order = op.Order + term.Operator.Order } });
        return graph.Multiply(composed, term.Operator.SignFrom(op.Side));
    }

    private Node WithinHighestOrder(Node derivative)
    {
        if (graph.TermsIn(derivative).All(term => term.Operator.Order <= Operator.HighestOrder))
        {
            return derivative;
        }

        Faults.Add(scope.Source.Path, "limit", OrderLimit);
        return Placeholder();
    }

    /// <summary>The index of the hidden unknown that equals an expression.</summary>
    /// <param name="expression">The expression.</param>
    /// <param name="keepsOrderZero">Whether it is one that no derivative may share.</param>
    private int HiddenUnknownFor(Node expression, bool keepsOrderZero = false)
    {
        if (!hiddenIndices.TryGetValue((expression, keepsOrderZero), out int index))
        {
            index = NextHiddenIndex;
            hiddenIndices[(expression, keepsOrderZero)] = index;
            var unknown = graph.Of(new Term(index, Operator.Identity));
            AddHidden(new(expression, graph.Subtract(unknown, expression), scope.Source));
        }

        return index;
    }

    private void AddHidden(HiddenUnknown hidden)
    {
        Hidden.Add(hidden);
        if (Hidden.Count > Limits.Unknowns)
        {
            Faults.Add(
                scope.Source.Path,
                "limit",
                $"Each operator on an expression in the unknowns adds an unknown, and the limit is {Limits.Unknowns} "
                    + $"(Unknowns). Combine some of them."
            );
        }
    }

    /// <summary>Whether the node is an unknown itself: under no operator, and not at a point.</summary>
    private bool IsBareUnknown(Node node) => node.Payload is Term { Operator.Order: 0 } term && TakesOperators(term);

    /// <summary>The hidden unknown of an inverse form stays of order 0, so an operator acts on a copy of it.</summary>
    private bool TakesOperators(Term term)
    {
        int hidden = term.Unknown - declared.Unknowns.Count;
        return term.IsWholeDerivative() && (hidden < 0 || Hidden[hidden].Derivative is null);
    }
}
