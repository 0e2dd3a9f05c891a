using PsiFde.Engine.Language;

namespace PsiFde.Engine.Problems;

/// <summary>
/// The power t^p like which an expression grows past an impulse, from the powers of its terms. Past a mass in
/// caputo(u, μ), u goes like t^(μ−1), so u² is integrable only for μ &gt; ½. Known functions count as bounded.
/// </summary>
internal static class Growth
{
    /// <summary>A power of at most 0. Of the functions only abs and sqrt are followed.</summary>
    public static double Of(Graph graph, Node root, Func<Term, double> powerOfTerm)
    {
        Dictionary<Node, double> powers = [];
        double PowerOf(Node? node) => node is null ? 0 : powers.GetValueOrDefault(node);

        foreach (var node in graph.Below([root], node => !node.HasUnknown).Where(node => node.HasUnknown))
        {
            double a = PowerOf(node.A);
            double b = PowerOf(node.B);
            double power = node.Op switch
            {
                Op.Term => powerOfTerm(node.Term),
                Op.Add or Op.Subtract or Op.Negate => Math.Min(a, b),
                Op.Multiply or Op.Chain => a + b,
                Op.Divide => a - b,
                Op.If => Math.Min(b, PowerOf(node.C)),
                Op.Power when node.B!.IsConstant => a * node.B.Value,
                Op.Call when node.Function == Function.Abs => a,
                Op.Call when node.Function == Function.Sqrt => a / 2,
                _ => 0,
            };
            powers[node] = Math.Min(power, 0);
        }

        return PowerOf(root);
    }
}
