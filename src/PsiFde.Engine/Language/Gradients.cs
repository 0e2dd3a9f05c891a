namespace PsiFde.Engine.Language;

/// <summary>
/// The slopes of expressions by all their terms, in one walk. Each node carries its slopes up by the rules of
/// <see cref="Calculus"/>, whose guards against infinite slopes a reverse sweep would lose. A sum takes over the slopes
/// of its longer operand, and so costs only those of the shorter.
/// </summary>
internal sealed class Gradients
{
    private readonly Graph graph;
    private readonly Dictionary<Node, Gradient> gradients = [];

    /// <summary>That of whatever holds no unknown.</summary>
    private readonly Gradient none = new();

    public Gradients(Graph graph, Node[] roots)
    {
        this.graph = graph;
        var nodes = graph.Below(roots, node => !node.HasUnknown).FindAll(node => node.HasUnknown);
        foreach (var node in nodes)
        {
            gradients[node] = new();
            GradientOf(node.A).Readers++;
            GradientOf(node.B).Readers++;
            GradientOf(node.C).Readers++;
        }

        foreach (var root in roots)
        {
            GradientOf(root).Readers++;
        }

        foreach (var node in nodes)
        {
            gradients[node].Slopes = node.Op == Op.Term ? new() { [node] = graph.One } : Carry(node);
        }
    }

    /// <summary>∂root/∂term for each term that a root holds, even where that is 0.</summary>
    public IReadOnlyDictionary<Node, Node> Of(Node root) => GradientOf(root).Slopes;

    private Gradient GradientOf(Node? node) => node is { HasUnknown: true } ? gradients[node] : none;

    private Dictionary<Node, Node> Carry(Node node)
    {
        graph.Budget.CheckEvery(node.Id);
        var a = GradientOf(node.A);
        var b = GradientOf(node.B);
        var c = GradientOf(node.C);

        // The slopes by a term that only this operand holds pass through unchanged.
        var passed = node.Op switch
        {
            Op.Add => a.Slopes.Count >= b.Slopes.Count ? a : b,
            Op.Subtract => a,
            _ => none,
        };
        var slopes = passed != none && passed.Readers == 1 ? passed.Slopes : new(passed.Slopes);
        var zero = graph.Zero;
        ReadOnlySpan<Gradient> operands = [a, b, c];
        bool skipsPassed = a != b;
        foreach (var operand in operands)
        {
            if (operand == passed && skipsPassed)
            {
                continue;
            }

            foreach (var term in operand.Slopes.Keys)
            {
                var da = a.Slopes.GetValueOrDefault(term, zero);
                var db = b.Slopes.GetValueOrDefault(term, zero);
                var dc = c.Slopes.GetValueOrDefault(term, zero);
                slopes[term] = da == zero && db == zero && dc == zero ? zero : graph.Rule(node, da, db, dc);
            }
        }

        foreach (var operand in operands)
        {
            operand.Readers--;
            operand.Slopes = operand.Readers == 0 ? none.Slopes : operand.Slopes;
        }

        return slopes;
    }

    private sealed class Gradient
    {
        private static readonly Dictionary<Node, Node> Empty = [];

        /// <summary>By the node of each term.</summary>
        public Dictionary<Node, Node> Slopes { get; set; } = Empty;

        /// <summary>The uses of the node that are still to come. The last may take the slopes over.</summary>
        public int Readers { get; set; }
    }
}
