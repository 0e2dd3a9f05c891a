using PsiFde.Engine.Numerics;

namespace PsiFde.Engine.Language;

/// <summary>Derivatives and fractional operators.</summary>
internal sealed partial class Binder
{
    /// <summary>What the order that the user writes means.</summary>
    private enum OrderKind
    {
        /// <summary>The order of a derivative, which is not negative.</summary>
        Derivative,

        /// <summary>The order of a derivative, or where it is negative, minus that of an integral.</summary>
        Signed,

        /// <summary>The order of an integral, which is not negative.</summary>
        Integral,
    }

    /// <summary>A prime is d/dx.</summary>
    private Node BindPrimes(Syntax.Primes primes)
    {
        var node = Bind(primes.Operand);
        if (!Setting.AllowsOperators)
        {
            return NoOperatorsHere(primes);
        }

        if (primes.Count > Operator.HighestOrder)
        {
            return OrderTooHigh(primes);
        }

        bool isBare = IsBareUnknown(node);
        for (int k = 0; k < primes.Count; k++)
        {
            node = isBare ? graph.ByX(node) : Prime(node);
        }

        return node;
    }

    /// <summary>(d/dψ)ᵏ, with k = 1 if it is left out.</summary>
    private Node BindDelta(BoundCall call)
    {
        bool hasOrder = call.Arguments.Count > 1;
        int? order = hasOrder ? ReadWholeNumber(call, 1, "The order of delta", Operator.HighestOrder) : 1;
        if (order is null)
        {
            return Placeholder();
        }

        NoteDeltaAsImpulse(call);
        return Apply(Operator.Whole(order.Value), call.Arguments[0]);
    }

    private Node BindCaputo(BoundCall call, Side side) =>
        BindFractional(call, side, OrderKind.Derivative, type: graph.One);

    private Node BindRiemannLiouville(BoundCall call, Side side) =>
        BindFractional(call, side, OrderKind.Signed, type: graph.Zero);

    private Node BindIntegral(BoundCall call, Side side) =>
        BindFractional(call, side, OrderKind.Integral, type: graph.Zero);

    private Node BindHilfer(BoundCall call, Side side)
    {
        var type = call.Arguments[2];
        if (type is not { IsConstant: true, Value: >= 0 and <= 1 })
        {
            return Fault(
                call.Written.Arguments[2],
                "value",
                $"The type of a Hilfer derivative is a constant from 0 (Riemann–Liouville) to 1 (Caputo)."
            );
        }

        return BindFractional(call, side, OrderKind.Derivative, type);
    }

    /// <summary>A call name(u, order, …), as the Hilfer derivative of a constant <paramref name="type"/>.</summary>
    private Node BindFractional(BoundCall call, Side side, OrderKind kind, Node type)
    {
        if (ReadOrderRange(call, kind) is not { } range)
        {
            return Placeholder();
        }

        var operand = call.Arguments[0];
        var order = call.Arguments[1];

        // An Operator counts an integral as a derivative of negative order.
        double highest = kind == OrderKind.Integral ? -range.Least : range.Greatest;
        bool isConstant = range.Least == range.Greatest;
        if (isConstant && highest >= 0 && double.IsInteger(highest))
        {
            var whole = Operator.Whole((int)highest);
            var derivative = Apply(whole, operand);
            return graph.Multiply(derivative, whole.SignFrom(side));
        }

        Node? varying = null;
        if (!isConstant)
        {
            varying = kind == OrderKind.Integral ? graph.Negate(order) : order;
        }

        // All types agree on an integral. Giving it the type 0 makes equal operators one term.
        double effectiveType = highest > 0 ? type.Value : 0;
        return Apply(new Operator(side, highest, effectiveType, varying), operand);
    }

    /// <summary>The range over the domain of the order in name(u, order, …), or null after a fault.</summary>
    private (double Least, double Greatest)? ReadOrderRange(BoundCall call, OrderKind kind)
    {
        var order = call.Arguments[1];
        if (order.HasUnknown || HoldsOperator(order))
        {
            Unsupported(
                $"An order that depends on an unknown or on another operator is unsupported. "
                    + $"Make it a constant or a plain function of {declared.Variable}."
            );
            return null;
        }

        (double Least, double Greatest) range = order.IsConstant ? (order.Value, order.Value) : Setting.Range(order);
        double least = Floating.SnapToWhole(range.Least);
        double greatest = Floating.SnapToWhole(range.Greatest);
        bool wronglyNegative = least < 0 && kind != OrderKind.Signed;
        if (double.IsNaN(least) || wronglyNegative)
        {
            Fault(
                call.Written.Arguments[1],
                "value",
                $"The order of {call.Name} must be a number that is not negative, and here it reaches {least}. "
                    + $"For an integral, write integral(u, order) with a positive order."
            );
            return null;
        }

        if (Math.Max(greatest, -least) > Operator.HighestOrder)
        {
            OrderTooHigh(call.Written.Arguments[1]);
            return null;
        }

        return (least, greatest);
    }

    private bool HoldsOperator(Node known) =>
        !known.IsConstant && graph.Below([known]).Exists(part => part.Op == Op.Known);

    private static Message OrderLimit =>
        $"The limit on an order is {Operator.HighestOrder}. Write the equation as a system of lower order.";

    private Node OrderTooHigh(Syntax syntax) => Fault(syntax, "limit", OrderLimit);

    private Node NoOperatorsHere(Syntax syntax) =>
        Fault(
            syntax,
            "value",
            $"Operators and values at a point cannot be used to define the domain or psi. Write a plain formula."
        );
}
