using PsiFde.Engine.Numerics;

namespace PsiFde.Engine.Language;

/// <summary>The operators whose memory is not a power law: tempered, Caputo–Fabrizio and Atangana–Baleanu.</summary>
internal sealed partial class Binder
{
    /// <summary>The derivatives among them.</summary>
    private enum KernelDerivative
    {
        TemperedCaputo,
        TemperedRiemannLiouville,
        CaputoFabrizio,
        AtanganaBaleanu,
    }

    private Node BindTemperedIntegral(BoundCall call)
    {
        if (ReadTempered(call, OrderKind.Integral) is not var (order, rate))
        {
            return Placeholder();
        }

        return rate == 0 ? BindIntegral(call, Side.Left) : TemperedIntegral(call.Arguments[0], order, rate);
    }

    private Node BindTemperedCaputo(BoundCall call)
    {
        if (ReadTempered(call, OrderKind.Derivative) is not var (order, rate))
        {
            return Placeholder();
        }

        return rate == 0
            ? BindCaputo(call, Side.Left)
            : Derivative(KernelDerivative.TemperedCaputo, call.Arguments[0], order, rate);
    }

    private Node BindTemperedRiemannLiouville(BoundCall call)
    {
        if (ReadTempered(call, OrderKind.Signed) is not var (order, rate))
        {
            return Placeholder();
        }

        return rate == 0 ? BindRiemannLiouville(call, Side.Left)
            : order < 0 ? TemperedIntegral(call.Arguments[0], -order, rate)
            : Derivative(KernelDerivative.TemperedRiemannLiouville, call.Arguments[0], order, rate);
    }

    /// <summary>Caputo–Fabrizio or Atangana–Baleanu. Either tends to δ as its order rises to 1.</summary>
    private Node BindBoundedKernel(BoundCall call, KernelDerivative kind)
    {
        var written = call.Arguments[1];
        if (!written.IsConstant)
        {
            return Unsupported($"A variable order of {call.Name} is unsupported. Make it a constant.");
        }

        double order = Floating.SnapToWhole(written.Value);
        if (order is not (> 0 and <= 1))
        {
            return Fault(
                call.Written.Arguments[1],
                "value",
                $"The order of {call.Name} must be above 0 and at most 1, and here it is {order}."
            );
        }

        return order == 1
            ? BindCaputo(call, Side.Left)
            : Derivative(kind, call.Arguments[0], order, rate: order / (1 - order));
    }

    /// <summary>The μ and λ of name(u, μ, λ), or null after a fault.</summary>
    private (double Order, double Rate)? ReadTempered(BoundCall call, OrderKind kind)
    {
        var rate = call.Arguments[2];
        if (rate is not { IsConstant: true, Value: >= 0 and < double.PositiveInfinity })
        {
            Fault(call.Written.Arguments[2], "value", $"The rate of {call.Name} must be a constant, 0 or more.");
            return null;
        }

        if (ReadOrderRange(call, kind) is not { } range)
        {
            return null;
        }

        if (range.Least != range.Greatest && rate.Value > 0)
        {
            Unsupported($"A variable order of {call.Name} is unsupported. Make it a constant.");
            return null;
        }

        return (range.Least, rate.Value);
    }

    /// <summary>
    /// ∫ e^(−λ(τ − σ)) (τ − σ)^(ν−1)/Γ(ν) · operand dσ. Its kernel acts only on an unknown of order 0, so even a bare
    /// unknown is copied to a hidden one.
    /// </summary>
    private Node TemperedIntegral(Node operand, double order, double rate)
    {
        if (order == 0)
        {
            return operand;
        }

        var op = new Operator(Side.Left, -order, Type: 0) { Tempering = rate };
        return operand.HasUnknown
            ? graph.Of(new Term(HiddenUnknownFor(operand, keepsOrderZero: true), op))
            : graph.OnKnown(op, operand);
    }

    /// <summary>The rate is λ, or μ/(1 − μ) for a bounded kernel, whose order μ is then below 1.</summary>
    private Node Derivative(KernelDerivative kind, Node operand, double order, double rate)
    {
        if (order == 0)
        {
            return operand;
        }

        return operand.HasUnknown
            ? DerivativeOfUnknowns(kind, operand, order, rate)
            : DerivativeOfKnown(kind, operand, order, rate);
    }

    private Node DerivativeOfKnown(KernelDerivative kind, Node operand, double order, double rate) =>
        kind switch
        {
            KernelDerivative.CaputoFabrizio => BoundedKernelOfKnown(
                new(Side.Left, -1, Type: 0) { Tempering = rate },
                operand,
                order
            ),
            KernelDerivative.AtanganaBaleanu => AtanganaBaleanuOfKnown(operand, order),
            _ when double.IsInteger(order) => WholeTempered(operand, (int)order, rate),
            _ => graph.OnKnown(
                new(Side.Left, order, Type: kind == KernelDerivative.TemperedCaputo ? 1 : 0) { Tempering = rate },
                operand
            ),
        };

    private Node AtanganaBaleanuOfKnown(Node operand, double order)
    {
        if (order < MittagLeffler.SmallestAlpha)
        {
            return Unsupported(
                $"atangana_baleanu of a known function is unsupported below the order {MittagLeffler.SmallestAlpha}. "
                    + $"Raise the order."
            );
        }

        return BoundedKernelOfKnown(new(Side.Left, -1, Type: 0) { MittagLefflerOrder = order }, operand, order);
    }

    /// <summary>
    /// K δf/(1 − μ), for an integral K whose kernel starts at 1. On the impulses g in f it is δ K g, which is g itself
    /// and then the slope of the kernel.
    /// </summary>
    private Node BoundedKernelOfKnown(Operator integral, Node f, double order)
    {
        var pointwise = graph.Pointwise(f);
        var sum = graph.OnKnown(integral, graph.ByPsiWithImpulses(pointwise));
        if (f.HasImpulse)
        {
            var impulses = graph.Subtract(f, pointwise);
            sum = graph.Add(sum, graph.Add(impulses, graph.ByPsi(graph.OnKnown(integral, impulses))));
        }

        return graph.Multiply(sum, 1 / (1 - order));
    }
}
