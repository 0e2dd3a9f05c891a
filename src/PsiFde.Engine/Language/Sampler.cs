using PsiFde.Engine.Numerics;

namespace PsiFde.Engine.Language;

/// <summary>
/// Computes an operator on a known function at some positions. When <paramref name="disturbed"/>, it does so by
/// another quadrature.
/// </summary>
internal delegate void KnownTermValues(
    KnownTerm known,
    ReadOnlySpan<Position> positions,
    Span<double> values,
    bool disturbed
);

/// <summary>
/// Evaluates expressions that hold no unknown, at any number of positions. A jitter other than 0 disturbs every input
/// and result by its rounding, in a pattern that it seeds, to show how much rounding matters.
/// </summary>
internal sealed class Sampler
{
    /// <summary>Two disturbances cancel in one trial of two, so a few are made.</summary>
    private const int NoiseTrials = 5;

    private readonly Tape tape;
    private readonly Budget budget;

    public Sampler(Graph graph, ReadOnlySpan<Node> roots, KnownTermValues? knownValues = null)
    {
        tape = new(graph, roots, node => node.IsKnownLeaf);
        budget = graph.Budget;
        Count = roots.Length;
        KnownTermValues = knownValues;
        NeedsX = tape.Inputs.Any(DependsOnX);
    }

    /// <summary>The number of expressions.</summary>
    public int Count { get; }

    /// <summary>Needed only if an expression holds an operator.</summary>
    public KnownTermValues? KnownTermValues { get; set; }

    /// <summary>False if τ alone will do, which spares the inversion of ψ.</summary>
    public bool NeedsX { get; }

    /// <summary>One row for each expression, and one column for each position.</summary>
    public Matrix Sample(ReadOnlySpan<Position> positions, int jitter = 0, bool exactInputs = false)
    {
        budget.Require((double)Count * positions.Length, "The values of the expressions");
        var values = new Matrix(Count, positions.Length);
        Sample(positions, values, jitter, exactInputs);
        return values;
    }

    /// <summary>The values, each with the furthest that it moves in a few disturbed evaluations.</summary>
    public Inexact[,] WithNoise(ReadOnlySpan<Position> positions, bool exactInputs = false)
    {
        var plain = Sample(positions);
        var disturbed = new Matrix(Count, positions.Length);
        var results = new Inexact[Count, positions.Length];
        for (int trial = 1; trial <= NoiseTrials; trial++)
        {
            Sample(positions, disturbed, Tape.SeedOf(trial), exactInputs);
            for (int k = 0; k < Count; k++)
            {
                for (int i = 0; i < positions.Length; i++)
                {
                    double move = Math.Abs(disturbed[k, i] - plain[k, i]);
                    results[k, i] = new(plain[k, i], double.MaxNumber(results[k, i].Error, move));
                }
            }
        }

        return results;
    }

    /// <summary>Samples into a matrix of the caller's. With exact inputs, x and τ are not disturbed.</summary>
    public void Sample(ReadOnlySpan<Position> positions, Matrix values, int jitter = 0, bool exactInputs = false)
    {
        for (int start = 0; start < positions.Length; start += tape.Width)
        {
            budget.Check();
            tape.Width = Math.Min(tape.ComfortableWidth, positions.Length - start);

            // Each batch is disturbed in a pattern of its own.
            int batchJitter = jitter == 0 ? 0 : jitter + start;
            for (int k = 0; k < tape.Inputs.Length; k++)
            {
                Load(tape.Inputs[k], positions.Slice(start, tape.Width), tape.Input(k), batchJitter);
                if (jitter != 0 && !exactInputs)
                {
                    Floating.Jitter(tape.Input(k), batchJitter - k);
                }
            }

            tape.Run(batchJitter);
            for (int k = 0; k < Count; k++)
            {
                tape.Output(k).CopyTo(values.Row(k)[start..]);
            }
        }
    }

    /// <summary>A variable order is an expression of its own, which may hold x.</summary>
    private static bool DependsOnX(Node input) =>
        input.Op is Op.X or Op.Table || input.Payload is KnownTerm { Operator.Varying: not null };

    private void Load(Node input, ReadOnlySpan<Position> positions, Span<double> values, int jitter)
    {
        switch (input.Op)
        {
            case Op.X:
                LoadX(input.Value, positions, values, jitter);
                break;
            case Op.Tau:
                LoadTau(input.Value, positions, values);
                break;
            case Op.Table:
                LoadTable(input, positions, values, jitter);
                break;
            default:
                KnownTermValues!(input.Known, positions, values, disturbed: jitter != 0);
                break;
        }
    }

    /// <summary>x − zero. The large parts cancel first, so that the rest is not lost.</summary>
    private static void LoadX(double zero, ReadOnlySpan<Position> positions, Span<double> values, int jitter)
    {
        for (int i = 0; i < values.Length; i++)
        {
            ref readonly var position = ref positions[i];
            double disturbance = jitter == 0 ? 0 : position.XError * Floating.Scatter(jitter + i);
            values[i] = position.X - zero + position.XRest + disturbance;
        }
    }

    /// <summary>
    /// The rest of x decides which side of a row a point is on. A disturbance does not change the side.
    /// </summary>
    private static void LoadTable(Node leaf, ReadOnlySpan<Position> positions, Span<double> values, int jitter)
    {
        int derivative = (int)leaf.Value;
        int piece = 0;
        for (int i = 0; i < values.Length; i++)
        {
            ref readonly var position = ref positions[i];
            piece = leaf.Table.PieceAt(position.X, position.XRest, piece);
            values[i] = leaf.Table.On(piece, derivative, position.X, position.XRest);
            if (jitter != 0)
            {
                values[i] += DisturbanceOf(leaf.Table, piece, derivative, position, jitter, i);
            }
        }
    }

    /// <summary>The change from the nearer row is rounded too, even where it cancels that row's value.</summary>
    private static double DisturbanceOf(
        Interpolant table,
        int index,
        int derivative,
        in Position position,
        int jitter,
        int i
    )
    {
        var piece = table.Pieces[index];
        double fromRow = Math.Min(position.X - piece.From, piece.To - position.X);
        double slope = piece.At(derivative + 1, position.X, position.XRest);
        double ofPoint = slope * (position.XError + Floating.Epsilon * fromRow) * Floating.Direction(jitter, i);
        double ofSlopes = table.Disturbed(index, jitter).At(derivative, position.X) - piece.At(derivative, position.X);
        return ofPoint + ofSlopes;
    }

    /// <summary>τ − zero, in the same way.</summary>
    private static void LoadTau(double zero, ReadOnlySpan<Position> positions, Span<double> values)
    {
        for (int i = 0; i < values.Length; i++)
        {
            ref readonly var position = ref positions[i];
            values[i] = position.Tau - zero + position.TauRest;
        }
    }
}
