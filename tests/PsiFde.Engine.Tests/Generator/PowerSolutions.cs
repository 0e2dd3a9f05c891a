using static System.FormattableString;

namespace PsiFde.Engine.Tests.Generator;

/// <summary>
/// Seeded random problems with known answers: Mittag-Leffler solutions, and solutions made of powers that are not
/// smooth. Operator, side, order, ψ, scale, conditions, output points and tolerance all vary. In the formulas t is the
/// distance from the operator's end.
/// </summary>
internal sealed class PowerSolutions
{
    private static readonly (string Psi, double A, double B)[] Maps =
    [
        ("x", 0, 1),
        ("x", 0, 25),
        ("x", 2020, 2025),
        ("x", -3, 1e8),
        ("x", 0, 1e-6),
        ("log(x)", 1, 1000),
        ("log(x)", 2020, 2030),
        ("exp(x)", -1, 2),
        ("x^2.3", 0, 2),
        ("sqrt(x)", 0, 9),
        ("x + sin(x)/2", 0, 7),
        ("tan(x)", -1, 1.4),
        ("log(1 + x)", 0, 50),
        ("-1/x", 0.5, 20),
    ];

    private readonly Random random;
    private readonly double order,
        type;
    private readonly int conditions;
    private readonly string kind,
        suffix,
        start,
        end;

    private PowerSolutions(int seed)
    {
        random = new(seed);
        kind = Pick("caputo", "caputo", "rl", "hilfer");
        (suffix, start, end) = random.Next(4) == 0 ? ("_right", "b", "a") : ("", "a", "b");
        order = random.Next(12) switch
        {
            0 => Pick(1.0, 2, 3),
            1 => Pick(1.0, 2) + Pick(-1, 1) * Logarithmic(1e-7, 1e-2),
            < 7 => Between(0.05, 1),
            < 11 => Between(1, 2),
            _ => Between(2, 3.6),
        };
        conditions = (int)Math.Ceiling(order);
        type =
            kind == "caputo" || order == conditions ? 1
            : kind == "rl" ? 0
            : Between(0.1, 0.9);
    }

    private string Derivative =>
        kind == "hilfer"
            ? Invariant($"hilfer{suffix}(u, {order:R}, {type:R})")
            : Invariant($"{kind}{suffix}(u, {order:R})");

    public static ProblemSpec Create(int seed) => new PowerSolutions(seed).Build();

    private ProblemSpec Build()
    {
        var (psi, a, b) = Pick(Maps);
        bool boundary = random.Next(3) == 0 && order is > 0.25 and <= 2 && NullPower(0) > -0.9;
        double amplitude = Pick(1, 1, Logarithmic(1e-12, 1e8));
        double[] starts =
        [
            .. Enumerable
                .Range(0, conditions)
                .Select(k =>
                    NullPower(k) < -0.95 || (k + 1 < conditions && random.Next(3) == 0)
                        ? 0
                        : Pick(-1, 1) * Between(0.3, 2)
                ),
        ];
        var (equation, shape) = random.Next(2) == 0 ? MittagLeffler(starts, boundary) : Manufactured(starts, boundary);

        // The start term of power p has the coefficient that the operator of order p reads at the start.
        string[] given =
        [
            .. starts.Select(
                (coefficient, k) =>
                    Invariant($"rl{suffix}(u, {NullPower(k):R})({start}) = A*{coefficient:R}/L^{NullPower(k):R}")
            ),
        ];
        if (boundary)
        {
            given[^1] = random.Next(3) switch
            {
                0 => $"u({end}) = w({end})",
                1 => $"u({end}) + u((a + b)/2)/4 = w({end}) + w((a + b)/2)/4",
                _ => $"u({end}) + integral{suffix}(u, 1)({end})/L/4 = w({end}) + integral{suffix}(w, 1)({end})/L/4",
            };
        }

        return new()
        {
            Domain = [a, b],
            Psi = psi,
            Parameters = new Dictionary<string, Formula> { ["A"] = amplitude, ["L"] = "2/kappa" },
            Definitions = new Dictionary<string, Formula>
            {
                ["t"] = suffix == "" ? "tau/L" : "(psi_b - psi)/L",
                ["w"] = $"A*({shape})",
            },
            Equations = [equation],
            Conditions = given,
            Exact = new Dictionary<string, Formula> { ["u"] = "w" },
            Points =
                random.Next(3) == 0
                    ? (OutputPoints)
                        (double[])
                            [
                                .. Enumerable
                                    .Range(0, 6)
                                    .Select(k => a + (b - a) * (k == 0 ? Logarithmic(1e-7, 0.1) : Between(0.01, 1))),
                            ]
                    : Pick(11, 101),
            Tolerance = Pick(1e-10, Logarithmic(1e-12, 1e-3)),
        };
    }

