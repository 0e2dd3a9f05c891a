using PsiFde.Engine.Jacobi;

namespace PsiFde.Engine.Language;

/// <summary>
/// Δf = f(anchor + h) − f(anchor) without cancellation, so that τ keeps its relative precision next to an end.
/// Differences are carried through the arithmetic, and through a function as the integral of its slope.
/// </summary>
internal static class Increments
{
    /// <summary>Exact for a slope of degree 7. Few points will do, since only a short step cancels.</summary>
    private const int GaussPoints = 4;

    /// <summary>The rounding of a plain difference, relative to its parts: a few units in the last place.</summary>
    private const double RelativeRounding = 8e-16;

    private static readonly QuadratureRule Gauss = QuadratureRule.Create(
        RuleKind.Gauss,
        JacobiFamily.Legendre,
        GaussPoints
    );

    /// <summary>Like <see cref="Function.NotNegative"/>, but NaN counts as false.</summary>
    private static readonly Function Holds = new("holds", z => z >= 0 ? 1 : 0, (g, _, _) => g.Zero, Behaviour.Switch);

    /// <summary>Returns the increment as an expression in which the leaf τ stands for h.</summary>
    public static Node Increment(this Graph g, Node f, double anchor)
    {
        Dictionary<Node, Split> splits = [];
        Split SplitOf(Node? operand) => operand is null ? new(g.Zero, g.Zero) : splits[operand];

        foreach (var node in g.Below([f]))
        {
            var a = SplitOf(node.A);
            var b = SplitOf(node.B);
            var c = SplitOf(node.C);
            var value = node.IsLeaf ? g.LeafAt(node, anchor) : g.With(node, a.Value, b.Value, c.Value);
            var change = g.ChangeOf(node, value, a, b, c);
            splits[node] = new(value, change);
        }

        return splits[f].Change;
    }

    /// <summary>A leaf of f is a constant, or x − Value.</summary>
    private static Node LeafAt(this Graph g, Node leaf, double anchor) =>
        g.Constant(leaf.IsConstant ? leaf.Value : anchor - leaf.Value);

    /// <summary>The increment of a node that has <paramref name="value"/> at the anchor.</summary>
    private static Node ChangeOf(this Graph g, Node node, Node value, Split a, Split b, Split c) =>
        node.Op switch
        {
            Op.Constant => g.Zero,
            Op.X => g.Tau,
            Op.Add or Op.Subtract or Op.Negate => g.With(node, a.Change, b.Change, null),
            Op.Multiply => g.ChangeOfProduct(a, b),
            Op.Divide => g.ChangeOfQuotient(value, a, b),
            Op.If => g.ChangeOfChoice(value, a, b, c),
            Op.Power when node.A!.IsConstant => g.ChangeOfExponential(value, a, b),
            _ when b.Change.Is(0) && c.Change.Is(0) => g.ChangeOfFunction(node, a),
            _ => g.PlainChange(node, value, a, b, c),
        };

    /// <summary>Δ(ab) = Δa (b + Δb) + a Δb.</summary>
    private static Node ChangeOfProduct(this Graph g, Split a, Split b)
    {
        var throughA = g.Multiply(a.Change, g.Moved(b));
        var throughB = g.Multiply(a.Value, b.Change);
        return g.Add(throughA, throughB);
    }

    /// <summary>Δ(a/b) = (Δa − (a/b) Δb)/(b + Δb).</summary>
    private static Node ChangeOfQuotient(this Graph g, Node quotient, Split a, Split b)
    {
        var numerator = g.Subtract(a.Change, g.Multiply(quotient, b.Change));
        return g.Divide(numerator, g.Moved(b));
    }

    /// <summary>The increment of the branch taken at anchor + h, plus the jump to that branch at the anchor.</summary>
    private static Node ChangeOfChoice(this Graph g, Node value, Split condition, Split then, Split otherwise)
    {
        var movedCondition = g.Moved(condition);
        var changeIfTrue = g.Add(g.Subtract(then.Value, value), then.Change);
        var changeIfFalse = g.Add(g.Subtract(otherwise.Value, value), otherwise.Change);
        return g.If(movedCondition, changeIfTrue, changeIfFalse);
    }

    /// <summary>Δ(a^b) = a^b (e^(Δb log a) − 1), for a constant a.</summary>
    private static Node ChangeOfExponential(this Graph g, Node power, Split a, Split b)
    {
        var changeOfLog = g.Multiply(b.Change, g.Call(Function.Log, a.Value));
        return g.Multiply(power, g.Call(Function.ExpM1, changeOfLog));
    }

    /// <summary>
    /// Δf(z) = Δz times the mean of f′. That integral is trusted where it agrees with the plain difference to the
    /// rounding of the latter, which is that of f(z) and of z f′.
    /// </summary>
    private static Node ChangeOfFunction(this Graph g, Node node, Split z)
    {
        var before = g.With(node, z.Value, node.B, node.C);
        var after = g.With(node, g.Moved(z), node.B, node.C);
        var plain = g.Subtract(after, before);
        bool nothingCancels = z.Value.Is(0) && before.Is(0);
        if (nothingCancels)
        {
            return plain;
        }

        var meanSlope = g.MeanSlope(node, z);
        var integral = g.Multiply(meanSlope, z.Change);
        var size = g.Add(g.Abs(before), g.Abs(g.Multiply(z.Value, meanSlope)));
        var rounding = g.Multiply(size, RelativeRounding);
        var disagreement = g.Abs(g.Subtract(integral, plain));
        var agrees = g.Call(Holds, g.Subtract(rounding, disagreement));
        return g.If(agrees, integral, plain);
    }

    /// <summary>The mean of f′ from z to z + Δz, by the Gauss rule.</summary>
    private static Node MeanSlope(this Graph g, Node node, Split z)
    {
        var mean = g.Zero;
        for (int j = 0; j < Gauss.Count; j++)
        {
            double fraction = (1 + Gauss.Nodes[j]) / 2;
            var point = g.Add(z.Value, g.Multiply(z.Change, fraction));
            var weighted = g.Multiply(g.Slope(node, point), Gauss.Weights[j] / 2);
            mean = g.Add(mean, weighted);
        }

        return mean;
    }

    /// <summary>The difference as it stands, for an operation that has no better form.</summary>
    private static Node PlainChange(this Graph g, Node node, Node value, Split a, Split b, Split c)
    {
        var after = g.With(node, g.Moved(a), g.Moved(b), g.Moved(c));
        return g.Subtract(after, value);
    }

    /// <summary>The value at anchor + h.</summary>
    private static Node Moved(this Graph g, Split split) => g.Add(split.Value, split.Change);

    private static Node Abs(this Graph g, Node node) => g.Call(Function.Abs, node);

    /// <summary>An expression as its value at the anchor, and its increment from there.</summary>
    private readonly record struct Split(Node Value, Node Change);
}
