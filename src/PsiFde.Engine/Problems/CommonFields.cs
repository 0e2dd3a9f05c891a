using PsiFde.Engine.Geometry;
using PsiFde.Engine.KnownFunctions;
using PsiFde.Engine.Language;
using PsiFde.Engine.Numerics;

namespace PsiFde.Engine.Problems;

/// <summary>
/// The fields that every request has, read in the order in which they depend on each other: names, domain, ψ, points.
/// Where one is wrong a stand-in takes its place, so that the faults of the others are found too.
/// </summary>
internal sealed class CommonFields
{
    private const double DefaultTolerance = 1e-10;
    private const int DefaultPoints = 101;

    private readonly Declarations declared;
    private readonly Budget budget;
    private readonly bool domainIsSound;

    public CommonFields(RequestSpec spec, IReadOnlyList<string> unknowns, SolverLimits limits, Budget budget)
    {
        (this.budget, declared) = (budget, new(limits, new()));
        Declare(spec, unknowns);

        var domain = ReadDomain(spec.Domain);
        domainIsSound = domain is not null;
        var (a, b) = domain ?? (1, 2);
        var psi = spec.Psi is { } text ? declared.Parse("psi", text) : null;
        var map = psi is null ? null : PsiReader.Read(NewBinder(a, b), psi, domainIsSound ? (a, b) : null, Faults);
        Map = map ?? new(a, b);
        Binder = NewBinder(a, b);
        IntroducePsi(Map.IsIdentity ? null : psi);

        foreach (
            string name in spec.Parameters?.Keys.Select(name => Names.Canonical(name.Trim()))
                .Where(declared.Formulas.ContainsKey)
                ?? []
        )
        {
            Constant(
                Binder.BindFormula(name),
                declared.Formulas[name].Path,
                " Move it to definitions if it is a function."
            );
        }

        Points = ReadPoints(spec.Points ?? DefaultPoints);
        Breakpoints = ReadBreakpoints(spec.Breakpoints ?? []);
        Accuracy = ReadAccuracy(spec);
    }

    public Declarations Declared => declared;

    public FaultList Faults => declared.Faults;

    public Binder Binder { get; }

    public Graph Graph => Binder.Graph;

    public PsiMap Map { get; }

    public double[] Points { get; }

    public double[] Breakpoints { get; }

    public Accuracy Accuracy { get; }

    /// <summary>A definition that nothing uses can still be wrong.</summary>
    public void CheckDefinitions()
    {
        foreach (string name in declared.Formulas.Keys)
        {
            Binder.BindFormula(name);
        }
    }

    /// <summary>The least and greatest value of a known expression. Both are NaN if it is not real somewhere.</summary>
    public (double Least, double Greatest) Range(Node node)
    {
        var survey = new Survey(Graph, Map, 256);
        var sampler = survey.SamplerOf(node);
        survey.Extrema(sampler);
        double[] values = survey.Values(sampler);
        return (values.Aggregate(Math.Min), values.Aggregate(Math.Max));
    }

    private void Declare(RequestSpec spec, IReadOnlyList<string> unknowns)
    {
        declared.DeclareVariable(spec.Variable ?? "x");
        for (int k = 0; k < unknowns.Count; k++)
        {
            declared.DeclareUnknown($"unknowns[{k}]", unknowns[k]);
        }

        foreach (var (field, formulas) in new[] { ("parameters", spec.Parameters), ("definitions", spec.Definitions) })
        {
            foreach (var (name, formula) in formulas ?? Enumerable.Empty<KeyValuePair<string, Formula>>())
            {
                budget.Check();
                declared.DeclareFormula(field, name, formula.Text);
            }
        }
    }

    private Binder NewBinder(double a, double b)
    {
        var binder = new Binder(new(budget), declared);
        (binder.BuiltIn["a"], binder.BuiltIn["b"]) = (binder.Graph.Constant(a), binder.Graph.Constant(b));
        return binder;
    }

    private (double A, double B)? ReadDomain(IReadOnlyList<Formula>? ends)
    {
        if (ends is not { Count: 2 })
        {
            Faults.Add(
                "domain",
                "count",
                $"The domain needs two ends and has {ends?.Count ?? 0}. Write it as [a, b], with a point and no comma inside a number."
            );
            return null;
        }

        var binder = new Binder(new(budget), declared);
        double? a = Constant(binder, "domain[0]", ends[0]),
            b = Constant(binder, "domain[1]", ends[1]);
        if (a is null || b is null)
        {
            return null;
        }

        double size = Math.Max(Math.Abs(a.Value), Math.Abs(b.Value));
        if (b - a > Math.Max(1e-100, 1e-13 * size) && size < 1e100)
        {
            return (a.Value, b.Value);
        }

        Faults.Add(
            "domain",
            "value",
            a >= b
                ? (Message)
                    $"The domain [{a}, {b}] is empty or reversed. Write [a, b] with a below b; for a value given at the far end, use the condition u(b)."
                : $"The domain [{a}, {b}] is too narrow or too wide for double precision. Shift or rescale the variable."
        );
        return null;
    }

