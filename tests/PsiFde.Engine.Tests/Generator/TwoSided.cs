using static PsiFde.Engine.Tests.Generator.Inexact;

namespace PsiFde.Engine.Tests.Generator;

/// <summary>
/// Problems with memory from both ends. With s = 1 − t and β + γ = μ, the operator (sin πβ · rl + sin πγ ·
/// rl_right)/sin πμ takes t^β s^γ Pₙ^(γ,β)(t − s) to Γ(n + μ + 1)/n! · Pₙ^(β,γ)(t − s). For β = γ it is −riesz.
/// </summary>
internal static class TwoSided
{
    public static Model Draw(Draft draft)
    {
        draft.RunForward();
        draft.Define("s", draft.IsPlain ? "1 - t" : "(psi_b - psi)/L");
        return draft.Choose(Riesz, Riesz, UnequalSides, UnequalSides, IntegralEquation);
    }

    private static Model Riesz(Draft draft)
    {
        double order = draft.OneIn(8) ? 1 + draft.Pick(-1, 1) * draft.Logarithmic(1e-9, 0.01) : draft.Order(0.5, 2);
        return WithReaction(draft, $"-{Scale(draft, "mu")}*riesz(u, mu)", order, order / 2);
    }

    private static Model UnequalSides(Draft draft)
    {
        double order = draft.Pick(draft.Between(0.5, 0.95), draft.Between(1.05, 1.95));
        double atStart = double.Lerp(Math.Max(0, order - 1), Math.Min(1, order), draft.Between(0.15, 0.85));
        const string Sides = "(sin(pi*p)*rl(u, mu) + sin(pi*q)*rl_right(u, mu))/sin(pi*mu)";
        return WithReaction(draft, $"{Scale(draft, "mu")}*{Sides}", order, atStart);
    }

    /// <summary>The solution is t^β s^γ (1 + k P₁), under a linear or a cubic loss.</summary>
    private static Model WithReaction(Draft draft, string diffusion, double order, double atStart)
    {
        draft.Let("mu", order);
        double p = draft.Let("p", atStart);
        double q = draft.Let("q", order - atStart);
        double k = draft.Let("k", draft.Between(-1, 1));
        draft.Let("c", draft.Pick(0, draft.Logarithmic(0.1, 100)));
        draft.Define("w", "t^p*s^q*(1 + k*jacobi(1, q, p, t - s))");
        int power = draft.Pick(1, 1, 3);
        const string Image = "gamma(mu + 1) + k*gamma(mu + 2)*jacobi(1, p, q, t - s)";
        draft.Unknown("u", $"{diffusion} + c*A*(u/A)^{power} = A*({Image} + c*w^{power})");
        draft.Condition("u(a) = 0");
        draft.Condition("u(b) = 0");

        Inexact At(Inexact t)
        {
            var jacobi = ((Inexact)q - p + ((Inexact)p + q + 2) * (2 * t - 1)) / 2;
            return t.Value == 1 ? 0 : Pow(t, p) * Pow(1 - t, q) * (1 + k * jacobi);
        }

        return new(1, t => [At(t)]);
    }

    /// <summary>An equation of the second kind, whose solution is 1 + t, or 2 − s.</summary>
    private static Model IntegralEquation(Draft draft)
    {
        draft.Let("nu", draft.Between(0.5, 1));
        draft.Let("c", draft.Logarithmic(0.1, 10));
        const string Left = "t^nu/gamma(nu + 1) + t^(nu + 1)/gamma(nu + 2)";
        const string Right = "2*s^nu/gamma(nu + 1) - s^(nu + 1)/gamma(nu + 2)";
        string memory = $"(integral(u, nu) + integral_right(u, nu))/{Scale(draft, "nu")}";
        draft.Unknown("u", $"u + c*{memory} = A*(1 + t + c*({Left} + {Right}))");
        return new(1, t => [1 + t]);
    }

    private static string Scale(Draft draft, string order) => draft.IsPlain ? "1" : $"L^{order}";
}
