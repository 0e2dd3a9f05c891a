using System.Runtime.CompilerServices;
using PsiFde.Engine.Geometry;
using PsiFde.Engine.Language;

namespace PsiFde.Engine.KnownFunctions;

/// <summary>Operators on known functions, by two independent quadratures whose difference shows their error.</summary>
internal sealed class KnownOperators(Graph graph, Landmarks landmarks)
{
    private readonly Dictionary<(Node Argument, Side Side, int Derivatives, bool Fine), PiecewiseFunction> functions =
    [];

    private readonly Dictionary<Side, Frame> frames = [];

    /// <summary>By the coarse quadrature, or the fine one when <paramref name="disturbed"/>.</summary>
    public void Coarse(KnownTerm known, ReadOnlySpan<Position> positions, Span<double> values, bool disturbed) =>
        Apply(known, positions, values, fine: disturbed);

    /// <summary>By the fine quadrature, or the coarse one when <paramref name="disturbed"/>.</summary>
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
        var frame = FrameFrom(op.Side);
        if (known.At is { } x)
        {
            Apply(known with { At = null }, frame.Positions([x]), values[..1], fine);
            values.Fill(values[0]);
            return;
        }

        double[] orders = op.Varying is null ? [] : new Sampler(graph, [op.Varying]).Sample(positions).Data;
        for (int i = 0; i < positions.Length; i++)
        {
            graph.Budget.Check();
            var here = op.Varying is null ? op : op.WithOrder(orders[i]);
            int derivatives = (int)Math.Max(0, Math.Ceiling(here.Order + known.Derivatives));
            var function = FunctionOf(known.Argument, frame, derivatives, fine);
            values[i] = function.Apply(here, known.Derivatives, frame.PlaceOf(positions[i]));
        }
    }

    private Frame FrameFrom(Side origin)
    {
        if (!frames.TryGetValue(origin, out var frame))
        {
            frame = landmarks.FrameFrom(origin);
            frames[origin] = frame;
        }

        return frame;
    }

    private PiecewiseFunction FunctionOf(Node argument, Frame frame, int derivatives, bool fine)
    {
        var key = (argument, frame.Origin, derivatives, fine);
        if (!functions.TryGetValue(key, out var function))
        {
            var grid = fine ? GaussGrid.Fine : GaussGrid.Coarse;
            KnownTermValues inner = fine ? Fine : Coarse;
            function = new(graph, argument, derivatives, frame, landmarks.FirstMesh(frame), grid, inner);
            functions[key] = function;
        }

        return function;
    }
}
