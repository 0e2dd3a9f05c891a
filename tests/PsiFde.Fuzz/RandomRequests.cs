using System.Text.Json;
using static System.FormattableString;

namespace PsiFde.Fuzz;

/// <summary>Seeded requests that are valid but often absurd: any function, operator, method, ψ and kind of condition together.</summary>
internal sealed class RandomRequests
{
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
        List<string> equations = [],
            conditions = [];
        foreach (string u in names)
        {
            double order = Pick(0, 0.07, 0.5, 0.9, 1, 1.3, 1.999, 2, 2.5);
            string kind = Pick("caputo", "caputo", "rl", "hilfer"),
                start = side == "" ? "a" : "b";
            string written =
                order is 0.5 or 1.3 && random.Next(6) == 0
                    ? Invariant($"{order} + kappa*tau/10")
                    : Invariant($"{order}");
            string lower =
                random.Next(3) > 0
                    ? ""
                    : Invariant(
                        $" + {Pick("caputo", "rl", "integral")}{Pick(side, side, side, "", "_right")}({u}, {order * 0.4})"
                    );
            equations.Add(
                $"{kind}{side}({u}, {written}{(kind == "hilfer" ? ", 0.5" : "")}){lower} = {Expression(random.Next(4), known: false)} + {u}/7"
            );
            for (int k = 0; k < order; k++)
            {
                string value =
                    kind == "caputo" ? $"delta({u}, {k})({start}) = {Pick(0, 1, -2)}" : $"delta({u}, {k})({start}) = 0";
                conditions.Add(
                    k + 1 < order || random.Next(3) > 0
                        ? value
                        : Pick(
                            $"{u}({(start == "a" ? "b" : "a")}) = 0",
                            $"{u}((a + b)/2)^3 = 1",
                            $"integral{side}({u}, 1)((a + 3*b)/4) = 1"
                        )
                );
            }
        }

        (request["unknowns"], request["equations"], request["conditions"]) = (names, equations, conditions);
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

    private string Expression(int depth, bool known)
    {
        string Inner() => Expression(depth - 1, known);
        return depth == 0
            ? Pick([
                "x",
                "tau",
                "(psi_b - psi)",
                "(kappa*tau - 1)",
                "2",
                "0.3",
                "1e4",
                "1e-9",
                .. known ? [] : names,
                .. known ? [] : names,
            ])
            : random.Next(12) switch
            {
                < 5 => $"({Inner()} {Pick("+", "-", "*", "*", "/", "<")} {Inner()})",
                < 8 =>
                    $"{Pick("sin", "cos", "tan", "atan", "tanh", "exp", "log1p", "sqrt", "abs", "sign", "erf", "gamma", "-")}({Inner()})",
                8 => $"{Inner()}^{Pick("2", "0.3", "-1", "x")}",
                9 => Pick(
                    $"max({Inner()}, {Inner()})",
                    $"if({Inner()} > 0.5, {Inner()}, {Inner()})",
                    $"ml(0.7, {Inner()})",
                    $"sum(k, 1, 3, {Inner()}/k)"
                ),
                10 => $"integral{side}({Inner()}, {Pick("0.2", "1", "1.7")})",
                _ =>
                    $"{Pick("caputo", "rl", "rl_right", "caputo_right")}({Expression(depth - 1, known: true)}, {Pick("0.4", "1", "1.5")})",
            };
    }

    private T Pick<T>(params T[] choices) => choices[random.Next(choices.Length)];
}
