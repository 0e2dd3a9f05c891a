using static System.FormattableString;

namespace PsiFde.Engine.Tests.Generator;

/// <summary>
/// Caputo–Fabrizio and Atangana–Baleanu derivatives. Their kernel is E_ν(−rτ^ν)/(1 − μ), with r = μ/(1 − μ) and ν = 1
/// or μ. It has a scale of its own in τ, which the draw of ψ sets against that of the solution.
/// </summary>
internal static class BoundedKernels
{
    public static Model Draw(Draft draft)
    {
        draft.RunForward();
        double order = draft.Let("mu", Math.Round(draft.Between(0.2, 0.95), 3));
        bool isExponential = draft.OneIn(2);
        double nu = draft.Let("nu", isExponential ? 1 : order);
        string derivative = isExponential ? "caputo_fabrizio(u, mu)" : "atangana_baleanu(u, mu)";
        return draft.IsPlain && draft.OneIn(2) ? Relaxation(draft, derivative, order, nu) : Forced(draft, derivative);
    }

    /// <summary>u jumps to 1/d, with d = 1 + k(1 − μ), and then relaxes as E_ν(−kμt^ν/d).</summary>
    private static Model Relaxation(Draft draft, string derivative, double order, double nu)
    {
        double k = draft.Let("k", draft.Logarithmic(0.1, 10));
        draft.Unknown("u", $"{derivative} = -k*u", 1);

        var divisor = 1 + k * (1 - (Inexact)order);
        var plain = new Response(nu, beta: 1, rate: 1);
        return new(draft.Logarithmic(0.5, 20), t =>
            [plain.MittagLeffler(-k * (order / divisor) * Inexact.Pow(t, nu)) / divisor]
        );
    }

    /// <summary>The derivative of t^p is Γ(p + 1) t^p E_{ν,p+1}(−rτ^ν)/(1 − μ).</summary>
    private static Model Forced(Draft draft, string derivative)
    {
        double order = draft.Order(0.4, 1);
        var shape = new Manufactured(draft, order);
        double p = shape.Power;
        string onShape = Invariant($"gamma({p} + 1)*t^{p}*ml(nu, {p} + 1, -mu/(1 - mu)*tau^nu)/(1 - mu)");
        string equation = draft.OneIn(2)
            ? $"{derivative} + u*(u/A)^2 = A*({onShape} + {shape.Formula}^3)"
            : $"{draft.D("u", order)} + {derivative} = A*({onShape} + {shape.Derivative})";
        draft.Unknown("u", equation, 1);
        return new(draft.Between(0.5, 2), t => [shape.At(t)]) { Amplification = 100 };
    }
}
