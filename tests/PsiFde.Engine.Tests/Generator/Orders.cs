using static System.FormattableString;

namespace PsiFde.Engine.Tests.Generator;

/// <summary>
/// Variable and distributed orders, with a forcing that is made to fit w = 1 + t^p. At any order m above 0, the Caputo
/// derivative of w is Γ(p + 1)/Γ(p + 1 − m) t^(p−m).
/// </summary>
internal static class Orders
{
    public static Model DrawVariable(Draft draft)
    {
        double span = draft.Let("T", draft.Pick(1, draft.Logarithmic(0.1, 10)));
        int whole = draft.Pick(0, 0, 1);
        double first = whole + draft.Between(0.1, 1);
        double second = whole + draft.Between(0.1, 1);
        double middle = (first + second) / 2;
        string course = draft.Pick(
            "t/T",
            Invariant($"1 - exp(-{draft.Between(1, 8)}*t/T)"),
            Invariant($"sin({draft.Between(1, 9)}*t/T)^2"),
            Invariant($"if(t > {draft.Between(0.1, 0.9)}*T, 1, 0)"),
            Invariant($"abs(t/T - {draft.Between(0.1, 0.9)})")
        );
        draft.Define("m", Invariant($"{first} + ({second} - {first})*({course})"));
        draft.Define("k", Invariant($"{draft.Between(0.2, 1.2)} + sin(3*t/T)/8"));

        // The order stays between the two, and the forcing integrable.
        double order = draft.OneIn(3) ? whole + 1 : Math.Max(first, second);
        var solution = new Manufactured(draft, order);
        double p = solution.Power;
        string OnPower(string m) => Invariant($"gamma({p} + 1)/gamma({p} + 1 - {m})*t^({p} - {m})");

        string left = draft.Apply("caputo", "u", "m");
        string right = OnPower("m");
        if (double.IsInteger(order))
        {
            left += $" + {draft.D("u", order)}";
            right += $" + {solution.Derivative}";
        }

        if (draft.OneIn(3))
        {
            left += $" + {draft.Apply("rl", "u", "-k")}/(1 + T)^2";
            right += $" + (t^k/gamma(1 + k) + {OnPower("(-k)")})/(1 + T)^2";
        }

        return Complete(draft, left, right, solution, span, middle);
    }

    /// <summary>The weight holds Γ(p + 1 − m) S^m, which leaves ∫ weight · s^(p−m) dm with s = t/S below 1.</summary>
    public static Model DrawDistributed(Draft draft)
    {
        double span = draft.Pick(1, draft.Logarithmic(0.1, 10));
        double high = draft.Let("high", draft.Pick(1, draft.Between(0.3, 1), draft.Between(1.1, 1.9)));
        double low = draft.Let("low", draft.Pick(0, draft.Between(0, 0.8) * high));
        var solution = new Manufactured(draft, high);
        draft.Let("p", solution.Power);
        draft.Let("S", 2 * span);
        draft.Define("s", "t/S");
        draft.Define("r", "-log(s)");

        double kink = low + draft.Between(0.1, 0.9) * (high - low);
        string Ramp(string m) => Invariant($"s^(p - {m})*(({m} - {kink})/r - 1/r^2)");
        var (weight, integral) = draft.Pick(
            ("1", "(s^(p - high) - s^(p - low))/r"),
            ("exp(m)", "(exp(high)*s^(p - high) - exp(low)*s^(p - low))/(r + 1)"),
            (
                Invariant($"(1 + abs(m - {kink}))"),
                $"(s^(p - high) - s^(p - low))/r + {Ramp("high")} + {Ramp("low")} - 2*{Ramp(Invariant($"{kink}"))}"
            )
        );
        string term = $"{weight}*gamma(p + 1 - m)*S^m*{draft.Apply("caputo", "u", "m")}";
        string left = $"integrate({term}, m, low, high)";
        return Complete(draft, left, $"gamma(p + 1)*S^p*({integral})", solution, span, high);
    }

    /// <summary>Adds a reaction that damps a disturbance, or at an order near 2 hardly lets it grow.</summary>
    private static Model Complete(Draft draft, string left, string right, Manufactured w, double span, double order)
    {
        string reaction = draft.Pick("({0})", "atan({0})", "sqrt(1 + ({0})^2)");
        double rate = order > 1 ? draft.Between(0.1, 1) : draft.Logarithmic(0.1, 1000);
        string Of(string value) => Invariant($"{rate}*") + reaction.Replace("{0}", value, StringComparison.Ordinal);
        draft.Unknown("u", $"{left} + A*{Of("u/A")} = A*({right} + {Of(w.Formula)})", w.Initial);
        return new(span, t => [w.At(t)]) { Amplification = 10 };
    }
}
