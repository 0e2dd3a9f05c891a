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

/// <summary>A function f of one argument. Two functions of the same name are equal.</summary>
/// <param name="Name">The name that it is called by.</param>
/// <param name="Of">f on a number.</param>
/// <param name="Slope">Builds f′(z) in a graph g, from the nodes z and f(z).</param>
/// <param name="Behaviour">Whether f can make a switch or a pulse.</param>
internal sealed record Function(
    string Name,
    Func<double, double> Of,
    Func<Graph, Node, Node, Node> Slope,
    Behaviour Behaviour = Behaviour.Plain
)
{
    /// <summary>1 where z &gt; 0, and 0 elsewhere. NaN stays NaN.</summary>
    public static readonly Function Positive = Step(">", z => Indicator(z > 0, z));

    /// <summary>1 where z ≥ 0, and 0 elsewhere. NaN stays NaN.</summary>
    public static readonly Function NotNegative = Step(">=", z => Indicator(z >= 0, z));

    /// <summary>The values of <see cref="Positive"/>. Unlike a comparison's, its jump counts at an end too.</summary>
    public static readonly Function Heaviside = Step("heaviside", z => Indicator(z > 0, z));

    /// <summary>δ(τ − τ(c))/|dz/dx| at each simple zero c of z. Its pointwise value is 0.</summary>
    public static readonly Function Dirac = Step("dirac", z => Indicator(false, z));

    /// <summary>
    /// What δz has beyond its pointwise value: an impulse at each jump of z, and the derivative of each impulse in z.
    /// </summary>
    public static readonly Function Jumps = new("jumps", _ => 0, (g, _, _) => g.Zero);

    public static readonly Function Sign = Step("sign", SignOf);

    /// <summary>The one switch that jumps at every whole number, and not at 0 alone.</summary>
    public static readonly Function Floor = Step("floor", Math.Floor);

    public static readonly Function Abs = new("abs", Math.Abs, (g, z, _) => g.Call(Sign, z), Behaviour.Switch);

    public static readonly Function Sqrt = new(
        "sqrt",
        z => Math.Sqrt(Floating.WithoutNegativeZero(z)),
        (g, _, f) => g.Divide(g.Constant(0.5), f)
    );

    public static readonly Function Exp = new("exp", Math.Exp, (_, _, f) => f, Behaviour.Pulse);

    public static readonly Function ExpM1 = new("expm1", Floating.ExpM1, (g, z, _) => g.Call(Exp, z), Behaviour.Pulse);

    public static readonly Function Log = new("log", Math.Log, (g, z, _) => g.Divide(g.One, z));

    private static readonly double TwoOverRootPi = 2 / Math.Sqrt(Math.PI);

    /// <summary>The functions that a user can call.</summary>
    private static readonly Function[] Offered =
    [
        new("sin", Math.Sin, (g, z, _) => g.Call(Get("cos"), z)),
        new("cos", Math.Cos, (g, z, _) => g.Negate(g.Call(Get("sin"), z))),
        new("tan", Math.Tan, (g, _, f) => OnePlusSquare(g, f)),
        new("asin", Math.Asin, (g, z, _) => g.Divide(g.One, RootOfOneMinusSquare(g, z))),
        new("acos", Math.Acos, (g, z, _) => g.Divide(g.Constant(-1), RootOfOneMinusSquare(g, z))),
        new("atan", Math.Atan, (g, z, _) => g.Divide(g.One, OnePlusSquare(g, z)), Behaviour.Pulse),
        new("sinh", Math.Sinh, (g, z, _) => g.Call(Get("cosh"), z)),
        new("cosh", Math.Cosh, (g, z, _) => g.Call(Get("sinh"), z)),
        new("tanh", Math.Tanh, (g, z, _) => g.Power(g.Call(Get("cosh"), z), g.Constant(-2)), Behaviour.Pulse),
        ExpM1,
        new("log10", Math.Log10, (g, z, _) => g.Divide(g.Constant(1 / Math.Log(10)), z)),
        new("log1p", Floating.Log1P, (g, z, _) => g.Divide(g.One, g.Add(z, g.One))),
        new("erf", SpecialFunctions.Erf, (g, z, _) => g.Multiply(Gaussian(g, z), TwoOverRootPi), Behaviour.Pulse),
        new("erfc", SpecialFunctions.Erfc, (g, z, _) => g.Multiply(Gaussian(g, z), -TwoOverRootPi), Behaviour.Pulse),
        new("gamma", Gamma.Of, (g, z, f) => g.Multiply(f, g.Call(Polygamma(0), z))),
        Sign,
        Abs,
        Sqrt,
        Exp,
        Log,
    ];

    private static readonly (string Alias, string Name)[] Aliases =
    [
        ("ln", "log"),
        ("Γ", "gamma"),
        ("arcsin", "asin"),
        ("arccos", "acos"),
        ("arctan", "atan"),
        ("fabs", "abs"),
    ];

    /// <summary>The functions that the language offers, under their names and NumPy's.</summary>
    public static IReadOnlyDictionary<string, Function> Named { get; } = ByName();

    /// <summary>Whether it stands for impulses, and is 0 between them.</summary>
    public bool IsImpulse => ReferenceEquals(this, Dirac) || ReferenceEquals(this, Jumps);

    public bool Equals(Function? other) => Name == other?.Name;

    public override int GetHashCode() => Name.GetHashCode(StringComparison.Ordinal);

    private static Dictionary<string, Function> ByName()
    {
        var named = Offered.ToDictionary(function => function.Name);
        foreach (var (alias, name) in Aliases)
        {
            named[alias] = named[name];
        }

        return named;
    }

    private static Function Get(string name) => Named[name];

    /// <summary>A function that is constant on either side of 0.</summary>
    private static Function Step(string name, Func<double, double> of) =>
        new(name, of, (g, _, _) => g.Zero, Behaviour.Switch);

    private static double Indicator(bool holds, double z)
    {
        if (double.IsNaN(z))
        {
            return z;
        }

        return holds ? 1 : 0;
    }

    /// <summary>Unlike <see cref="Math.Sign(double)"/>, this passes NaN on.</summary>
    private static double SignOf(double z) =>
        z switch
        {
            > 0 => 1,
            < 0 => -1,
            _ => z,
        };

    /// <summary>The derivative of order n + 1 of log Γ.</summary>
    private static Function Polygamma(int n) =>
        new($"polygamma{n}", z => Gamma.Polygamma(n, z), (g, z, _) => g.Call(Polygamma(n + 1), z));

    private static Node OnePlusSquare(Graph g, Node z) => g.Add(g.Multiply(z, z), g.One);

    /// <summary>√((1 − z)(1 + z)), which does not cancel near ±1 as 1 − z² does.</summary>
    private static Node RootOfOneMinusSquare(Graph g, Node z) =>
        g.Call(Sqrt, g.Multiply(g.Subtract(g.One, z), g.Add(g.One, z)));

    /// <summary>e^(−z²).</summary>
    private static Node Gaussian(Graph g, Node z) => g.Call(Exp, g.Negate(g.Multiply(z, z)));
}
