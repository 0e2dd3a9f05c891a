using System.Numerics.Tensors;
using System.Runtime.CompilerServices;
using PsiFde.Engine.Geometry;
using PsiFde.Engine.Language;

namespace PsiFde.Engine.KnownFunctions;

/// <summary>Operators on known functions, by two independent quadratures whose difference shows their error.</summary>
internal sealed class KnownOperators(Graph graph, Landmarks landmarks)
{
    private readonly Dictionary<
        (Node Argument, Side Side, int Derivatives, double Tempering, bool Fine),
        IKnownFunction
    > functions = [];

    private readonly Dictionary<Side, Frame> frames = [];
    private readonly Dictionary<(Node Argument, Side Side), (Node Pointwise, JumpTrains? Impulses)> splits = [];
    private SpikeFinder? spikes;

    /// <summary>The impulses and jumps of known functions, at the same landmarks.</summary>
    public SpikeFinder Spikes => spikes ??= new(graph, FrameFrom(Side.Left), Fine);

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

        if (op.Side == Side.Both)
        {
            new RieszOnKnown(Fine, FrameFrom(Side.Left)).Apply(known, positions, values, disturbed: !fine);
            return;
        }

        // A Caputo or Hilfer derivative forgets how a function starts, but not a step that lies on the origin.
        var argument = known.Argument;
        var smooth = op.Type > 0 ? Spikes.Steps.Without(argument, Spikes.Limits.OriginOf(op.Side)) : argument;
        if (smooth == argument)
        {
            Convolve(known, positions, values, fine);
            return;
        }

        var step = known with { Argument = graph.Subtract(argument, smooth), Operator = op with { Type = 0 } };
        double[] ofStep = new double[values.Length];
        Convolve(step, positions, ofStep, fine);
        Convolve(known with { Argument = smooth }, positions, values, fine);
        TensorPrimitives.Add(values, ofStep, values);
    }

    private void Convolve(KnownTerm known, ReadOnlySpan<Position> positions, Span<double> values, bool fine)
    {
        var op = known.Operator;
        var frame = FrameFrom(op.Side);
        var (pointwise, impulses) = Split(known.Argument, op.Side);
        double[] orders = op.Varying is null ? [] : new Sampler(graph, [op.Varying]).Sample(positions).Data;
        IKnownFunction? function = null;
        Place place = default;
        for (int i = 0; i < positions.Length; i++)
        {
            var here = op.Varying is null ? op : op.WithOrder(orders[i]);
            if (function is null || op.Varying is not null)
            {
                int derivatives = (int)Math.Max(0, Math.Ceiling(here.Order + known.Derivatives));
                function = FunctionOf(pointwise, frame, derivatives, derivatives == 0 ? 0 : op.Tempering, fine);
            }

            place = frame.PlaceOf(positions[i], likely: place.Segment);
            values[i] = function.Apply(here, known.Derivatives, place);

            // An impulse exactly at the place does not count yet.
            if (impulses is not null && place != default)
            {
                values[i] += impulses.Under(here.Kernel.AfterIntegral(-known.Derivatives), frame.FromBefore(place));
            }
        }
    }

    /// <summary>A function's pointwise part and, if it has any, its impulses.</summary>
    private (Node Pointwise, JumpTrains? Impulses) Split(Node argument, Side origin)
    {
        if (!argument.HasImpulse)
        {
            return (argument, null);
        }

        if (!splits.TryGetValue((argument, origin), out var split))
        {
            double[] masses = new double[Spikes.Limits.Last];
            foreach (var (anchor, mass) in Spikes.MassesIn(argument, origin))
            {
                masses[Math.Abs(anchor - Spikes.Limits.OriginOf(origin))] = mass;
            }

            var impulses = new JumpTrains(FrameFrom(origin), graph.Budget);
            impulses.Add(-1, masses);
            split = (graph.Pointwise(argument), impulses);
            splits[(argument, origin)] = split;
        }

        return split;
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

    private IKnownFunction FunctionOf(Node argument, Frame frame, int derivatives, double tempering, bool fine)
    {
        var key = (argument, frame.Origin, derivatives, tempering, fine);
        if (!functions.TryGetValue(key, out var function))
        {
            var grid = fine ? GaussGrid.Fine : GaussGrid.Coarse;
            KnownTermValues inner = fine ? Fine : Coarse;
            function =
                argument.Op == Op.Table && graph.PsiSlope is null
                    ? new TableFunction(argument, derivatives, tempering, frame, jitter: fine ? 0 : 1, graph.Budget)
                    : new PiecewiseFunction(
                        graph,
                        argument,
                        derivatives,
                        tempering,
                        frame,
                        landmarks.FirstMesh(frame),
                        grid,
                        inner
                    );
            functions[key] = function;
        }

        return function;
    }
}
