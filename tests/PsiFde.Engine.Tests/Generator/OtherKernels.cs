using static System.FormattableString;
using static PsiFde.Engine.Tests.Generator.Inexact;

namespace PsiFde.Engine.Tests.Generator;

/// <summary>
/// Tempered integrals of unknowns, and the tempered, Caputo–Fabrizio and Atangana–Baleanu operators on known functions.
/// T^ν is the tempered integral, which is e^(−λt) I^ν e^(λt).
/// </summary>
internal static class OtherKernels
{
    /// <summary>e⁻⁴⁵ is 3e-20.</summary>
    private const double Forgotten = 45;

    public static Model Draw(Draft draft)
    {
        draft.RunForward();
        return draft.Choose(SteadyState, FadingForce, TemperedOfKnown, BoundedOfKnown);
    }

    /// <summary>
    /// w + k T^ν w = 2, where w is u or e^u, over any horizon. With g = e^(−λt) E_ν(−kt^ν), w/2 = g + λ ∫ g.
    /// </summary>
    private static Model SteadyState(Draft draft)
    {
        double order = draft.Order(0.1, 2);
        double rate = draft.Logarithmic(0.1, 10);
        double span = draft.Logarithmic(0.01, 1e6) / rate;
        double strength = draft.Let("k", draft.Between(0.05, 0.9) * Math.Pow(rate, order));
        bool isLinear = draft.OneIn(2);
        string w = isLinear ? "u" : "A*exp(u/A)";
        draft.Unknown("u", $"{w} + k*{Tempered(draft, "integral", w, order, rate)} = 2*A");

        var free = new Response(order, beta: 1, strength);
        Inexact G(Inexact t) => Exp(-rate * t) * free.At(t);
        Inexact W(Inexact t) => 2 * (G(t) + rate * Integral(G, t.Value < Forgotten / rate ? t : Forgotten / rate));
        return new(span, t => [isLinear ? W(t) : Log1P(W(t) - 1)]);
    }

    /// <summary>
    /// u′ + λu + k T^ν u = w δ(t − c), which e^(λt) u turns into D^(1+ν) + k. The value is given at either end.
    /// </summary>
    private static Model FadingForce(Draft draft)
    {
        double order = draft.Order(0.05, 1);
        bool isGivenAtEnd = draft.OneIn(3);
        double span = isGivenAtEnd ? draft.Between(0.1, 1) : draft.Between(1, 8);
        double rate = draft.Let("lambda", draft.Logarithmic(1e-6, isGivenAtEnd ? 2 : 5));
        double strength = draft.Let("k", draft.Logarithmic(0.05, isGivenAtEnd ? 0.5 : 5));
        double at = draft.Let("c", span * draft.Between(0.05, 0.95));
        double weight = draft.Let("w", draft.Pick(0, 1));
        string memory = Tempered(draft, "integral", "u", order, rate);
        draft.Unknown("u", $"{draft.D("u")} + lambda*u + k*{memory} = A*w*dirac(t - c)", isGivenAtEnd ? [] : [1]);

        var free = new Response(1 + order, beta: 1, strength);
        Inexact Free(Inexact t) => Exp(-rate * t) * free.At(t);
        Inexact Kicked(Inexact t) => t.Value > at ? weight * Free(t - at) : 0;
        Inexact start = 1;
        if (isGivenAtEnd)
        {
            draft.Condition($"u({draft.End}) = 3*A");
            start = (3 - Kicked(span)) / Free(span);
        }

        return new(span, t => [start * Free(t) + Kicked(t)]) { Amplification = 10 };
    }

    /// <summary>Each takes e^(−λt) t^p/Γ(p + 1) to the same with another p, from the start or a later point.</summary>
    private static Model TemperedOfKnown(Draft draft)
    {
        string kind = draft.Pick("integral", "rl", "caputo");
        double order = draft.Order(0.05, kind == "integral" ? 4 : 2);
        double signed = kind == "integral" ? -order : order;
        double span = draft.Between(1, 8);
        double rate = draft.Let("lambda", draft.Pick(0, draft.Logarithmic(1e-6, 1), draft.Logarithmic(0.1, 5)));
        double power = draft.Let("p", Math.Max(signed, 0) + draft.Between(0.05, 2));
        double at = draft.Let("c", span * draft.Between(0.05, 0.95));

        // A Caputo derivative sends e^(−λt) to zero.
        string start = kind == "caputo" ? "1 + t^p/gamma(p + 1)" : "t^p/gamma(p + 1)";
        draft.Define("f", $"exp(-lambda*t)*({start}) + (t > c)*exp(-lambda*(t - c))*(t - c)^2/2");
        draft.Unknown("u", $"u = A*{Tempered(draft, kind, "f", order, rate)}");

        Inexact Image(Inexact t, double p) =>
            t.Value > 0 ? Exp(-rate * t) * Pow(t, (Inexact)p - signed) / GammaOf(p - signed + 1) : 0;
        return new(span, t => [Image(t, power) + Image(t - at, 2)]) { Amplification = 100 };
    }

    /// <summary>
    /// The kernel E_α(−c τ^α)/(1 − μ), with α = 1 or μ, takes t^p/Γ(p + 1) to t^p E_{α,p+1}(−c τ^α)/(1 − μ). A step has
    /// p = 0.
    /// </summary>
    private static Model BoundedOfKnown(Draft draft)
    {
        bool isExponential = draft.OneIn(3);
        double order = draft.Pick(draft.Between(0.02, 0.98), 1 - draft.Logarithmic(1e-4, 0.1));
        double span = draft.Logarithmic(0.1, 100);
        double power = draft.Let("p", draft.Between(0.1, 2));
        double at = draft.Let("c", span * draft.Between(0.05, 0.95));
        double height = draft.Let("h", draft.Pick(0, 1));
        string name = isExponential ? "caputo_fabrizio" : "atangana_baleanu";
        draft.Unknown("u", Invariant($"u = A*{name}(1 + t^p/gamma(p + 1) + h*(t > c), {order})"));

        double alpha = isExponential ? 1 : order;
        var rest = 1 - (Inexact)order;
        var ofPower = new Response(alpha, power + 1, rate: 0);
        var ofStep = new Response(alpha, beta: 1, rate: 0);
        Inexact Z(Inexact t) => -order / rest * Pow(draft.TimeUnit * t, alpha);
        Inexact Stepped(Inexact t) => t.Value > at ? height * ofStep.MittagLeffler(Z(t - at)) : 0;
        return new(span, t => [(Pow(t, power) * ofPower.MittagLeffler(Z(t)) + Stepped(t)) / rest])
        {
            Amplification = 100,
        };
    }

    /// <summary>
    /// MathNet's Γ is within a hundred roundings only for small x, so Γ(x) = (x − 1) Γ(x − 1) leads there.
    /// </summary>
    private static Inexact GammaOf(double x) =>
        x > 2 ? (x - 1) * GammaOf(x - 1) : MathNet.Numerics.SpecialFunctions.Gamma(x) * new Inexact(1, 100 * Rounding);

    /// <summary>A tempered operator with respect to t.</summary>
    private static string Tempered(Draft draft, string kind, string function, double order, double rate) =>
        draft.IsPlain
            ? Invariant($"tempered_{kind}({function}, {order}, {rate})")
            : Invariant($"L^({(kind == "integral" ? -order : order)})*tempered_{kind}({function}, {order}, {rate}/L)");
}
