using PsiFde.Engine.Numerics;

namespace PsiFde.Engine.Language;

/// <summary>
/// A point of the domain as x and as τ. Each is the sum of two doubles, which can hold a point 1e-200 from
/// an end or a breakpoint. An x that came from inverting ψ is uncertain by <paramref name="XError"/>.
/// </summary>
internal readonly record struct Position(double X, double XRest, double Tau, double TauRest, double XError = 0)
{
    public static Position At(double x) => new(x, 0, 0, 0);
}

/// <summary>Computes an operator on a known function at some positions. When <paramref name="disturbed"/>, it does so by another quadrature.</summary>
internal delegate void KnownTermValues(
    KnownTerm known,
    ReadOnlySpan<Position> positions,
    Span<double> values,
    bool disturbed
);

/// <summary>Evaluates expressions that hold no unknown, at any number of positions.</summary>
internal sealed class Sampler
{
    private readonly Tape tape;
    private readonly Budget budget;

    public Sampler(Graph graph, ReadOnlySpan<Node> roots, KnownTermValues? knownValues = null)
    {
        tape = new(graph, roots, node => node.Op is Op.X or Op.Tau or Op.Known);
        (KnownTermValues, budget, Count) = (knownValues, graph.Budget, roots.Length);
        NeedsX = tape.Inputs.Any(input =>
            input.Op == Op.X || input.Payload is KnownTerm { Operator.Varying: not null }
        );
    }

    public int Count { get; }

    public KnownTermValues? KnownTermValues { get; set; }

    /// <summary>False if τ alone will do, which spares the inversion of ψ.</summary>
    public bool NeedsX { get; }

    /// <summary>One row for each expression.</summary>
    public Matrix Sample(ReadOnlySpan<Position> positions, int jitter = 0)
    {
        budget.Require((double)Count * positions.Length, "The values of the expressions");
        var values = new Matrix(Count, positions.Length);
        Sample(positions, values, jitter);
        return values;
    }

    public void Sample(ReadOnlySpan<Position> positions, Matrix values, int jitter = 0)
    {
        for (int start = 0; start < positions.Length; start += tape.Width)
        {
            budget.Check();
            tape.Width = Math.Min(tape.ComfortableWidth, positions.Length - start);
            for (int k = 0; k < tape.Inputs.Length; k++)
            {
                Load(
                    tape.Inputs[k],
                    positions.Slice(start, tape.Width),
                    tape.Input(k),
                    jitter == 0 ? 0 : jitter + start
                );
                if (jitter != 0)
                {
                    Floating.Jitter(tape.Input(k), jitter + start - k);
                }
            }

            tape.Run(jitter == 0 ? 0 : jitter + start);
            for (int k = 0; k < Count; k++)
            {
                tape.Output(k).CopyTo(values.Row(k)[start..]);
            }
        }
    }

    private void Load(Node leaf, ReadOnlySpan<Position> positions, Span<double> values, int jitter)
    {
        if (leaf.Op == Op.Known)
        {
            KnownTermValues!(leaf.Known, positions, values, jitter != 0);
            return;
        }

        for (int i = 0; i < values.Length; i++)
        {
            ref readonly var at = ref positions[i];
            values[i] =
                leaf.Op == Op.X
                    ? at.X - leaf.Value + at.XRest + (jitter == 0 ? 0 : at.XError * Floating.Scatter(jitter + i))
                    : at.Tau - leaf.Value + at.TauRest;
        }
    }
}