    private void IntroducePsi(Source? psi)
    {
        Graph.Domain = (Map.A.X, Map.B.X, Map.Length);
        var meaning = Graph.X;
        if (psi is not null && Binder.Bind(psi) is { } formula)
        {
            (meaning, Graph.PsiSlope) = (Graph.Add(Graph.Tau, Graph.Constant(Map.PsiA)), Graph.ThroughX(formula));
            if (Graph.AsLine(formula) is null)
            {
                Graph.Alias(formula, meaning);
            }

            Binder.ForgetFormulas();
        }

        var names = Binder.BuiltIn;
        (names["psi"], names["tau"], names["kappa"]) = (meaning, Graph.Tau, Graph.Constant(2 / Map.Length));
        (names["psi_a"], names["psi_b"]) = (Graph.Constant(Map.PsiA), Graph.Constant(Map.PsiB));
        Binder.Setting = new(Snap, x => Map.AnchorAt(x).Tau, node => domainIsSound ? Range(node) : (0.5, 0.5));
    }

    private double? Snap(double x)
    {
        var (a, b) = (Map.A.X, Map.B.X);
        return !domainIsSound ? (a + b) / 2
            : Math.Abs(x - a) <= 2 * Floating.Ulp(a) || (x < a && a - x <= Floating.Epsilon * (b - a)) ? a
            : Math.Abs(x - b) <= 2 * Floating.Ulp(b)
            || (x > b && x - b <= 8 * Floating.Epsilon * Math.Max(b - a, Math.Abs(b)))
                ? b
            : x > a && x < b ? x
            : null;
    }

    private double[] ReadPoints(OutputPoints points)
    {
        if (points.Count > declared.Limits.Points)
        {
            Faults.Add(
                "points",
                "limit",
                $"{points.Count} points are past the limit of {declared.Limits.Points}. Ask for fewer; the expansion gives the solution at any point."
            );
            return [];
        }

        if (points.Count < (points.List is null ? 2 : 1))
        {
            Faults.Add(
                "points",
                "value",
                $"Give a count of at least 2, or a list of at least one point, such as [0.5]."
            );
            return [];
        }

        // A point inside the domain stays where it is, however near an end.
        return points.List is null
            ? Spacing.Even(Map.A.X, Map.B.X, points.Count)
            : [.. points.List.Select((x, i) => x >= Map.A.X && x <= Map.B.X ? x : Inside(x, "points", i))];
    }

    private double[] ReadBreakpoints(IReadOnlyList<Formula> breakpoints) =>
        [
            .. breakpoints.Select(
                (formula, i) =>
                    Constant(Binder, $"breakpoints[{i}]", formula) is { } x ? Inside(x, "breakpoints", i) : Map.A.X
            ),
        ];

    private double Inside(double x, string field, int index)
    {
        double? snapped = Snap(x);
        if (snapped is null && !Faults.IsFull)
        {
            Faults.Add(
                $"{field}[{index}]",
                "value",
                $"The point {x} is outside the domain [{Map.A.X}, {Map.B.X}]. Remove it, or widen the domain."
            );
        }

        return snapped ?? Map.A.X;
    }

    private Accuracy ReadAccuracy(RequestSpec spec)
    {
        Accuracy accuracy = new(spec.Tolerance ?? DefaultTolerance, spec.AbsoluteTolerance ?? 0);
        if (accuracy.Relative is not (>= 0 and < 1) || accuracy is { Relative: 0, Absolute: 0 })
        {
            Faults.Add(
                "tolerance",
                "value",
                $"The tolerance is {accuracy.Relative}. It is a relative error between 0 and 1, such as 1e-10."
            );
        }

        if (accuracy.Absolute is not (>= 0 and < double.PositiveInfinity))
        {
            Faults.Add(
                "absoluteTolerance",
                "value",
                $"The absolute tolerance is {accuracy.Absolute}. Give a finite number that is not negative."
            );
        }

        return accuracy;
    }

    private double? Constant(Binder binder, string path, Formula formula) =>
        Constant(binder.Bind(declared.Parse(path, formula.Text)), path);

    private double? Constant(Node? node, string path, string cure = "")
    {
        if (node is { IsConstant: true } && double.IsFinite(node.Value))
        {
            return node.Value;
        }

        if (node is not null)
        {
            Faults.Add(
                path,
                "value",
                node.IsConstant
                    ? (Message)$"The value is {node.Value}. It must be a finite real number."
                    : $"This must be a constant, but it depends on the variable, an unknown or an operator.{cure}"
            );
        }

        return null;
    }
}
