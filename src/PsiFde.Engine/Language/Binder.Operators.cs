using PsiFde.Engine.Numerics;

namespace PsiFde.Engine.Language;

/// <summary>What operators need to know of the domain and of ψ.</summary>
/// <param name="Snap">A point of the domain, moved onto an end that it misses by rounding; null if it is outside.</param>
/// <param name="Tau">τ at a point.</param>
/// <param name="Range">The least and greatest value of a known expression.</param>
internal sealed record Setting(
    Func<double, double?> Snap,
    Func<double, double> Tau,
    Func<Node, (double Least, double Greatest)> Range
);

/// <summary>Derivatives and fractional operators.</summary>
internal sealed partial class Binder
{
    /// <summary>Null while the domain and ψ are being read.</summary>
    public Setting? Setting { get; set; }

    /// <summary>The expressions in the unknowns that stand under an integral. Each becomes a further, hidden unknown.</summary>
    public List<(Node Integrand, Source Source)> Integrands { get; } = [];

    private Node BindPrimes(Syntax.Primes primes)
    {
        var node = Bind(primes.Operand);
        if (Setting is null || primes.Count > Operator.HighestOrder)
        {
            return Setting is null ? NoOperatorsHere(primes) : OrderTooHigh(primes);
        }

        if (node.HasUnknown && !IsUnknown(node))
        {
            return NeedsSecondUnknown("w'");
        }

        for (int k = 0; k < primes.Count; k++)
        {
            node = graph.ByX(node);
        }

        return node;
    }

    private Node BindOperator(string name, Syntax.Call call, List<Node> arguments)
    {
        if (Setting is null)
        {
            return NoOperatorsHere(call);
        }

        if (name == "delta")
        {
            int? times =
                arguments.Count == 1
                    ? 1
                    : WholeNumber(call.Arguments[1], arguments[1], "The order of delta", Operator.HighestOrder);
            return times is null ? Spoilt() : Apply(Operator.Whole(times.Value), arguments[0], "delta(w)");
        }

        string kind = name.Split('_')[0];
        var side = name == kind ? Side.Left : Side.Right;
        var type =
            kind == "hilfer" ? arguments[2]
            : kind == "caputo" ? graph.One
            : graph.Zero;
        if (type is not { IsConstant: true, Value: >= 0 and <= 1 })
        {
            return Fault(
                call.Arguments[2],
                "value",
                $"The type of a Hilfer derivative is a constant from 0 (Riemann–Liouville) to 1 (Caputo)."
            );
        }

        var order = arguments[1];
        if (order.HasUnknown || (!order.IsConstant && graph.Below([order]).Exists(node => node.Op == Op.Known)))
        {
            return Unsupported(
                $"An order that depends on an unknown or on another operator is unsupported. Make it a constant or a plain function of {declared.Variable}."
            );
        }

        var (least, greatest) = order.IsConstant ? (order.Value, order.Value) : Setting.Range(order);
        (least, greatest) = (Floating.SnapToWhole(least), Floating.SnapToWhole(greatest));
        if (!(least >= 0 || (kind == "rl" && least < 0)))
        {
            return Fault(
                call.Arguments[1],
                "value",
                $"The order of {name} must be a number that is not negative, and here it reaches {least}. For an integral, write integral(u, order) with a positive order."
            );
        }

        if (Math.Max(greatest, -least) > Operator.HighestOrder)
        {
            return OrderTooHigh(call.Arguments[1]);
        }

        double highest = kind == "integral" ? -least : greatest;
        if (least == greatest && highest >= 0 && double.IsInteger(highest))
        {
            var whole = Operator.Whole((int)highest);
            return graph.Multiply(Apply(whole, arguments[0], $"{name}(w, ...)"), whole.SignFrom(side));
        }

        var varying =
            least == greatest ? null
            : kind == "integral" ? graph.Negate(order)
            : order;
        return Apply(new(side, highest, highest > 0 ? type.Value : 0, varying), arguments[0], $"{name}(w, ...)");
    }

    private Node Apply(Operator op, Node argument, string rewritten)
    {
        if (op == Operator.Identity)
        {
            return argument;
        }

        if (IsUnknown(argument))
        {
            return graph.Of(argument.Term with { Operator = op });
        }

        return !argument.HasUnknown ? graph.OnKnown(op, argument)
            : op.Order > 0 ? NeedsSecondUnknown(rewritten)
            : graph.Of(new Term(Hide(argument), op));
    }

    private int Hide(Node integrand)
    {
        int index = Integrands.FindIndex(other => other.Integrand == integrand);
        if (index < 0)
        {
            index = Integrands.Count;
            Integrands.Add((integrand, source));
            if (Integrands.Count > declared.Limits.Unknowns)
            {
                Faults.Add(
                    source.Path,
                    "limit",
                    $"Each integral of an expression in the unknowns adds an unknown, and the limit is {declared.Limits.Unknowns}. Combine some of them."
                );
            }
        }

        return declared.Unknowns.Count + index;
    }

    private static bool IsUnknown(Node node) =>
        node.Payload is Term { At: null } term && term.Operator == Operator.Identity;

    private Node NeedsSecondUnknown(string rewritten) =>
        Unsupported(
            $"A derivative of an expression in the unknowns is unsupported. Add a second unknown w with the equation w = (that expression), and write {rewritten}."
        );

    private Node OrderTooHigh(Syntax syntax) =>
        Fault(
            syntax,
            "limit",
            $"The limit on an order is {Operator.HighestOrder}. Write the equation as a system of lower order."
        );

    private Node NoOperatorsHere(Syntax syntax) =>
        Fault(
            syntax,
            "value",
            $"Operators and values at a point cannot be used to define the domain or psi. Write a plain formula."
        );
}
