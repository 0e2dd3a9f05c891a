using System.Runtime.InteropServices;
using PsiFde.Engine.Numerics;

namespace PsiFde.Engine.Language;

/// <summary>
/// The expressions of one request. Equal parts are one node and constants are folded, so shared definitions never
/// grow into a tree. Nothing here recurses, however deep an expression is. This file makes and stores the nodes.
/// </summary>
internal sealed partial class Graph(Budget budget)
{
    /// <summary>A node, its entry in the table and its place on a tape, rounded up.</summary>
    public const int BytesPerNode = 512;

    /// <summary>Room for a short equation, so that the table seldom grows.</summary>
    private const int InitialCapacity = 37;

    /// <summary>Making one node is too little work to read the clock for.</summary>
    private const int NodesPerBudgetCheck = 256;

    private readonly Dictionary<NodeKey, Node> nodes = new(InitialCapacity);
    private readonly List<Node> inOrder = new(InitialCapacity);
    private (Node? Formula, Node? Meaning) alias;

    public Budget Budget => budget;

    /// <summary>The range of x and the length in τ, once they are known.</summary>
    public (double A, double B, double Length)? Domain { get; set; }

    /// <summary>ψ′, or null if ψ is the variable itself.</summary>
    public Node? PsiSlope { get; set; }

    public Node Zero => field ??= Constant(0);

    public Node One => field ??= Constant(1);

    public Node X => Make(Op.X);

    public Node Tau => Make(Op.Tau);

    public Node Constant(double value) => Make(Op.Constant, value: WithoutNegativeZero(value));

    public Node Mode(int index) => Make(Op.Mode, value: index);

    public Node Of(Term term) => Make(Op.Term, payload: term);

    public Node Of(KnownTerm known) => Make(Op.Known, payload: known);

    public Node Of(Interpolant table, int derivative) =>
        derivative > table.Degree ? Zero : Make(Op.Table, value: derivative, payload: table);

    /// <summary>From now on, whoever builds <paramref name="formula"/> gets <paramref name="meaning"/>.</summary>
    public void Alias(Node formula, Node meaning) => alias = (formula, meaning);

    /// <summary>Values are compared by their bits, and −0 must be the same node as 0.</summary>
    private static double WithoutNegativeZero(double value) => value + 0.0;

    /// <summary>The one node with this operation and these operands, made now if there is none yet.</summary>
    private Node Make(Op op, Node? a = null, Node? b = null, Node? c = null, double value = 0, object? payload = null)
    {
        int id = nodes.Count;

        // A constant may come from folding a slow function, and folding need not add a node.
        if (op == Op.Constant || (id + 1) % NodesPerBudgetCheck == 0)
        {
            CheckBudget();
        }

        var key = new NodeKey(op, IdOf(a), IdOf(b), IdOf(c), BitConverter.DoubleToInt64Bits(value), payload);
        ref var node = ref CollectionsMarshal.GetValueRefOrAddDefault(nodes, key, out _);
        if (node is null)
        {
            node = new Node(id, op, a, b, c, value, payload);
            inOrder.Add(node);
        }

        return node == alias.Formula ? alias.Meaning! : node;
    }

    private void CheckBudget()
    {
        budget.Check();
        double doubles = (double)nodes.Count * BytesPerNode / sizeof(double);
        budget.Require(doubles, "The expressions, with their sums and derivatives written out,");
    }

    private static int IdOf(Node? operand) => operand?.Id ?? -1;

    /// <summary>What makes two nodes equal. Operands are given by their ids.</summary>
    private readonly record struct NodeKey(Op Op, int A, int B, int C, long ValueBits, object? Payload);
}
