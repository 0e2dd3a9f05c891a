using System.Runtime.CompilerServices;
using PsiFde.Engine.Geometry;
using PsiFde.Engine.Language;

namespace PsiFde.Engine.KnownFunctions;

/// <summary>Operators on known functions, by two independent quadratures whose difference shows their error.</summary>
internal sealed class KnownOperators(Graph graph, Landmarks landmarks)
{
    private static readonly Lazy<GaussGrid> CoarseGrid = new(() => new(24, 4096)),
        FineGrid = new(() => new(32, 1));

    private readonly Dictionary<(Node, Side, int, bool), PiecewiseFunction> functions = [];
    private readonly Frame?[] frames = new Frame?[3];

    public void Coarse(KnownTerm known, ReadOnlySpan<Position> positions, Span<double> values, bool disturbed) =>
        Apply(known, positions, values, fine: disturbed);

    public void Fine(KnownTerm known, ReadOnlySpan<Position> positions, Span<double> values, bool disturbed) =>
        Apply(known, positions, values, fine: !disturbed);

    private void Apply(KnownTerm known, ReadOnlySpan<Position> positions, Span<double> values, bool fine)
    {
        if (!RuntimeHelpers.TryEnsureSufficientExecutionStack())
        {
            throw new NoAnswerException(
                NoAnswerException.Unsupported,
                $"Operators on known functions are nested too deeply. Combine some of them."
            );
        }

        var op = known.Operator;
        var frame = frames[(int)op.Side] ??= landmarks.FrameFrom(op.Side);
        if (known.At is { } x)
        {
            Apply(known with { At = null }, frame.Positions([x]), values[..1], fine);
            values.Fill(values[0]);
            return;
        }

        double[]? orders = op.Varying is null ? null : new Sampler(graph, [op.Varying]).Sample(positions).Data;
        for (int i = 0; i < positions.Length; i++)
        {
            graph.Budget.Check();
            var here = orders is null ? op : op.WithOrder(orders[i]);
            int n = (int)Math.Max(0, Math.Ceiling(here.Order + known.Derivatives));
            if (!functions.TryGetValue((known.Argument, op.Side, n, fine), out var function))
            {
                functions[(known.Argument, op.Side, n, fine)] = function = new(
                    graph,
                    known.Argument,
                    n,
                    frame,
                    landmarks.FirstMesh(frame),
                    fine ? FineGrid.Value : CoarseGrid.Value,
                    fine ? Fine : Coarse
                );
            }

            values[i] = function.Apply(here, known.Derivatives, frame.PlaceOf(positions[i]));
        }
    }
}
