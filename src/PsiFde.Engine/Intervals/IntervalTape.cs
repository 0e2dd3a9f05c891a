using PsiFde.Engine.Language;
using PsiFde.Engine.Numerics;

namespace PsiFde.Engine.Intervals;

/// <summary>
/// Evaluates expressions on intervals: over a stretch, with slopes by the chain rule, or at a point, with bounds on
/// the rounding. The caller fills in the inputs, which are all the leaves but the constants.
/// </summary>
internal sealed class IntervalTape
{
    private readonly Step[] steps;
    private readonly int[] outputs;
    private readonly Enclosure[] enclosures;
    private readonly Rounded[] points;

    public IntervalTape(Graph graph, ReadOnlySpan<Node> roots)
    {
        var nodes = graph.Below(roots);
        Inputs = [.. nodes.Where(IsInput)];
        Node[] ordered = [.. Inputs, .. nodes.Where(node => !IsInput(node))];
        var slots = ordered.Index().ToDictionary(entry => entry.Item, entry => entry.Index);

        // An absent operand reads the last slot, which holds 0.
        int SlotOf(Node? node) => node is null ? ordered.Length : slots[node];
        Step StepOf(Node node) =>
            new(node, slots[node], SlotOf(node.A), SlotOf(node.B), SlotOf(node.C), BoundsOf(node));

        steps = [.. nodes.Where(node => !node.IsLeaf).Select(StepOf)];
        outputs = Array.ConvertAll(roots.ToArray(), SlotOf);
        enclosures = new Enclosure[ordered.Length + 1];
        points = new Rounded[ordered.Length + 1];
        foreach (var constant in nodes.Where(node => node.IsConstant))
        {
            enclosures[slots[constant]] = new(constant.Value, constant.Value, constant.Value, 0);
            points[slots[constant]] = new(constant.Value, constant.Value);
        }
    }

    public Node[] Inputs { get; }

    public Span<Enclosure> InputsOnStretch => enclosures.AsSpan(0, Inputs.Length);

    public Span<Rounded> InputsAtPoint => points.AsSpan(0, Inputs.Length);

    public Enclosure OnStretch(int root) => enclosures[outputs[root]];

    public Rounded AtPoint(int root) => points[outputs[root]];

    public void RunOnStretch()
    {
        foreach (ref readonly var step in steps.AsSpan())
        {
            ref readonly var a = ref enclosures[step.A];
            ref readonly var b = ref enclosures[step.B];
            ref readonly var c = ref enclosures[step.C];
            double start = Value(step.Node, a.Start, b.Start, c.Start);
            double end = Value(step.Node, a.End, b.End, c.End);
            var range = Range(step, a.Range, b.Range, c.Range);
            var slope = Slope(step, range, a, b, c);
            enclosures[step.Result] = new Enclosure(
                start,
                end,
                range,
                slope.IsEmpty ? Interval.Entire : slope
            ).Tightened();
        }
    }

    public void RunAtPoint()
    {
        foreach (ref readonly var step in steps.AsSpan())
        {
            ref readonly var a = ref points[step.A];
            ref readonly var b = ref points[step.B];
            ref readonly var c = ref points[step.C];
            double value = Value(step.Node, a.Value, b.Value, c.Value);
            var bounds = Range(step, a.Bounds, b.Bounds, c.Bounds).With(value);
            points[step.Result] = new(value, IsExact(step.Node) ? bounds : bounds.Widened(Floating.Epsilon));
        }
    }

    private static bool IsInput(Node node) => node.IsLeaf && !node.IsConstant;

    private static bool IsExact(Node node) =>
        node.Op is Op.Negate or Op.If || node.Payload is Function { Behaviour: Behaviour.Switch };

    private static double Value(Node node, double a, double b, double c) =>
        Arithmetic.Apply(node.Op, a, b, c, node.Value, node.Payload as Function);

