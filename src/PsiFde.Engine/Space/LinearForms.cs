using PsiFde.Engine.Language;
using PsiFde.Engine.Numerics;

namespace PsiFde.Engine.Space;

/// <summary>
/// Weighted sums of nodes, each kept as one flat sum of atoms with constant factors. A derivative of a derivative is
/// then no larger than either, and a linear equation is a row of a matrix.
/// </summary>
internal sealed class LinearForms(Graph graph)
{
    /// <summary>A factor below this share of what was added to make it is zero but for rounding.</summary>
    private const double Cancelled = 32 * Floating.Epsilon;

    /// <summary>Bounds the work on definitions that share their parts. What is left stays an atom.</summary>
    private const int MostSteps = 1000;

    private readonly Dictionary<Node, (Node Atom, double Factor)[]> forms = [];

    public Node Sum(IEnumerable<(Node Node, double Weight)> terms)
    {
        graph.Budget.Check();
        OrderedDictionary<Node, (double Factor, double Size)> totals = [];
        foreach (var (node, weight) in terms.Where(term => term.Weight != 0))
        {
            foreach (var (atom, factor) in Of(node))
            {
                var (total, size) = totals.GetValueOrDefault(atom);
                totals[atom] = (total + weight * factor, size + Math.Abs(weight * factor));
            }
        }

        (Node Atom, double Factor)[] form =
        [
            .. totals
                .Where(each => !(Math.Abs(each.Value.Factor) < Cancelled * each.Value.Size))
                .Select(each => (each.Key, each.Value.Factor)),
        ];
        var sum = form.Aggregate(graph.Zero, (all, term) => graph.Add(all, graph.Multiply(term.Atom, term.Factor)));
        if (sum.HasUnknown)
        {
            forms[sum] = form;
        }

        return sum;
    }

    public Node Difference(Node first, Node second) => Sum([(first, 1), (second, -1)]);

    /// <summary>
    /// The atoms of a node and their factors. An atom may come twice, unless the node is a sum from here.
    /// </summary>
    public (Node Atom, double Factor)[] Of(Node root)
    {
        if (forms.TryGetValue(root, out var known))
        {
            return known;
        }

        List<(Node, double)> form = [];
        Stack<(Node Node, double Factor)> pending = new([(root, 1)]);
        for (int steps = 0; pending.TryPop(out var next); steps++)
        {
            var (node, factor) = next;
            if (forms.TryGetValue(node, out var inner))
            {
                form.AddRange(inner.Select(term => (term.Atom, factor * term.Factor)));
            }
            else if (steps < MostSteps && OperandsOf(node) is { } operands)
            {
                Array.ForEach(operands, operand => pending.Push((operand.Node, factor * operand.Factor)));
            }
            else if (!node.Is(0))
            {
                form.Add(node.IsConstant ? (graph.One, factor * node.Value) : (node, factor));
            }
        }

        return forms[root] = [.. form];
    }

    private static (Node Node, double Factor)[]? OperandsOf(Node node) =>
        node switch
        {
            { HasUnknown: false } => null,
            { Op: Op.Add } => [(node.B!, 1), (node.A!, 1)],
            { Op: Op.Subtract } => [(node.B!, -1), (node.A!, 1)],
            { Op: Op.Negate } => [(node.A!, -1)],
            { Op: Op.Multiply, B.IsConstant: true } => [(node.A!, node.B.Value)],
            { Op: Op.Divide, B.IsConstant: true } => [(node.A!, 1 / node.B.Value)],
            _ => null,
        };
}
