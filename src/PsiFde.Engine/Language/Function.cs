using MathNet.Numerics;
using PsiFde.Engine.Numerics;

namespace PsiFde.Engine.Language;

/// <summary>What a function can do to a smooth argument, which tells the mesh where to look.</summary>
internal enum Behaviour
{
    Plain,

    /// <summary>It jumps or has a kink where its argument is 0.</summary>
    Switch,

    /// <summary>It can turn a zero or an extremum of its argument into a narrow pulse or front.</summary>
    Pulse,
}

/// <summary>A function of one argument. <paramref name="Slope"/> builds f′(z) from z and f(z).</summary>
internal sealed record Function(
    string Name,
    Func<double, double> Of,
    Func<Graph, Node, Node, Node> Slope,
    Behaviour Behaviour = Behaviour.Plain
)
{
    private static readonly double TwoOverRootPi = 2 / Math.Sqrt(Math.PI);

    public static readonly Function Positive =
            new(
                ">",
                z =>
                    z > 0 ? 1
                    : z <= 0 ? 0
                    : z,
                (g, _, _) => g.Zero,
                Behaviour.Switch
            ),
        NotNegative =
            new(
                ">=",
                z =>
                    z >= 0 ? 1
                    : z < 0 ? 0
                    : z,
                (g, _, _) => g.Zero,
                Behaviour.Switch
            ),
        Sign =
            new(
                "sign",
                z =>
                    z > 0 ? 1
                    : z < 0 ? -1
                    : z,
                (g, _, _) => g.Zero,
                Behaviour.Switch
            ),
        Abs = new("abs", Math.Abs, (g, z, _) => g.Call(Sign, z), Behaviour.Switch),
        Sqrt = new("sqrt", Math.Sqrt, (g, _, f) => g.Divide(g.Constant(0.5), f)),
        Exp = new("exp", Math.Exp, (_, _, f) => f, Behaviour.Pulse),
        Log = new("log", Math.Log, (g, z, _) => g.Divide(g.One, z));

    private static readonly Function[] Others =
    [
        new("sin", Math.Sin, (g, z, _) => g.Call(Get("cos"), z)),
        new("cos", Math.Cos, (g, z, _) => g.Negate(g.Call(Get("sin"), z))),
        new("tan", Math.Tan, (g, _, f) => OnePlusSquare(g, f)),
        new("asin", Math.Asin, (g, z, _) => g.Divide(g.One, Cathetus(g, z))),
        new("acos", Math.Acos, (g, z, _) => g.Divide(g.Constant(-1), Cathetus(g, z))),
        new("atan", Math.Atan, (g, z, _) => g.Divide(g.One, OnePlusSquare(g, z)), Behaviour.Pulse),
        new("sinh", Math.Sinh, (g, z, _) => g.Call(Get("cosh"), z)),
        new("cosh", Math.Cosh, (g, z, _) => g.Call(Get("sinh"), z)),
        new("tanh", Math.Tanh, (g, z, _) => g.Power(g.Call(Get("cosh"), z), g.Constant(-2)), Behaviour.Pulse),
        new("expm1", Floating.ExpM1, (g, z, _) => g.Call(Exp, z), Behaviour.Pulse),
        new("log10", Math.Log10, (g, z, _) => g.Divide(g.Constant(1 / Math.Log(10)), z)),
        new("log1p", Floating.Log1P, (g, z, _) => g.Divide(g.One, g.Add(z, g.One))),
        new("erf", SpecialFunctions.Erf, (g, z, _) => g.Multiply(Gaussian(g, z), TwoOverRootPi), Behaviour.Pulse),
        new("erfc", SpecialFunctions.Erfc, (g, z, _) => g.Multiply(Gaussian(g, z), -TwoOverRootPi), Behaviour.Pulse),
        new("gamma", Gamma.Of, (g, z, f) => g.Multiply(f, g.Call(Polygamma(0), z))),
    ];

    /// <summary>The functions that the language offers, under their names and NumPy's.</summary>
    public static IReadOnlyDictionary<string, Function> Named { get; } = ByName();

    public bool Equals(Function? other) => Name == other?.Name;

    public override int GetHashCode() => Name.GetHashCode(StringComparison.Ordinal);

    private static Dictionary<string, Function> ByName()
    {
        var named = Others.Concat([Sign, Abs, Sqrt, Exp, Log]).ToDictionary(function => function.Name);
        foreach (
            var (alias, name) in new[]
            {
                ("ln", "log"),
                ("Γ", "gamma"),
                ("arcsin", "asin"),
                ("arccos", "acos"),
                ("arctan", "atan"),
                ("fabs", "abs"),
            }
        )
        {
            named[alias] = named[name];
        }

        return named;
    }

    private static Function Get(string name) => Named[name];

    private static Function Polygamma(int n) =>
        new($"polygamma{n}", z => Gamma.Polygamma(n, z), (g, z, _) => g.Call(Polygamma(n + 1), z));

    private static Node OnePlusSquare(Graph g, Node z) => g.Add(g.Multiply(z, z), g.One);

    private static Node Cathetus(Graph g, Node z) => g.Call(Sqrt, g.Multiply(g.Subtract(g.One, z), g.Add(g.One, z)));

    private static Node Gaussian(Graph g, Node z) => g.Call(Exp, g.Negate(g.Multiply(z, z)));
}
