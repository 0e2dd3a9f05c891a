using static PsiFde.Engine.Tests.Generator.Inexact;

namespace PsiFde.Engine.Tests.Generator;

/// <summary>
/// Problems in time and space: sums of modes, and manufactured solutions of nonlinear and layered equations. Each is
/// written in s and z, the shares of ψ's range and of space, so that any map and interval will do.
/// </summary>
internal sealed class InSpace
{
    /// <summary>The derivative of the order mu in s.</summary>
    private const string InTime = "(2/kappa)^mu*caputo(u, mu)";

    private readonly Random random;
    private readonly Dictionary<string, Formula> parameters = [];
    private readonly Dictionary<string, Formula> definitions = new() { ["s"] = "tau*kappa/2", ["z"] = "(x - x0)/L" };
    private readonly List<string> conditions = [];
    private readonly double order;
    private readonly double diffusivity;
    private string equation = "";

    private InSpace(int seed)
    {
        random = new(seed);
        order = Let("mu", Pick(Between(0.2, 1), Between(0.2, 1), Between(1, 1.8), 1));
        diffusivity = Let("d", Math.Pow(10, Between(-1.5, 0)));
    }

    /// <summary>The solution at s and z.</summary>
    private delegate Inexact Truth(Inexact s, Inexact z);

    public static KnownProblem Draw(int seed) => new InSpace(seed).Complete();

    private KnownProblem Complete()
    {
        var map = Pick(Map.All);
        double from = Let("x0", Pick(0, 0, -1, 3));
        double length = Let("L", Pick(1, 1, 0.125, 20));
        var truth = Pick<Func<Truth>>(Modes, Modes, Sphere, Nonlinear, Nonlinear, Layers)();

        double[] times =
        [
            .. Shares(random.Next(1, 5)).Select(share => Math.Min(map.B, double.Lerp(map.A, map.B, share))),
        ];
        double[] places = [.. Shares(random.Next(1, 6)).Select(share => from + length * share)];
        Inexact At(double t, double x) => truth(map.Share(map.A, t), ((Inexact)x - from) / length);
        var spec = new PdeSpec
        {
            Domain = [map.A, map.B],
            Psi = map.Psi.Replace("x", "t", StringComparison.Ordinal).Replace("etp", "exp", StringComparison.Ordinal),
            Space = [from, from + length],
            Parameters = parameters,
            Definitions = definitions,
            Equations = [equation],
            Conditions = conditions,
            Points = times,
            SpacePoints = places,
            Tolerance = Pick(1e-3, 1e-5, 1e-7, 1e-10),
        };
        Inexact[] values = [.. times.SelectMany(t => places.Select(x => At(t, x)))];
        return new(spec, IsWellConditioned: true, new() { ["u"] = values }, Events: []);
    }

    /// <summary>Two modes between fixed, insulated or joined ends, with decay.</summary>
    private Truth Modes()
    {
        var (ends, turns, phase) = Pick<(string[], double[], double)>(
            (["u(x0, t) = 0", "u(x0 + L, t) = 0"], [1, 3], 0),
            (["u_x(x0, t) = 0", "u_x(x0 + L, t) = 0"], [1, 2], 0.5),
            (["u(t, x0) = 0", "u_x(t, x0 + L) = 0"], [0.5, 2.5], 0),
            (["u(x0, t) = u(x0 + L, t)", "u_x(x0, t) = u_x(x0 + L, t)"], [0, 2], 0.25)
        );
        double decay = Let("r", Pick(0, Between(0, 2)));
        double[] sizes = [Let("c0", Between(0.5, 2)), Let("c1", Between(-1, 1))];
        Let("k0", turns[0]);
        Let("k1", turns[1]);
        Let("p", phase);
        equation = $"{InTime} = {Pick("d*L^2*u_xx", "diff(d*L^2*u_x, x)", "d*L^2*diff(u, x, 2)")} - r*u";
        conditions.AddRange(ends);
        Start("c0*sin(pi*(k0*z + p)) + c1*sin(pi*(k1*z + p))");
        return (s, z) =>
            Sum([0, 1], (int k) =>
                sizes[k] * Sin(Pi * (turns[k] * z + phase)) * Fading(s, diffusivity * Square(Pi * turns[k]) + decay)
            );
    }

