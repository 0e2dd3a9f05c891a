using System.Runtime.InteropServices;
using PsiFde.Engine.Numerics;

namespace PsiFde.Engine.Language;

/// <summary>
/// The expressions of one request. Equal parts are one node and constants are folded, so shared definitions never
/// grow into a tree. Nothing here recurses, however deep an expression is.
/// </summary>
internal sealed class Graph(Budget budget)
{
    /// <summary>A node, its entry in the table and its place on a tape, rounded up.</summary>
    public const int BytesPerNode = 512;

    private readonly Dictionary<(Op, int, int, int, long, object?), Node> nodes = new(37);
    private (Node? Formula, Node? Meaning) alias;
    private int walks;

    public Budget Budget => budget;

    /// <summary>The range of x and the length in τ, once they are known.</summary>
    public (double A, double B, double Length)? Domain { get; set; }

    /// <summary>ψ′, or null if ψ is the variable itself.</summary>
    public Node? PsiSlope { get; set; }

    public Node Zero => Constant(0);

    public Node One => Constant(1);

    public Node X => Make(Op.X);

    public Node Tau => Make(Op.Tau);

    public Node Constant(double value) => Make(Op.Constant, value: value + 0.0);

    public Node Of(Term term) => Make(Op.Term, payload: term);

    public Node Of(KnownTerm known) => Make(Op.Known, payload: known);

    /// <summary>From now on, whoever builds <paramref name="formula"/> gets <paramref name="meaning"/>.</summary>
    public void Alias(Node formula, Node meaning) => alias = (formula, meaning);

    public Node Add(Node a, Node b) =>
        a.IsConstant && !b.IsConstant ? Add(b, a)
        : b.Is(0) ? a
        : (b.IsConstant ? Shifted(a, b.Value) : null) ?? Commuting(Op.Add, a, b);

    public Node Subtract(Node a, Node b) =>
        b.IsConstant ? Add(a, Constant(-b.Value))
        : a.IsConstant ? Add(Negate(b), a)
        : Fold(Op.Subtract, a, b);

    public Node Negate(Node a) => a.Op == Op.Negate ? a.A! : Fold(Op.Negate, a);

    public Node Multiply(Node a, Node b) =>
        a.IsConstant && !b.IsConstant ? Multiply(b, a)
        : b.Is(1) ? a
        : b.Is(-1) ? Negate(a)
        : b.Is(0) && !a.IsConstant ? b
        : Commuting(Op.Multiply, a, b);

    public Node Multiply(Node a, double b) => Multiply(a, Constant(b));

    public Node Divide(Node a, Node b) => b.Is(1) || (a.Is(0) && !b.IsConstant) ? a : Fold(Op.Divide, a, b);

    public Node Power(Node a, Node b) =>
        a.IsConstant ? Fold(Op.Power, a, b)
        : b.Is(0) ? One
        : b.Is(1) ? a
        : b.Is(2) ? Multiply(a, a)
        : b.Is(3) ? Multiply(Multiply(a, a), a)
        : b.Is(0.5) ? Call(Function.Sqrt, a)
        : Fold(Op.Power, a, b);

    public Node Call(Function function, Node a) => Fold(Op.Call, a, payload: function);

    public Node If(Node condition, Node then, Node otherwise) =>
        condition.IsConstant
            ? (
                double.IsNaN(condition.Value) ? condition
                : condition.Value != 0 ? then
                : otherwise
            )
        : then == otherwise ? then
        : Make(Op.If, condition, then, otherwise);

    public Node Less(Node a, Node b) => Call(Function.Positive, Subtract(b, a));

    public Node Chain(Node outer, Node inner) =>
        inner.Is(0) ? inner
        : outer.IsConstant || inner.IsConstant ? Multiply(outer, inner)
        : Make(Op.Chain, outer, inner);

    public Node MittagLeffler(Node alpha, Node beta, Node z, int derivative = 0) =>
        Fold(Op.MittagLeffler, z, alpha, beta, derivative);

    public Node Jacobi(int degree, Node alpha, Node beta, Node s) => Fold(Op.Jacobi, s, alpha, beta, degree);

    /// <summary>The operation of <paramref name="node"/> on other operands.</summary>
    public Node With(Node node, Node a, Node? b, Node? c) =>
        node.Op switch
        {
            Op.Add => Add(a, b!),
            Op.Subtract => Subtract(a, b!),
            Op.Multiply => Multiply(a, b!),
            Op.If => If(a, b!, c!),
            Op.Chain => Chain(a, b!),
            _ => Fold(node.Op, a, b, c, node.Value, node.Payload),
        };

