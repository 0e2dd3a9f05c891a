using static System.FormattableString;
using static PsiFde.Engine.Tests.Generator.Inexact;

namespace PsiFde.Engine.Tests.Generator;

/// <summary>Tempered derivatives of the unknown. Each solution is e^(−λt) times that of a plain problem.</summary>
internal static class TemperedDerivatives
{
    public static Model Draw(Draft draft)
    {
        draft.RunForward();
        return draft.Choose(Relaxation, Nonlinear, LowerTerm);
    }

    /// <summary>The derivative with respect to t, with the rate lam.</summary>
    private static string Tempered(Draft draft, string name, double order) =>
        draft.IsPlain
            ? Invariant($"tempered_{name}(u, {order}, lam)")
            : Invariant($"L^{order}*tempered_{name}(u, {order}, lam/L)");

    private static Model Relaxation(Draft draft)
    {
        double order = draft.Order(0.3, 2);
        double rate = draft.Let("lam", draft.Logarithmic(0.01, 10));
        double k = draft.Let("k", draft.Logarithmic(0.1, 10));
        draft.Unknown("u", $"{Tempered(draft, "caputo", order)} = -k*u", order > 1 ? [1, -rate] : [1]);

        var plain = new Response(order, beta: 1, k);
        return new(draft.Logarithmic(0.5, 5), t => [Exp(-rate * t) * plain.At(t)]) { Amplification = 10 };
    }

    private static Model Nonlinear(Draft draft)
    {
        double order = draft.Order(0.3, 2);
        double rate = draft.Let("lam", draft.Logarithmic(0.05, 3));
        var shape = new Manufactured(draft, order);
        string force = $"A*(exp(-lam*t)*{shape.Derivative} + (exp(-lam*t)*{shape.Formula})^3)";
        draft.Unknown("u", $"{Tempered(draft, "caputo", order)} + u*(u/A)^2 = {force}", order > 1 ? [1, -rate] : [1]);
        return new(draft.Between(0.5, 2), t => [Exp(-rate * t) * shape.At(t)]) { Amplification = 10 };
    }

    /// <summary>u = e^(−λt)(1 + t^p) under a first derivative. On the constant, rl differs from caputo.</summary>
    private static Model LowerTerm(Draft draft)
    {
        double order = Math.Round(draft.Between(0.1, 0.8), 3);
        double rate = draft.Let("lam", draft.Logarithmic(0.05, 3));
        string name = draft.Pick("caputo", "rl");
        var shape = new Manufactured(draft, order);
        string slope = Invariant($"{shape.Power}*t^({shape.Power} - 1)");
        string onConstant = name == "rl" ? Invariant($"t^-{order}/gamma(1 - {order})") : "0";
        string force = $"A*exp(-lam*t)*({slope} + {shape.Derivative} + {onConstant})";
        draft.Unknown("u", $"{draft.D("u")} + lam*u + {Tempered(draft, name, order)} = {force}", 1);
        return new(draft.Between(0.5, 2), t => [Exp(-rate * t) * shape.At(t)]) { Amplification = 10 };
    }
}
