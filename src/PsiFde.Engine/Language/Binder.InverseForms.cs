using PsiFde.Engine.Numerics;

namespace PsiFde.Engine.Language;

/// <summary>
/// Tempered, Caputo–Fabrizio and Atangana–Baleanu derivatives of an expression E in the unknowns. The derivative is a
/// hidden unknown w, and its equation is the operator's inverse form E = start terms + J w, in which J integrates.
/// </summary>
internal sealed partial class Binder
{
    private readonly Dictionary<(KernelDerivative, Node, double Order, double Rate), Node> inverted = [];

    /// <summary>A derivative of an expression in the unknowns, in terms of hidden unknowns and integrals.</summary>
    private Node DerivativeOfUnknowns(KernelDerivative kind, Node operand, double order, double rate)
    {
        var key = (kind, operand, order, rate);
        if (!inverted.TryGetValue(key, out var derivative))
        {
            derivative = kind switch
            {
                KernelDerivative.CaputoFabrizio => InvertBounded(operand, order, integralOrder: 1),
                KernelDerivative.AtanganaBaleanu => InvertBounded(operand, order, integralOrder: order),
                _ when double.IsInteger(order) => WholeTempered(operand, (int)order, rate),
                KernelDerivative.TemperedCaputo => TemperedCaputo(operand, order, rate),
                _ when HiddenOfEquations is null => InvertTempered(operand, new(Side.Left, order, Type: 0), rate),
                _ => TemperedThroughCaputo(operand, order, rate),
            };
            inverted[key] = derivative;
        }

        return derivative;
    }

    /// <summary>E − E(a) = (1 − μ) w + μ I^ν w.</summary>
    private Node InvertBounded(Node operand, double order, double integralOrder)
    {
        var derivative = graph.Of(new Term(NextHiddenIndex, Operator.Identity));
        var integral = graph.Of(new Term(NextHiddenIndex, new(Side.Left, -integralOrder, Type: 0)));
        var change = graph.Add(graph.Multiply(derivative, 1 - order), graph.Multiply(integral, order));
        var equation = graph.Subtract(graph.Subtract(operand, AtStart(operand)), change);
        AddHidden(new(operand, equation, scope.Source, new(Side.Left, order, Type: 1)) { HasBoundedKernel = true });
        return derivative;
    }

    /// <summary>
    /// E = e^(−λτ) Σ cₖ τ^p/Γ(p + 1) + J w, over the powers p that the <paramref name="plain"/> operator sends to zero.
    /// </summary>
    private Node InvertTempered(Node operand, Operator plain, double rate)
    {
        var startTerms = TemperedStartTerms(operand, plain, rate, lowered: 0);
        var derivative = graph.Of(new Term(NextHiddenIndex, Operator.Identity));
        var integral = graph.Of(new Term(NextHiddenIndex, new(Side.Left, -plain.Order, Type: 0) { Tempering = rate }));
        AddHidden(new(operand, graph.Subtract(graph.Subtract(operand, startTerms), integral), scope.Source, plain));
        return derivative;
    }

    /// <summary>
    /// Outside the equations it is the tempered integral of a higher one, where there is room for that.
    /// </summary>
    private Node TemperedCaputo(Node operand, double order, double rate)
    {
        double higher = OrderWithRoom(operand, order) ?? order;
        var derivative = InvertTempered(operand, new(Side.Left, higher, Type: 1), rate);
        var integral = new Operator(Side.Left, order - higher, Type: 0) { Tempering = rate };
        return higher == order ? derivative : graph.Of(derivative.Term with { Operator = integral });
    }

    /// <summary>
    /// tempered_rl is tempered_caputo plus its value on the start terms. That holds where it is not integrable too,
    /// as an output need not be.
    /// </summary>
    private Node TemperedThroughCaputo(Node operand, double order, double rate)
    {
        var caputo = DerivativeOfUnknowns(KernelDerivative.TemperedCaputo, operand, order, rate);
        return graph.Add(caputo, TemperedStartTerms(operand, new(Side.Left, order, Type: 1), rate, lowered: order));
    }

    /// <summary>
    /// e^(−λτ) Σ cₖ τ^q/Γ(q + 1), with q = p − <paramref name="lowered"/>. By Leibniz's rule on e^(λτ) E,
    /// cₖ = Σⱼ (p choose j) λʲ D^(p−j) E(a).
    /// </summary>
    private Node TemperedStartTerms(Node operand, Operator plain, double rate, double lowered)
    {
        List<Node> values = [];
        var sum = graph.Zero;
        for (int k = 0; k < plain.Conditions; k++)
        {
            double power = plain.NullPower(k);
            values.Add(AtStart(Apply(plain.IsCaputo ? Operator.Whole(k) : new(Side.Left, power, Type: 0), operand)));

            var coefficient = graph.Zero;
            double weight = 1;
            for (int j = 0; j <= k; j++)
            {
                coefficient = graph.Add(coefficient, graph.Multiply(values[k - j], weight));
                weight *= rate * (power - j) / (j + 1);
            }

            // As a chain, an unbounded power with the coefficient 0 is 0 at the origin too.
            var shape = graph.Power(graph.Tau, graph.Constant(power - lowered));
            sum = graph.Add(
                sum,
                graph.Chain(graph.Multiply(shape, Gamma.Reciprocal(power - lowered + 1)), coefficient)
            );
        }

        return graph.Multiply(graph.Call(Function.Exp, graph.Multiply(graph.Tau, -rate)), sum);
    }

    /// <summary>(δ + λ)ⁿ.</summary>
    private Node WholeTempered(Node operand, int order, double rate)
    {
        for (int k = 0; k < order; k++)
        {
            operand = graph.Add(Apply(Operator.Whole(1), operand), graph.Multiply(operand, rate));
        }

        return operand;
    }

    private Node AtStart(Node function) => ValueAt(graph.Pointwise(function), graph.Domain!.Value.A);

    /// <summary>
    /// At a, tempering changes nothing. So a condition there reads the value that a start term holds.
    /// </summary>
    private Node UntemperedAtStart(Node leaf, double x)
    {
        if (x != graph.Domain?.A || leaf.Payload is not Term { At: null, Operator.Tempering: > 0 } term)
        {
            return LeafAt(leaf, x);
        }

        var hidden = Hidden[term.Unknown - declared.Unknowns.Count];
        return hidden.Derivative is null
            ? ValueAt(Apply(term.Operator with { Tempering = 0 }, hidden.Expression), x)
            : LeafAt(leaf, x);
    }
}
