using MathNet.Numerics;
using static System.FormattableString;
using static PsiFde.Engine.Tests.Generator.Inexact;

namespace PsiFde.Engine.Tests.Generator;

/// <summary>Constant, proportional and varying delays.</summary>
internal static class Delays
{
    public static Model Draw(Draft draft)
    {
        draft.RunForward();
        return draft.Choose(TwoLags, Pantograph, Varying);
    }

    /// <summary>
    /// D^μ u = −k₁u(t − d₁) − k₂u(t − d₂) + w δ(t − c), with the history h. The Laplace transform, expanded in its
    /// exponentials, gives a power for each sum of delays.
    /// </summary>
    private static Model TwoLags(Draft draft)
    {
        bool isLogarithmic = !draft.IsPlain && draft.OneIn(2);
        draft.Use(
            isLogarithmic ? Map.All.First(map => map.Psi == "log(x)") : Map.Identity(0, draft.Logarithmic(1e-6, 1e6))
        );
        string Back(string delay) =>
            (draft.IsPlain, isLogarithmic) switch
            {
                (true, _) => $"u(t - {delay})",
                (_, true) => $"u(x*exp(-{delay}*L))",
                _ => $"u(x - {delay}*L)",
            };

        double span = draft.Between(1, 5);
        double order = draft.Pick(draft.Order(0.15, 1), draft.Order(0.4, 2));
        double first = draft.Let("d1", span * draft.Logarithmic(0.03, 0.7));
        double second = draft.Let("d2", span * draft.Between(0.15, 0.9));
        double k1 = draft.Let("k1", draft.Between(-0.5, 1));
        double k2 = draft.Let("k2", draft.Pick(0, draft.Between(-0.5, 0.5)));
        double dose = order > 0.5 && draft.OneIn(4) ? draft.Between(0.1, 2) : 0;
        double doseAt = draft.Let("c", span * draft.Between(0.05, 0.5));
        double history = draft.Pick(1, draft.Between(-1, 1));

        string equation = Invariant(
            $"{draft.D("u", order)} = -k1*{Back("d1")} - k2*{Back("d2")} + A*{dose}*dirac(t - c)"
        );
        draft.Unknown(
            "u",
            equation,
            history == 1 ? []
                : order > 1 ? [1, 0]
                : [1]
        );
        draft.History("u", Invariant($"A*{history}"));

        Inexact U(Inexact t)
        {
            Inexact sum = history;
            for (int m = 0; m * first <= t.Value; m++)
            {
                Inexact weight = Raised(-k1, m);
                for (int n = 0; m * first + n * second <= t.Value; n++)
                {
                    var since = t - (Inexact)m * first - (Inexact)n * second;
                    var power = (Inexact)(m + n) * order;
                    var fromStart = ((Inexact)1 - history) * (m + n == 0 ? 1 : Power(since, power));
                    var fromHistory = history * ((Inexact)k1 + k2) * Power(since, power + order);
                    sum += weight * (fromStart - fromHistory + dose * Power(since - doseAt, power + order - 1));
                    weight = weight * -k2 * (m + n + 1) / (n + 1);
                }
            }

            return sum;
        }

        return new(span, t => [U(t)]) { Amplification = 30 };
    }

    /// <summary>D^μ u = −λu + k u(qt), whose solution is a series in t^μ. A power of x keeps the proportion.</summary>
    private static Model Pantograph(Draft draft)
    {
        const int Terms = 120;

        var (psi, exponent) = draft.IsPlain ? ("x", 1) : draft.Pick(("x", 1), ("x^2", 2), ("sqrt(x)", 0.5));
        draft.Use(Map.All.First(map => map.Psi == psi));
        double order = draft.Order(0.3, 2);
        double share = draft.Let("q", draft.Pick(draft.Between(0.05, 0.95), 1 - draft.Logarithmic(1e-6, 0.1)));
        double rate = draft.Let("lambda", draft.Between(0, 0.6));
        double gain = draft.Let("k", draft.Between(-0.6, 0.6));
        double[] initial = order > 1 ? [1, 0] : [1];
        draft.Unknown("u", $"{draft.D("u", order)} = -lambda*u + k*u(q*{draft.Variable})", initial);

        Inexact U(Inexact t)
        {
            Inexact sum = 1;
            Inexact weight = 1;
            for (int n = 1; n * order < Terms / 3 && n < Terms; n++)
            {
                weight *= gain * Pow(share, (Inexact)exponent * (n - 1) * order) - rate;
                sum += weight * Power(t, (Inexact)n * order);
            }

            return sum;
        }

        return new(draft.Between(0.5, 2), t => [U(t)]) { Amplification = 10 };
    }

    /// <summary>
    /// u = 1 + t^p/Γ(p + 1), under a nonlinear term whose delay varies, may be short, and may vanish.
    /// </summary>
    private static Model Varying(Draft draft)
    {
        double order = draft.Order(0.15, 1.9);
        double power = draft.Let("p", Math.Ceiling(order) - 1 + draft.Between(0.5, 2.5));
        draft.Let("d", draft.Logarithmic(1e-4, 0.5));
        draft.Let("k", draft.Between(0.1, 1));
        string wave = Invariant($"sin({draft.Between(1, 12)}*({draft.Variable} - a)/(b - a))");
        draft.Define("back", $"{draft.Variable} - d*(b - a)*{draft.Pick($"(1 + {wave}/2)", $"{wave}^2", "1")}");
        draft.Define("w", "1 + t^p/gamma(p + 1)");

        string forcing = Invariant($"t^(p - {order})/gamma(p + 1 - {order}) + k*sin(w(max(back, a)))");
        draft.Unknown("u", $"{draft.D("u", order)} + A*k*sin(u(back)/A) = A*({forcing})");
        draft.History("u", "A");
        return new(draft.Between(0.5, 2), t => [1 + Power(t, power)]) { Amplification = 10 };
    }

    private static Inexact Raised(double factor, int times) =>
        Enumerable.Repeat(factor, times).Aggregate((Inexact)1, (product, next) => product * next);

    /// <summary>
    /// t^p/Γ(p + 1) for t above 0, and otherwise 0. MathNet's Γ loses some ten roundings for each 1 in p.
    /// </summary>
    private static Inexact Power(Inexact t, Inexact power)
    {
        double gamma = SpecialFunctions.Gamma(power.Value + 1);
        return t.Value > 0 ? Pow(t, power) / new Inexact(gamma, 16 * Rounding * (2 + power.Value) * gamma) : 0;
    }
}
