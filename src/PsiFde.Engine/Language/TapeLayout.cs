namespace PsiFde.Engine.Language;

/// <summary>An operation on a tape, and the registers of its result and its operands.</summary>
/// <param name="Node">The operation.</param>
/// <param name="Index">Its place among the tape's nodes, which seeds its disturbance.</param>
/// <param name="Result">The register that it writes.</param>
/// <param name="A">The register of the first operand.</param>
/// <param name="B">That of the second.</param>
/// <param name="C">That of the third.</param>
/// <param name="Number">The second operand, where it is a constant.</param>
internal readonly record struct TapeStep(Node Node, int Index, int Result, int A, int B, int C, double Number);

/// <summary>
/// The order of a tape's steps, and their registers. A node's depth is its longest way up to an output, and the deepest
/// come first. So each value is made as late as it can be, and its register is used again once it is dead: a long sum
/// needs only a few.
/// </summary>
internal sealed class TapeLayout
{
    private static readonly int OperationKinds = Enum.GetValues<VectorOperation>().Length;

    private readonly Dictionary<Node, int> live;
    private readonly Stack<int> free = [];

    /// <summary>Where a step that runs alone spreads out its number.</summary>
    private readonly int numberRegister;

    /// <param name="inputs">Input k gets register k.</param>
    /// <param name="nodes">All the other nodes, operands first.</param>
    /// <param name="roots">The outputs.</param>
    public TapeLayout(Node[] inputs, List<Node> nodes, ReadOnlySpan<Node> roots)
    {
        live = new(inputs.Length + roots.Length);
        foreach (var input in inputs)
        {
            RegisterOf(input);
        }

        numberRegister = TakeFree();
        Outputs = new int[roots.Length];
        for (int k = 0; k < roots.Length; k++)
        {
            bool isNew = !live.ContainsKey(roots[k]);
            Outputs[k] = RegisterOf(roots[k]);
            if (isNew && roots[k].IsConstant)
            {
                ConstantOutputs.Add((Outputs[k], roots[k].Value));
            }
        }

        // Registers are handed out from the last step to the first.
        var order = Schedule(nodes);
        Steps = new TapeStep[order.Count];
        for (int i = Steps.Length - 1; i >= 0; i--)
        {
            Steps[i] = StepFor(nodes[order[i]], order[i]);
        }

        GatherSweeps();
    }

    public TapeStep[] Steps { get; }

    public List<Sweep> Sweeps { get; } = [];

    /// <summary>The register of each root.</summary>
    public int[] Outputs { get; }

    /// <summary>These take no step. They are filled once, as most slopes of a large system are constants.</summary>
    public List<(int Register, double Value)> ConstantOutputs { get; } = [];

    public int Registers { get; private set; }

    private static void Deepen(Dictionary<Node, int> depths, Node? operand, int depth)
    {
        if (operand is not null)
        {
            depths[operand] = Math.Max(depths.GetValueOrDefault(operand), depth);
        }
    }

    /// <summary>The nodes that take a step, the deepest first, and within one depth by their operation.</summary>
    private List<int> Schedule(List<Node> nodes)
    {
        Dictionary<Node, int> depths = new(nodes.Count);
        List<long> keys = new(nodes.Count);
        for (int i = nodes.Count - 1; i >= 0; i--)
        {
            var node = nodes[i];
            bool isOperand = depths.TryGetValue(node, out int depth);
            if (node.IsConstant && (!isOperand || live.ContainsKey(node)))
            {
                continue;
            }

            Deepen(depths, node.A, depth + 1);
            Deepen(depths, Sweep.TakesNumber(node) ? null : node.B, depth + 1);
            Deepen(depths, node.C, depth + 1);

            // The digits of one number sort far quicker than a tuple.
            long rank = (long)(nodes.Count - depth) * OperationKinds + (int)Sweep.OperationOf(node);
            keys.Add(rank * nodes.Count + i);
        }

        keys.Sort();
        return keys.ConvertAll(key => (int)(key % nodes.Count));
    }

    private void GatherSweeps()
    {
        int start = 0;
        for (int end = 1; end <= Steps.Length; end++)
        {
            var operation = Sweep.OperationOf(Steps[start].Node);
            if (end == Steps.Length || Sweep.OperationOf(Steps[end].Node) != operation)
            {
                Sweeps.Add(new(operation, start..end));
                start = end;
            }
        }
    }

    /// <summary>The result's register is freed last, so that a step never writes over its own operands.</summary>
    private TapeStep StepFor(Node node, int index)
    {
        live.Remove(node, out int result);
        int a = RegisterOf(node.A);
        int b = Sweep.TakesNumber(node) ? numberRegister : RegisterOf(node.B);
        int c = RegisterOf(node.C);
        free.Push(result);
        return new(node, index, result, a, b, c, node.B?.Value ?? 0);
    }

    /// <summary>A value takes a register at its last use. An absent operand gets register 0, and is ignored.</summary>
    private int RegisterOf(Node? node)
    {
        if (node is null)
        {
            return 0;
        }

        if (!live.TryGetValue(node, out int register))
        {
            register = TakeFree();
            live[node] = register;
        }

        return register;
    }

    private int TakeFree() => free.Count > 0 ? free.Pop() : Registers++;
}
