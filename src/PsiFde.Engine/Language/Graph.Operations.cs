namespace PsiFde.Engine.Language;

/// <summary>The operations, each simplified as it is built. In a sum or a product a constant stands second.</summary>
internal sealed partial class Graph
{
    public Node Add(Node a, Node b)
    {
        if (a.IsConstant && !b.IsConstant)
        {
            return Add(b, a);
        }

        if (b.Is(0))
        {
            return a;
        }

        if (b.IsConstant && ShiftLine(a, b.Value) is { } shifted)
        {
            return shifted;
        }

        return FoldCommutative(Op.Add, a, b);
    }

    public Node Subtract(Node a, Node b)
    {
        if (b.IsConstant)
        {
            return Add(a, Constant(-b.Value));
        }

        if (a.IsConstant)
        {
            return Add(Negate(b), a);
        }

        return Fold(Op.Subtract, a, b);
    }

    public Node Negate(Node a) => a.Op == Op.Negate ? a.A! : Fold(Op.Negate, a);

    public Node Multiply(Node a, Node b)
    {
        if (a.IsConstant && !b.IsConstant)
        {
            return Multiply(b, a);
        }

        if (b.Is(1))
        {
            return a;
        }

        if (b.Is(-1))
        {
            return Negate(a);
        }

        // Two constants are folded instead, so that 0 times NaN or infinity is NaN.
        if (b.Is(0) && !a.IsConstant)
        {
            return b;
        }

        return FoldCommutative(Op.Multiply, a, b);
    }

    public Node Multiply(Node a, double b) => Multiply(a, Constant(b));

    public Node Divide(Node a, Node b)
    {
        bool vanishes = a.Is(0) && !b.IsConstant;
        return b.Is(1) || vanishes ? a : Fold(Op.Divide, a, b);
    }

    public Node Power(Node a, Node b)
    {
        if (a.IsConstant || !b.IsConstant)
        {
            return Fold(Op.Power, a, b);
        }

        return b.Value switch
        {
            0 => One,
            0.5 => Call(Function.Sqrt, a),
            1 => a,
            2 => Multiply(a, a),
            3 => Multiply(Multiply(a, a), a),
            _ => Fold(Op.Power, a, b),
        };
    }

    public Node Call(Function function, Node a) => Fold(Op.Call, a, payload: function);

    public Node If(Node condition, Node then, Node otherwise)
    {
        if (!condition.IsConstant)
        {
            return then == otherwise ? then : Make(Op.If, condition, then, otherwise);
        }

        if (double.IsNaN(condition.Value))
        {
            return condition;
        }

        return condition.Value != 0 ? then : otherwise;
    }

    /// <summary>1 where a &lt; b, and 0 elsewhere.</summary>
    public Node Less(Node a, Node b) => Call(Function.Positive, Subtract(b, a));

    /// <summary>1 where a ≤ b, and 0 elsewhere.</summary>
    public Node LessOrEqual(Node a, Node b) => Call(Function.NotNegative, Subtract(b, a));

    /// <summary>The product of two slopes in the chain rule: see <see cref="Op.Chain"/>.</summary>
    public Node Chain(Node outer, Node inner)
    {
        if (inner.Is(0))
        {
            return inner;
        }

        if (outer.IsConstant || inner.IsConstant)
        {
            return Multiply(outer, inner);
        }

        return Make(Op.Chain, outer, inner);
    }

    public Node MittagLeffler(Node alpha, Node beta, Node z, int derivative = 0) =>
        Fold(Op.MittagLeffler, z, alpha, beta, derivative);

    public Node Jacobi(int degree, Node alpha, Node beta, Node s) => Fold(Op.Jacobi, s, alpha, beta, degree);

    /// <summary>The operation of <paramref name="node"/> on other operands.</summary>
    public Node With(Node node, Node a, Node? b, Node? c) =>
        node.Op switch
        {
            Op.Add => Add(a, b!),
            Op.Subtract => Subtract(a, b!),
            Op.Multiply => Multiply(a, b!),
            Op.If => If(a, b!, c!),
            Op.Chain => Chain(a, b!),
            _ => Fold(node.Op, a, b, c, node.Value, node.Payload),
        };

    /// <summary>Puts the operands in one order, so that a + b and b + a are the same node.</summary>
    private Node FoldCommutative(Op op, Node a, Node b)
    {
        bool inOrder = b.IsConstant || a.Id < b.Id;
        return inOrder ? Fold(op, a, b) : Fold(op, b, a);
    }

    /// <summary>The node for an operation, or for its result if all the operands are constants.</summary>
    private Node Fold(Op op, Node a, Node? b = null, Node? c = null, double value = 0, object? payload = null)
    {
        bool allConstant = a.IsConstant && IsConstantOrAbsent(b) && IsConstantOrAbsent(c);
        if (!allConstant)
        {
            return Make(op, a, b, c, value, payload);
        }

        double result = Folded(op, a.Value, b?.Value, c?.Value, value, payload as Function);
        return Constant(result);
    }

    private static bool IsConstantOrAbsent(Node? operand) => operand is null || operand.IsConstant;
}
