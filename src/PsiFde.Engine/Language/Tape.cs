using PsiFde.Engine.Numerics;

namespace PsiFde.Engine.Language;

/// <summary>
/// Expressions laid out as a list of operations on spans. The caller fills the inputs and reads the outputs.
/// A register is used again once its value is dead, so a long sum needs only a few.
/// </summary>
internal sealed class Tape
{
    private readonly Step[] steps;
    private readonly int[] outputs;
    private readonly Budget budget;
    private readonly int registerCount;
    private double[] registers = [];
    private int width;

    /// <summary>The inputs are the nodes for which <paramref name="isInput"/> holds, which must cover every leaf but the constants.</summary>
    public Tape(Graph graph, ReadOnlySpan<Node> roots, Func<Node, bool> isInput)
    {
        budget = graph.Budget;
        var nodes = graph.Below(roots, isInput);
        Inputs = [.. nodes.Where(isInput)];
        nodes.RemoveAll(node => isInput(node));

        // Registers are handed out backwards: a value takes one at its last use and gives it back where it is computed.
        Dictionary<Node, int> live = new(Inputs.Length + roots.Length + 4);
        Stack<int> free = [];
        int count = 0;
        int Register(Node? node) =>
            node is null ? 0
            : live.TryGetValue(node, out int held) ? held
            : live[node] = free.Count > 0 ? free.Pop() : count++;

        Array.ForEach(Inputs, input => Register(input));
        outputs = new int[roots.Length];
        for (int k = 0; k < roots.Length; k++)
        {
            outputs[k] = Register(roots[k]);
        }

        steps = new Step[nodes.Count];
        for (int i = steps.Length - 1; i >= 0; i--)
        {
            var node = nodes[i];
            live.Remove(node, out int target);
            steps[i] = new(node, target, Register(node.A), Register(node.B), Register(node.C));
            free.Push(target);
        }

        registerCount = count;
    }

    public Node[] Inputs { get; }

    /// <summary>The most points to take at once so that the registers stay within about 8 MB.</summary>
    public int ComfortableWidth => Math.Clamp((1 << 20) / Math.Max(1, registerCount), 1, 256);

    /// <summary>The number of points. Changing it discards the inputs.</summary>
    public int Width
    {
        get => width;
        set
        {
            width = value;
            if (registers.Length < (long)registerCount * width)
            {
                budget.Require((double)registerCount * width, "Evaluating the expressions");
                registers = new double[registerCount * width];
            }
        }
    }

    public Span<double> Input(int index) => At(index);

    public Span<double> Output(int index) => At(outputs[index]);

    /// <summary>A <paramref name="jitter"/> other than 0 disturbs every result in its last place, in a pattern that it seeds.</summary>
    public void Run(int jitter = 0)
    {
        for (int i = 0; i < steps.Length; i++)
        {
            var (node, target, a, b, c) = steps[i];
            Arithmetic.Apply(node, At(a), At(b), At(c), At(target), budget);
            if (jitter != 0 && node.Op is not (Op.Negate or Op.If or Op.Constant))
            {
                Floating.Jitter(At(target), jitter + 31 * i);
            }

            budget.CheckEvery(i);
        }
    }

    private Span<double> At(int register) => registers.AsSpan(register * width, width);

    private readonly record struct Step(Node Node, int Target, int A, int B, int C);
}