    /// <summary>All that the roots depend on, operands first. The walk does not enter a node for which <paramref name="stop"/> holds.</summary>
    public List<Node> Below(ReadOnlySpan<Node> roots, Func<Node, bool>? stop = null)
    {
        int walk = ++walks;
        List<Node> found = [];
        void Visit(Node? node)
        {
            if (node is not null && node.Visited != walk)
            {
                node.Visited = walk;
                found.Add(node);
            }
        }

        foreach (var root in roots)
        {
            Visit(root);
        }

        for (int i = 0; i < found.Count; i++)
        {
            if (stop?.Invoke(found[i]) != true)
            {
                Visit(found[i].A);
                Visit(found[i].B);
                Visit(found[i].C);
            }
        }

        if (found.Count > 1000)
        {
            budget.Check();
        }

        int[] ids = [.. found.Select(node => node.Id)];
        ids.AsSpan().Sort(CollectionsMarshal.AsSpan(found));
        return found;
    }

    /// <summary>Builds a new expression from <paramref name="root"/> with each leaf replaced, here or in a <paramref name="target"/> graph.</summary>
    public Node Substitute(Node root, Func<Node, Node> leaf, Graph? target = null)
    {
        Dictionary<Node, Node> images = [];
        foreach (var node in Below([root]))
        {
            images[node] = node.A is null
                ? leaf(node)
                : (target ?? this).With(
                    node,
                    images[node.A],
                    node.B is null ? null : images[node.B],
                    node.C is null ? null : images[node.C]
                );
        }

        return images[root];
    }

    /// <summary>Reads a node as slope · (x − shift) or slope · (τ − shift), where it is that simple.</summary>
    public static (Node Leaf, double Slope)? AsLine(Node node)
    {
        double sign = node.Op == Op.Negate ? -1 : 1;
        node = sign < 0 ? node.A! : node;
        var (inner, slope) = node is { Op: Op.Multiply or Op.Divide, B.IsConstant: true }
            ? (node.A!, node.Op == Op.Multiply ? node.B.Value : 1 / node.B.Value)
            : (node, 1);
        (inner, slope) = inner.Op == Op.Negate ? (inner.A!, -slope) : (inner, slope);
        return inner.Op is Op.X or Op.Tau && double.IsNormal(slope) ? (inner, sign * slope) : null;
    }

    /// <summary>Moves a constant into the leaf of a line, so that x − 1 and 2x − 1 keep their relative precision near their zero.</summary>
    private Node? Shifted(Node node, double constant)
    {
        if (AsLine(node) is not var (leaf, slope) || !double.IsFinite(constant))
        {
            return null;
        }

        double zero = leaf.Value - constant / slope;
        var (a, b, length) = Domain ?? (double.NaN, double.NaN, double.NaN);

        // ψ(b) − ψ must vanish at b, though ψ(b) − ψ(a) is the length only to rounding.
        if (
            leaf.Op == Op.Tau
            && leaf.Value != 0
            && zero != 0
            && Math.Abs(zero - length)
                <= Math.Min(1e-6 * length, 4 * Floating.Epsilon * (length + Math.Abs(leaf.Value)))
        )
        {
            zero = length;
        }

        bool inside = leaf.Op == Op.X ? zero >= a && zero <= b : zero >= 0 && zero <= length;
        return inside || Math.Abs(slope) == 1 ? Multiply(Make(leaf.Op, value: zero + 0.0), slope) : null;
    }

    private Node Commuting(Op op, Node a, Node b) => b.IsConstant || a.Id < b.Id ? Fold(op, a, b) : Fold(op, b, a);

    private Node Fold(Op op, Node a, Node? b = null, Node? c = null, double value = 0, object? payload = null) =>
        a.IsConstant && b?.IsConstant != false && c?.IsConstant != false
            ? Constant(Arithmetic.Apply(op, a.Value, b?.Value ?? 0, c?.Value ?? 0, value, payload as Function))
            : Make(op, a, b, c, value, payload);

    private Node Make(Op op, Node? a = null, Node? b = null, Node? c = null, double value = 0, object? payload = null)
    {
        int id = nodes.Count;
        if (id % 256 == 255 || op == Op.Constant)
        {
            budget.Check();
            budget.Require(
                (double)id * BytesPerNode / sizeof(double),
                "The expressions, with their sums and derivatives written out,"
            );
        }

        ref var node = ref CollectionsMarshal.GetValueRefOrAddDefault(
            nodes,
            (op, a?.Id ?? -1, b?.Id ?? -1, c?.Id ?? -1, BitConverter.DoubleToInt64Bits(value), payload),
            out _
        );
        node ??= new Node(id, op, a, b, c, value, payload);
        return node == alias.Formula ? alias.Meaning! : node;
    }
}