    /// <summary>The bounds of a node that is a fixed function of its first operand.</summary>
    private static FunctionBounds? BoundsOf(Node node) =>
        node switch
        {
            { Op: Op.Call } => FunctionBounds.Of(node.Function),
            { Op: Op.Power, B.IsConstant: true } => FunctionBounds.Power(node.B.Value),
            { Op: Op.MittagLeffler, B.IsConstant: true, C.IsConstant: true } => FunctionBounds.OfMittagLeffler(
                node.B.Value,
                node.C.Value,
                (int)node.Value
            ),
            { Op: Op.Jacobi, B.IsConstant: true, C.IsConstant: true } => FunctionBounds.Smooth(
                z => Value(node, z, node.B.Value, node.C.Value),
                _ => true
            ),
            _ => null,
        };

    private static Interval Range(in Step step, Interval a, Interval b, Interval c) =>
        step.Node.Op switch
        {
            _ when a.IsEmpty => step.Node.Op == Op.Chain && b.Holds(0.0) ? 0 : a,
            _ when step.Function is { } function => function.Range(a),
            Op.Add => a + b,
            Op.Subtract => a - b,
            Op.Negate => -a,
            Op.Multiply or Op.Chain => step.A == step.B ? a.Square() : a * b,
            Op.Divide => a / b,
            Op.If when a.IsZero => c,
            Op.If => a.Holds(0.0) ? b.With(c) : b,
            Op.Power when a.Low >= 0 => (b * a.Map(Math.Log)).Map(Math.Exp),
            Op.Power when b.Width == 0 => FunctionBounds.Power(b.Low).Range(a),
            _ => Unlisted(step.Node, a, b, c),
        };

    /// <summary>
    /// An operation with no rule is unbounded, unless its operands are single numbers but for rounding.
    /// </summary>
    private static Interval Unlisted(Node node, Interval a, Interval b, Interval c)
    {
        const double MostRoundings = 64;
        static bool IsNumber(Interval z) => z.Width <= MostRoundings * Floating.Epsilon * z.Magnitude;

        return IsNumber(a) && IsNumber(b) && IsNumber(c)
            ? Interval.Hull(Value(node, a.Low, b.Low, c.Low), Value(node, a.High, b.High, c.High))
            : Interval.Entire;
    }

    private static Interval Slope(in Step step, Interval range, in Enclosure a, in Enclosure b, in Enclosure c) =>
        step.Node.Op switch
        {
            _ when a.Slope.IsZero && b.Slope.IsZero && c.Slope.IsZero => 0,
            _ when step.Function is { } function => function.Slope(a.Range, range) * a.Slope,
            Op.Add => a.Slope + b.Slope,
            Op.Subtract => a.Slope - b.Slope,
            Op.Negate => -a.Slope,
            Op.Multiply or Op.Chain => a.Slope * b.Range + a.Range * b.Slope,
            Op.Divide => (a.Slope - range * b.Slope) / b.Range,
            Op.If when a.Range.IsZero => c.Slope,
            Op.If when !a.Range.Holds(0.0) => b.Slope,
            Op.If when IsMinOrMax(step.Node) => b.Slope.With(c.Slope),
            Op.Power when a.Range.Low >= 0 => range * (b.Slope * a.Range.Map(Math.Log) + b.Range * a.Slope / a.Range),
            _ => Interval.Entire,
        };

    /// <summary>Whether a choice changes branch where the two are equal, and so does not jump.</summary>
    private static bool IsMinOrMax(Node choice) =>
        choice.A is { Payload: Function { Name: ">" or ">=" }, A: { Op: Op.Subtract } difference }
        && (
            (difference.A == choice.B && difference.B == choice.C)
            || (difference.A == choice.C && difference.B == choice.B)
        );

    /// <summary>An operation, and the slots of its result and its operands.</summary>
    private readonly record struct Step(Node Node, int Result, int A, int B, int C, FunctionBounds? Function);
}
