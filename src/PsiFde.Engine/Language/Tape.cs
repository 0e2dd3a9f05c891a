using PsiFde.Engine.Numerics;

namespace PsiFde.Engine.Language;

/// <summary>
/// Expressions laid out as a list of operations on spans. The caller fills the inputs and reads the outputs.
/// A register is used again once its value is dead, so a long sum needs only a few.
/// </summary>
internal sealed class Tape
{
    /// <summary>8 MB for all the registers together, however large the expressions are.</summary>
    private const int ComfortableDoubles = 1 << 20;

    /// <summary>Enough points to spread the fixed cost of a step, in a register of only 2 KB.</summary>
    private const int MostComfortableWidth = 256;

    /// <summary>Sets the seeds of neighbouring steps apart, so that their disturbances do not move together.</summary>
    private const int JitterStride = 31;

    /// <summary>A large prime, which keeps the seeds of one trial apart from those of the next.</summary>
    private const int TrialStride = 7919;

    /// <summary>Room for the values in between, beyond the inputs and outputs, in a short expression.</summary>
    private const int SpareRegisters = 4;

    private readonly Step[] steps;
    private readonly int[] outputRegisters;
    private readonly Budget budget;
    private readonly int registerCount;
    private double[] registers = [];
    private int width;

    /// <summary>
    /// The inputs are the nodes for which <paramref name="isInput"/> holds, which must cover every leaf but the
    /// constants.
    /// </summary>
    public Tape(Graph graph, ReadOnlySpan<Node> roots, Func<Node, bool> isInput)
    {
        budget = graph.Budget;
        var nodes = graph.Below(roots, isInput);
        Inputs = [.. nodes.Where(isInput)];
        nodes.RemoveAll(node => isInput(node));

        // The inputs come first, so that input k is in register k.
        var allocator = new RegisterAllocator(Inputs.Length + roots.Length + SpareRegisters);
        foreach (var input in Inputs)
        {
            allocator.RegisterOf(input);
        }

        outputRegisters = new int[roots.Length];
        for (int k = 0; k < roots.Length; k++)
        {
            outputRegisters[k] = allocator.RegisterOf(roots[k]);
        }

        steps = new Step[nodes.Count];
        for (int i = steps.Length - 1; i >= 0; i--)
        {
            steps[i] = allocator.StepFor(nodes[i]);
        }

        registerCount = allocator.Count;
    }

    public Node[] Inputs { get; }

    /// <summary>The most points to take at once so that the registers stay small.</summary>
    public int ComfortableWidth => Math.Clamp(ComfortableDoubles / Math.Max(1, registerCount), 1, MostComfortableWidth);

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

    /// <summary>The jitter for one of several trials, which are counted from 1.</summary>
    public static int SeedOf(int trial) => TrialStride * trial;

    public Span<double> Input(int index) => Register(index);

    public Span<double> Output(int index) => Register(outputRegisters[index]);

    /// <summary>
    /// A <paramref name="jitter"/> other than 0 disturbs every result by its error, in a pattern that it seeds.
    /// </summary>
    public void Run(int jitter = 0)
    {
        for (int i = 0; i < steps.Length; i++)
        {
            var step = steps[i];
            var result = Register(step.Result);
            int seed = jitter == 0 ? 0 : jitter + JitterStride * i;
            Arithmetic.Apply(step.Node, Register(step.A), Register(step.B), Register(step.C), result, budget, seed);
            if (jitter != 0)
            {
                Disturbance.Apply(step.Node, Register(step.A), Register(step.B), result, seed);
            }

            budget.CheckEvery(i);
        }
    }

    private Span<double> Register(int index) => registers.AsSpan(index * width, width);

    /// <summary>An operation, and the registers of its result and its operands.</summary>
    private readonly record struct Step(Node Node, int Result, int A, int B, int C);

    /// <summary>
    /// Hands out registers from the last step to the first. A value takes one at its last use, and gives it back where
    /// it is computed.
    /// </summary>
    private sealed class RegisterAllocator(int capacity)
    {
        private readonly Dictionary<Node, int> live = new(capacity);
        private readonly Stack<int> free = [];

        public int Count { get; private set; }

        /// <summary>An absent operand gets register 0, whose values the operation ignores.</summary>
        public int RegisterOf(Node? node)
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

        /// <summary>The result's register is freed last, so that a step never writes over its own operands.</summary>
        public Step StepFor(Node node)
        {
            live.Remove(node, out int result);
            var step = new Step(node, result, RegisterOf(node.A), RegisterOf(node.B), RegisterOf(node.C));
            free.Push(result);
            return step;
        }

        private int TakeFree()
        {
            if (free.Count > 0)
            {
                return free.Pop();
            }

            Count++;
            return Count - 1;
        }
    }
}
