using System.Text.Json;
using static System.FormattableString;

namespace PsiFde.Fuzz;

/// <summary>
/// Seeded requests that are valid but often absurd: any function, operator, method, ψ and kind of condition together.
/// </summary>
internal sealed class RandomRequests
{
    private static readonly string[] Leaves =
    [
        "x",
        "tau",
        "(psi_b - psi)",
        "(kappa*tau - 1)",
        "2",
        "0.3",
        "1e4",
        "1e-9",
    ];

    private static readonly string[] Functions =
    [
        "sin",
        "cos",
        "tan",
        "atan",
        "tanh",
        "exp",
        "log1p",
        "sqrt",
        "abs",
        "sign",
        "erf",
        "gamma",
        "-",
    ];

    private readonly Random random;
    private readonly string side;
    private string[] names = [];

    private RandomRequests(int seed)
    {
        random = new(seed);
        side = Pick("", "", "", "_right");
    }

    public static (string Route, string Body) Create(int seed)
    {
        var generator = new RandomRequests(seed);
        var (psi, a, b) = generator.Pick(
            ("x", 0.0, 1.0),
            ("x", -2, 3),
            ("log(x)", 1, 9),
            ("x^3", -1, 1),
            ("sqrt(x)", 0, 4),
            ("exp(x)", 0, 2),
            ("x", 1e6, 1e6 + 1)
        );
        Dictionary<string, object?> request = new()
        {
            ["domain"] = new[] { a, b },
            ["psi"] = psi,
            ["points"] = generator.Pick<object>(2, 9, 101, new[] { b, a, (a + b) / 2 }, new[] { a }),
            ["tolerance"] = generator.Pick(1e-3, 1e-6, 1e-10, 1e-15),
        };
        if (seed % 5 == 4)
        {
            request["expression"] = generator.Expression(4, known: true);
        }
        else
        {
            generator.AddProblem(request);
        }

        return (seed % 5 == 4 ? "evaluate" : "solve", JsonSerializer.Serialize(request));
    }

    private void AddProblem(Dictionary<string, object?> request)
    {
        names = Pick<string[]>(["u"], ["u"], ["u"], ["u", "v"]);
        List<string> equations = [];
        List<string> conditions = [];
        foreach (string u in names)
        {
            double order = Pick(0, 0.07, 0.5, 0.9, 1, 1.3, 1.999, 2, 2.5);
            string kind = Pick("caputo", "caputo", "rl", "hilfer");
            equations.Add(Equation(u, kind, order));
            for (int k = 0; k < order; k++)
            {
                conditions.Add(Condition(u, kind, order, k));
            }
        }

        request["unknowns"] = names;
        request["equations"] = equations;
        request["conditions"] = conditions;
        request["method"] =
            random.Next(2) == 0
                ? null
                : new
                {
                    name = Pick(
                        "auto",
                        "multi-domain",
                        "collocation",
                        "weighted-collocation",
                        "galerkin",
                        "petrov-galerkin"
                    ),
                    degree = Pick<int?>(null, 1, 2, 3, 7, 20, 70),
                    alpha = Pick(0, 0, -0.99, 15),
                    beta = Pick(0, 0, -0.5, 3),
                };
        request["outputs"] =
            random.Next(5) > 0
                ? null
                : new
                {
                    first = Expression(2, known: false),
                    second = Pick("u'", "u''", "rl(u, 0.5)", "caputo_right(u, 0.3)", "u(b)", "integral(u, 1 + tau)"),
                };
        request["guess"] = random.Next(8) > 0 ? null : new { u = Expression(2, known: true) };
        request["exact"] = random.Next(8) > 0 ? null : new { u = Expression(2, known: true) };
    }

    private string Equation(string u, string kind, double order)
    {
        bool varies = order is 0.5 or 1.3 && random.Next(6) == 0;
        string written = varies ? Invariant($"{order} + kappa*tau/10") : Invariant($"{order}");
        string type = kind == "hilfer" ? ", 0.5" : "";
        string lower = random.Next(3) > 0 ? "" : LowerTerm(u, order * 0.4);
        string force = Expression(random.Next(4), known: false);
        return $"{kind}{side}({u}, {written}{type}){lower} = {force} + {u}/7";
    }

    private string LowerTerm(string u, double order)
    {
        string kind = Pick("caputo", "rl", "integral");
        string itsSide = Pick(side, side, side, "", "_right");
        return Invariant($" + {kind}{itsSide}({u}, {order})");
    }

    /// <summary>The kth derivative at the start. The last condition is sometimes set elsewhere.</summary>
    private string Condition(string u, string kind, double order, int k)
    {
        var (start, end) = side == "" ? ("a", "b") : ("b", "a");
        int value = kind == "caputo" ? Pick(0, 1, -2) : 0;
        if (k + 1 < order || random.Next(3) > 0)
        {
            return $"delta({u}, {k})({start}) = {value}";
        }

        return Pick($"{u}({end}) = 0", $"{u}((a + b)/2)^3 = 1", $"integral{side}({u}, 1)((a + 3*b)/4) = 1");
    }

    private string Expression(int depth, bool known)
    {
        if (depth == 0)
        {
            string[] unknowns = known ? [] : names;
            return Pick([.. Leaves, .. unknowns, .. unknowns]);
        }

        string Inner() => Expression(depth - 1, known);
        string Known() => Expression(depth - 1, known: true);
        return random.Next(12) switch
        {
            < 5 => $"({Inner()} {Pick("+", "-", "*", "*", "/", "<")} {Inner()})",
            < 8 => $"{Pick(Functions)}({Inner()})",
            8 => $"{Inner()}^{Pick("2", "0.3", "-1", "x")}",
            9 => Pick(
                $"max({Inner()}, {Inner()})",
                $"if({Inner()} > 0.5, {Inner()}, {Inner()})",
                $"ml(0.7, {Inner()})",
                $"sum(k, 1, 3, {Inner()}/k)"
            ),
            10 => $"integral{side}({Inner()}, {Pick("0.2", "1", "1.7")})",
            _ => $"{Pick("caputo", "rl", "rl_right", "caputo_right")}({Known()}, {Pick("0.4", "1", "1.5")})",
        };
    }

    private T Pick<T>(params T[] choices) => choices[random.Next(choices.Length)];
}
