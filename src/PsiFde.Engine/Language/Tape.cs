using System.Numerics;
using PsiFde.Engine.Numerics;

namespace PsiFde.Engine.Language;

/// <summary>
/// Expressions laid out as a list of operations on spans. The caller fills the inputs and reads the outputs. Like
/// operations of one depth, such as those of a family's members, run together as a <see cref="Sweep"/>.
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

    private readonly TapeLayout layout;
    private readonly Budget budget;
    private double[] registers = [];
    private int width;

    /// <summary>The width, rounded up to whole vectors. Nothing reads the points beyond the width.</summary>
    private int stride;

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
        layout = new(Inputs, nodes, roots);
    }

    public Node[] Inputs { get; }

    /// <summary>The most points to take at once so that the registers stay small.</summary>
    public int ComfortableWidth => Math.Clamp(ComfortableDoubles / layout.Registers, 1, MostComfortableWidth);

    /// <summary>The number of points. Changing it discards the inputs.</summary>
    public int Width
    {
        get => width;
        set
        {
            if (value != width)
            {
                Resize(value);
            }
        }
    }

    /// <summary>The jitter for one of several trials, which are counted from 1.</summary>
    public static int SeedOf(int trial) => TrialStride * trial;

    public Span<double> Input(int index) => Register(index);

    public ReadOnlySpan<double> Output(int index) => Register(layout.Outputs[index]);

    /// <summary>
    /// A <paramref name="jitter"/> other than 0 disturbs every result by its error, in a pattern that it seeds.
    /// </summary>
    public void Run(int jitter = 0)
    {
        for (int i = 0; i < layout.Sweeps.Count; i++)
        {
            var sweep = layout.Sweeps[i];
            var steps = layout.Steps.AsSpan(sweep.Steps);
            if (jitter == 0 && sweep.Operation != VectorOperation.None)
            {
                sweep.Run(steps, registers, stride);
            }
            else
            {
                RunOneByOne(steps, jitter);
            }

            budget.CheckEvery(i);
        }
    }

    private void RunOneByOne(ReadOnlySpan<TapeStep> steps, int jitter)
    {
        for (int i = 0; i < steps.Length; i++)
        {
            ref readonly var step = ref steps[i];
            if (Sweep.TakesNumber(step.Node))
            {
                Register(step.B).Fill(step.Number);
            }

            var result = Register(step.Result);
            int seed = jitter == 0 ? 0 : jitter + JitterStride * step.Index;
            Arithmetic.Apply(step.Node, Register(step.A), Register(step.B), Register(step.C), result, budget, seed);
            if (jitter != 0)
            {
                Disturbance.Apply(step.Node, Register(step.A), Register(step.B), result, seed);
            }

            budget.CheckEvery(i);
        }
    }

    private void Resize(int points)
    {
        int vectors = (points + Vector<double>.Count - 1) / Vector<double>.Count;
        double doubles = (double)layout.Registers * vectors * Vector<double>.Count;
        if (registers.Length < doubles)
        {
            budget.Require(doubles, "Evaluating the expressions");
            registers = new double[(int)doubles];
        }

        width = points;
        stride = vectors * Vector<double>.Count;
        foreach (var (register, value) in layout.ConstantOutputs)
        {
            Register(register).Fill(value);
        }
    }

    private Span<double> Register(int index) => registers.AsSpan(index * stride, width);
}
