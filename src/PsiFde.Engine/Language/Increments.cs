using PsiFde.Engine.Jacobi;

namespace PsiFde.Engine.Language;

/// <summary>
/// f(anchor + h) − f(anchor) without cancellation, so that τ keeps its relative precision next to an end.
/// Differences are carried through the arithmetic, and through a function as the integral of its slope.
/// </summary>
internal static class Increments
{
    private static readonly QuadratureRule Gauss = QuadratureRule.Create(RuleKind.Gauss, JacobiFamily.Legendre, 4);

    /// <summary>Like a comparison, but NaN counts as false.</summary>
    private static readonly Function Holds = new("holds", z => z >= 0 ? 1 : 0, (g, _, _) => g.Zero);

    /// <summary>Returns the increment as an expression in which the leaf τ stands for h.</summary>
    public static Node Increment(this Graph g, Node f, double anchor)
    {
        Dictionary<Node, (Node Value, Node Change)> parts = [];
        (Node Value, Node Change) Of(Node? node) => node is null ? (g.Zero, g.Zero) : parts[node];

        foreach (var node in g.Below([f]))
        {
            var ((a, da), (b, db), (c, dc)) = (Of(node.A), Of(node.B), Of(node.C));
            var value = node.A is null
                ? g.Constant(node.IsConstant ? node.Value : anchor - node.Value)
                : g.With(node, a, b, c);
            parts[node] = (
                value,
                node.Op switch
                {
                    Op.Constant => g.Zero,
                    Op.X => g.Tau,
                    Op.Add or Op.Subtract or Op.Negate => g.With(node, da, db, null),
                    Op.Multiply => g.Add(g.Multiply(da, g.Add(b, db)), g.Multiply(a, db)),
                    Op.Divide => g.Divide(g.Subtract(da, g.Multiply(value, db)), g.Add(b, db)),
                    Op.If => g.If(g.Add(a, da), g.Add(g.Subtract(b, value), db), g.Add(g.Subtract(c, value), dc)),
                    Op.Power when node.A!.IsConstant => g.Multiply(
                        value,
                        g.Call(Function.Named["expm1"], g.Multiply(db, g.Call(Function.Log, a)))
                    ),
                    _ when db.Is(0) && dc.Is(0) => g.Through(node, a, da),
                    _ => g.Subtract(g.With(node, g.Add(a, da), g.Add(b, db), g.Add(c, dc)), value),
                }
            );
        }

        return parts[f].Change;
    }

    private static Node Through(this Graph g, Node node, Node z, Node dz)
    {
        Node Size(Node value) => g.Call(Function.Abs, value);
        Node before = g.With(node, z, node.B, node.C),
            plain = g.Subtract(g.With(node, g.Add(z, dz), node.B, node.C), before),
            mean = g.Zero;
        if (z.Is(0) && before.Is(0))
        {
            return plain;
        }

        for (int j = 0; j < Gauss.Count; j++)
        {
            mean = g.Add(
                mean,
                g.Multiply(g.Slope(node, g.Add(z, g.Multiply(dz, (1 + Gauss.Nodes[j]) / 2))), Gauss.Weights[j] / 2)
            );
        }

        // The integral is trusted where it agrees with the plain difference to that one's rounding.
        Node integral = g.Multiply(mean, dz),
            rounding = g.Multiply(g.Add(Size(before), Size(g.Multiply(z, mean))), 8e-16);
        return g.If(g.Call(Holds, g.Subtract(rounding, Size(g.Subtract(integral, plain)))), integral, plain);
    }
}