    /// <summary>D u = λu has the solutions t^p E_{μ,p+1}(λt^μ), one for each power p that D sends to zero.</summary>
    private (string Equation, string Shape) MittagLeffler(double[] starts, bool boundary)
    {
        double stiffest =
            boundary ? 3
            : order <= 1 && type == 1 ? 1e6
            : order <= 1 ? 300
            : Math.Pow(order < 2.01 ? 60 : 8, order);
        double rate =
            random.Next(4) == 0 ? Math.Pow(Between(0.1, boundary ? 3 : 15), order) : -Logarithmic(0.1, stiffest);
        return (
            Invariant($"{Derivative} = {rate:R}/L^{order:R}*u"),
            string.Join(
                " + ",
                starts.Select(
                    (coefficient, k) =>
                        Invariant($"{coefficient:R}*t^{NullPower(k):R}")
                        + Invariant($"*ml({order:R}, {NullPower(k) + 1:R}, {rate:R}*t^{order:R})")
                )
            )
        );
    }

    /// <summary>
    /// A sum of powers, one of which may set in at a kink, under a second operator and a nonlinear term.
    /// </summary>
    private (string Equation, string Shape) Manufactured(double[] starts, bool boundary)
    {
        List<(double Coefficient, string Base, double Power)> terms =
        [
            .. starts.Select((coefficient, k) => (coefficient, "t", NullPower(k))),
        ];
        terms.AddRange(
            Enumerable
                .Range(0, 1 + random.Next(3))
                .Select(_ =>
                    (
                        Between(-2, 2),
                        "t",
                        Math.Max(NullPower(conditions - 1), boundary ? order - 0.7 : -0.5) + Between(0.1, 2.5)
                    )
                )
        );
        if (random.Next(4) == 0)
        {
            terms.Add((Between(-4, 4), Invariant($"max(t - {Between(0.1, 0.9):R}, 0)"), order + Between(0.05, 1.5)));
        }

        // The operator of order λ takes t^p/Γ(p + 1) to t^(p−λ)/Γ(p + 1 − λ).
        string Sum(double lambda, int skip) =>
            string.Join(
                " + ",
                terms
                    .Skip(skip)
                    .Where(term => term.Coefficient != 0)
                    .Select(term =>
                        Invariant($"{term.Coefficient:R}*{term.Base}^({term.Power:R} - {lambda:R})")
                        + Invariant($"/gamma({term.Power:R} + 1 - {lambda:R})")
                    )
            );

        double lower = random.Next(2) == 0 ? -Between(0.1, 1.5) : Between(0, 0.8) * Math.Min(order, NullPower(0) + 1),
            weight = Pick(0, Between(0.1, 1));
        string reaction =
            NullPower(0) < 0 || boundary && order > 1 ? "{0}/2" : Pick("{0}", "({0})^3/4", "sin({0})", "atan({0})");
        string Of(string value) => reaction.Replace("{0}", value, StringComparison.Ordinal);
        return (
            Invariant($"L^{order:R}*{Derivative} + {weight:R}*L^{lower:R}*rl{suffix}(u, {lower:R})")
                + Invariant($" + A*{Of("u/A")} = ")
                + Invariant($"A*({Sum(order, conditions)} + {weight:R}*({Sum(lower, 0)}) + {Of("w/A")})"),
            Sum(0, 0)
        );
    }

    private double NullPower(int k) => type == 1 ? k : order + type * (conditions - order) - conditions + k;

    private T Pick<T>(params T[] choices) => choices[random.Next(choices.Length)];

    private double Between(double low, double high) =>
        Math.Round(low + (high - low) * random.NextDouble(), 3) is var value && value != 0 ? value : high;

    private double Logarithmic(double low, double high) => low * Math.Pow(high / low, random.NextDouble());
}
