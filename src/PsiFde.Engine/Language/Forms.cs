namespace PsiFde.Engine.Language;

/// <summary>What the form of an expression shows, with no values.</summary>
internal static class Forms
{
    /// <summary>The terms that an expression holds, each once.</summary>
    public static IEnumerable<Term> TermsIn(this Graph g, Node root) =>
        g.Below([root], node => !node.HasUnknown).Where(node => node.Op == Op.Term).Select(node => node.Term);

    /// <summary>Whether a term is δᵏu at the running point, where k may be 0.</summary>
    public static bool IsWholeDerivative(this Term term) =>
        term == new Term(term.Unknown, Operator.Whole(term.Operator.Conditions));

    /// <summary>Whether a node adds its operands, or scales one of them by a factor.</summary>
    public static bool IsLinearStep(this Node node, Func<Node, bool> isFactor) =>
        node.Op switch
        {
            Op.Add or Op.Subtract or Op.Negate => true,
            Op.Multiply or Op.Chain => isFactor(node.A!) || isFactor(node.B!),
            Op.Divide => isFactor(node.B!),
            _ => false,
        };

    /// <summary>Whether an expression may jump where its terms do not. The chain rule would miss that.</summary>
    public static bool MayJump(this Graph g, Node root)
    {
        bool IsSmooth(Node node) => !node.Varies || node == g.PsiSlope;

        return g.Below([root], IsSmooth).Exists(node => !IsSmooth(node) && MayMakeJump(node));
    }

    /// <summary>A known pole can make a jump with no switch, as in atan(1/x).</summary>
    private static bool MayMakeJump(Node node) =>
        node.Op switch
        {
            Op.If or Op.Known => true,
            Op.Table => !node.Table.IsContinuous((int)node.Value),
            Op.Call => node.IsImpulse || (node.Function.Behaviour == Behaviour.Switch && node.Function != Function.Abs),
            Op.Divide => node.B is { Varies: true, HasUnknown: false },
            Op.Power => !node.HasUnknown && node.B is { IsConstant: true, Value: < 0 },
            _ => false,
        };
}