    private Truth Sphere()
    {
        double turns = Let("k", random.Next(1, 3));
        equation = $"{InTime} = d*L^2*{Pick("(u_xx + 2/(x - x0)*u_x)", "diff(z^2*u_x, x)/z^2")}";
        conditions.AddRange(["u_x(x0, t) = 0", "u(x0 + L, t) = 0"]);
        Start("sin(pi*k*z)/z");
        return (s, z) => Sin(Pi * turns * z) / z * Fading(s, diffusivity * Square(Pi * turns));
    }

    /// <summary>A diffusivity that grows with u, a flow and a reaction, under any kind of boundary condition.</summary>
    private Truth Nonlinear()
    {
        var growth = Growth();
        double waves = Let("w", Between(1, 5));
        Let("q", Pick(0, Between(0, 0.5)));
        Let("v", Between(-3, 3) * diffusivity);
        Let("r", Pick(0, Between(0, 1)));
        definitions["U"] = "h*(2 + sin(w*z))";
        definitions["Uz"] = "h*w*cos(w*z)";
        definitions["f"] = "Dh*(2 + sin(w*z)) - d*(q*Uz^2 - (1 + q*U)*h*w^2*sin(w*z)) + v*Uz + r*U^2";
        equation = $"{InTime} = d*L^2*diff((1 + q*u)*u_x, x) - v*L*u_x - r*u^2 + f";
        foreach (var (end, outward) in new[] { ("(x0, t)", "-"), ("(x0 + L, t)", "") })
        {
            string gap = $"(u{end} - U{end})";
            string flux = $"{outward}(L*u_x{end} - Uz{end})";
            conditions.Add(
                Pick(gap, flux, $"{flux} + 2*{gap}", $"{flux} + (1 + s)*{gap}", $"{flux} + u{end}^3 - U{end}^3")
                    + " = 0"
            );
        }

        Start("2 + sin(w*z)");
        return (s, z) => growth(s) * (2 + Sin(waves * z));
    }

    /// <summary>With y = ∫ dz/D, any smooth function of y has a continuous flux.</summary>
    private Truth Layers()
    {
        var growth = Growth();
        double cut = Let("c", Between(0.2, 0.8));
        double ratio = Let("m", Between(0.3, 4));
        definitions["D"] = "if(z < c, 1, m)";
        definitions["y"] = "if(z < c, z, c + (z - c)/m)";
        equation = $"{InTime} = d*L^2*diff(D*u_x, x) + Dh*(2 + cos(2*y)) + 4*d*h*cos(2*y)/D";
        conditions.AddRange(["u_x(x0, t) = 0", "u(x0 + L, t) = h*(2 + cos(2*y(x0 + L)))"]);
        Start("2 + cos(2*y)");
        return (s, z) => growth(s) * (2 + Cos(2 * (z.Value < cut ? z : cut + (z - cut) / ratio)));
    }

    /// <summary>h = 1 + s^n, and its derivative Dh.</summary>
    private Func<Inexact, Inexact> Growth()
    {
        double power = Let("n", order + Pick(0, 1, Between(0.1, 2)));
        definitions["h"] = "1 + s^n";
        definitions["Dh"] = "gamma(n + 1)/gamma(n + 1 - mu)*s^(n - mu)";
        return s => 1 + Pow(s, power);
    }

    private Inexact Fading(Inexact s, Inexact rate) =>
        new Response(order, beta: 1, rate: 1).MittagLeffler(-rate * Pow(s, order));

    private void Start(string profile)
    {
        conditions.Add($"u(x, a) = {profile}");
        conditions.AddRange(order > 1 ? ["delta(u)(x, a) = 0"] : []);
    }

    private IEnumerable<double> Shares(int count) =>
        [.. Enumerable.Range(0, count).Select(_ => Pick(Between(0.001, 1), Between(0.001, 0.05), 1))];

    private T Pick<T>(params T[] choices) => choices[random.Next(choices.Length)];

    private double Between(double low, double high) => double.Lerp(low, high, random.NextDouble());

    private double Let(string name, double value)
    {
        parameters[name] = value;
        return value;
    }
}
