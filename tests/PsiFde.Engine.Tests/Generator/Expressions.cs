using static System.FormattableString;
using static PsiFde.Engine.Tests.Generator.Inexact;

namespace PsiFde.Engine.Tests.Generator;

/// <summary>Derivatives of expressions in the unknown, as the highest derivative and below it.</summary>
internal static class Expressions
{
    public static Model Draw(Draft draft) => draft.Choose(Square, Sequential, LowerTerm, Weighted, Flux);

    /// <summary>u² relaxes as E_μ(−kt^μ), and u keeps the sign that it starts with.</summary>
    private static Model Square(Draft draft)
    {
        double order = draft.Order(0.3, 1);
        double k = draft.Let("k", draft.Logarithmic(0.1, 3));
        double sign = draft.Pick(1, -1);
        draft.Unknown("u", $"{draft.D("(u^2)", order)} = -k*u^2", sign);

        var relaxation = new Response(order, beta: 1, k);
        return new(1, t => [sign * Sqrt(relaxation.At(t))]) { Amplification = Math.Exp(k) };
    }

    /// <summary>D^β D^α u = −ku, with the transform (s^(α+β−1) + c s^(β−1))/(s^(α+β) + k).</summary>
    private static Model Sequential(Draft draft)
    {
        double inner = draft.Order(0.3, 1);
        double outer = draft.Order(0.3, 1);
        double k = draft.Let("k", draft.Logarithmic(0.1, 10));
        double c = draft.Let("c", draft.Between(-1, 1));
        draft.Define("rate", draft.D("u", inner));
        draft.Unknown("u", $"{draft.D("rate", outer)} = -k*u", 1);
        draft.Condition($"rate({draft.Start}) = A*c");

        var fromValue = new Response(inner + outer, beta: 1, k);
        var fromDerivative = new Response(inner + outer, beta: 1 + inner, k);
        return new(draft.Between(0.5, 3), t => [fromValue.At(t) + c * fromDerivative.At(t)]) { Amplification = 10 };
    }

    /// <summary>For u = 1 + t^p, the square is 1 + 2t^p + t^(2p).</summary>
    private static Model LowerTerm(Draft draft)
    {
        double order = draft.Order(0.6, 2);
        double lower = Math.Round(Math.Min(order, 1) * draft.Between(0.2, 0.9), 3);
        var shape = new Manufactured(draft, order);
        string OnPower(double power) =>
            Invariant($"gamma({power} + 1)/gamma({power} + 1 - {lower})*t^({power} - {lower})");

        string force = $"A*({shape.Derivative} + 2*{OnPower(shape.Power)} + {OnPower(2 * shape.Power)})";
        draft.Unknown("u", $"{draft.D("u", order)} + {draft.D("(u^2/A)", lower)} = {force}", shape.Initial);
        return new(draft.Between(0.5, 2), t => [shape.At(t)]) { Amplification = 10 };
    }

    /// <summary>e^(ct) u = 1 + t^p, so that u has the slope −c at the start.</summary>
    private static Model Weighted(Draft draft)
    {
        double order = draft.Order(0.3, 2);
        double c = draft.Let("c", draft.Between(-1, 1));
        var shape = new Manufactured(draft, order);
        string force = $"A*({shape.Derivative} + {shape.Formula}*exp(-c*t))";
        draft.Unknown("u", $"{draft.D("(exp(c*t)*u)", order)} + u = {force}", order > 1 ? [1, -c] : [1]);
        return new(draft.Between(0.5, 2), t => [shape.At(t) * Exp(-c * t)]) { Amplification = 10 };
    }

    /// <summary>A wall of two layers. The flux is the same in both, so the slopes are 1 and 1/k.</summary>
    private static Model Flux(Draft draft)
    {
        double k = draft.Let("k", draft.Logarithmic(0.05, 20));
        double joint = draft.Let("c", draft.Between(0.1, 0.9));
        Inexact Solution(Inexact t) => 1 + (t.Value < joint ? t : joint + (t - joint) / k);

        draft.Define("slope", draft.D("u"));
        draft.Unknown("u", $"{draft.D("(if(t < c, 1, k)*slope)")} = 0", 1);
        draft.Condition(
            draft.Pick(
                $"slope({draft.Start}) = A",
                $"slope({draft.End}) = A/k",
                $"u({draft.End}) = A*(1 + c + (1 - c)/k)"
            )
        );
        return new(1, t => [Solution(t)]) { Amplification = Math.Max(k, 1 / k) };
    }
}
