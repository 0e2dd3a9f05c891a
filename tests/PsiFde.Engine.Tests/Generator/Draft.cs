using static System.FormattableString;

namespace PsiFde.Engine.Tests.Generator;

/// <summary>
/// A request being drawn. A kind writes its equations in t = τ/L with the amplitude A, and this draws what all kinds
/// share: ψ, the side, the scales, the output points and the tolerance.
/// </summary>
internal sealed class Draft
{
    /// <summary>The tolerance is at least this many times the truth's own error.</summary>
    private const double TruthMargin = 100;

    /// <summary>A problem is well-conditioned if this many amplified roundings are within the tolerance.</summary>
    private const double RoundingMargin = 100;

    private const double LoosestTolerance = 1e-3;

    private readonly Random random;
    private readonly double amplitude;
    private readonly Dictionary<string, Formula> parameters = [];
    private readonly Dictionary<string, Formula> definitions = [];
    private readonly List<string> unknowns = [];
    private readonly List<string> members = [];
    private readonly List<string> equations = [];
    private readonly List<string> conditions = [];
    private readonly List<EventSpec> events = [];
    private readonly Dictionary<string, Formula> histories = [];
    private bool isFromRight;
    private Map? chosenMap;

    private Draft(Random random)
    {
        this.random = random;
        IsPlain = OneIn(3);
        isFromRight = !IsPlain && OneIn(4);
        amplitude = Let("A", Pick(1, 1, Logarithmic(1e-12, 1e8)));
    }

    /// <summary>Whether t is the variable itself, from 0, as most people write a problem.</summary>
    public bool IsPlain { get; }

    public string Variable => IsPlain ? "t" : "x";

    /// <summary>L. It is drawn after the model, so only the model's solution may read it.</summary>
    public Inexact TimeUnit { get; private set; } = 1;

    /// <summary>The end of the domain at which t is 0.</summary>
    public string Start => isFromRight ? "b" : "a";

    public string End => isFromRight ? "a" : "b";

    /// <summary>Draws again for as long as the truth is too rough to judge an answer by.</summary>
    public static KnownProblem Complete(int seed, Func<Draft, Model> kind)
    {
        // The first numbers of Random go in step with its seed, unless that is scrambled.
        var random = new Random((int)System.Numerics.BitOperations.Crc32C(0, (uint)seed * 2654435761));
        while (true)
        {
            var draft = new Draft(random);
            var problem = draft.Build(kind(draft));
            if (problem.Spec.Tolerance <= LoosestTolerance)
            {
                return problem;
            }
        }
    }

    public T Pick<T>(params T[] choices) => choices[random.Next(choices.Length)];

    /// <summary>One of several ways to write a model.</summary>
    public Model Choose(params Func<Draft, Model>[] models) => Pick(models)(this);

    public bool OneIn(int count) => random.Next(count) == 0;

    public int Whole(int least, int most) => random.Next(least, most + 1);

    public double Between(double low, double high) => low + (high - low) * random.NextDouble();

    public double Logarithmic(double low, double high) => low * Math.Pow(high / low, random.NextDouble());

    /// <summary>An order in a range, which is often a whole one.</summary>
    public double Order(double low, double high)
    {
        double order = Math.Round(Between(low, high), 3);
        bool mayBeWhole = Math.Ceiling(order) <= high;
        return mayBeWhole && OneIn(3) ? Math.Ceiling(order) : order;
    }

    /// <summary>Declares a parameter.</summary>
    public double Let(string name, double value)
    {
        parameters[name] = value;
        return value;
    }

    public void Define(string name, string formula) => definitions[name] = formula;

    /// <summary>Keeps the operators left-sided. Call it before any is written.</summary>
    public void RunForward() => isFromRight = false;

    /// <summary>The Caputo derivative with respect to t.</summary>
    public string D(string function, double order = 1)
    {
        if (IsPlain)
        {
            return double.IsInteger(order)
                ? function + new string('\'', (int)order)
                : Invariant($"caputo({function}, {order})");
        }

        string side = isFromRight ? "_right" : "";
        return Invariant($"L^{order}*caputo{side}({function}, {order})");
    }

    /// <summary>An operator with respect to t, of an order that is a formula.</summary>
    public string Apply(string name, string function, string order) =>
        IsPlain
            ? $"{name}({function}, {order})"
            : $"L^({order})*{name}{(isFromRight ? "_right" : "")}({function}, {order})";

    /// <summary>Adds an unknown with its equation, and its initial value and slope as far as they are given.</summary>
    public void Unknown(string name, string equation, params double[] initial)
    {
        unknowns.Add(name);
        members.Add(name);
        equations.Add(equation);
        foreach (var (order, value) in initial.Index())
        {
            Condition(Invariant($"{(order == 0 ? name : D(name))}({Start}) = A*{value}"));
        }
    }

    /// <summary>Adds the family u[ranges], whose members have these indices, with its equation.</summary>
    public void Family(string ranges, IEnumerable<string> indices, string equation)
    {
        unknowns.Add($"u[{ranges}]");
        members.AddRange(indices.Select(index => $"u[{index}]"));
        equations.Add(equation);
    }

    public void List(string name, IEnumerable<double> values) => parameters[name] = Formula.Vector(values);

    public void History(string name, string formula) => histories[name] = formula;

    /// <summary>For a model whose truth holds under this ψ only. A plain draft has none.</summary>
    public void Use(Map map) => chosenMap = map;

    public void Condition(string condition) => conditions.Add(condition);

    public void Event(string when, bool stop = false, params (string Target, string Value)[] set) =>
        events.Add(
            new()
            {
                When = when,
                Stop = stop,
                Set = set.ToDictionary(reset => reset.Target, reset => new Formula(reset.Value)),
            }
        );

    private static double RelativeError(Inexact[] truth)
    {
        double error = truth.Select(value => value.Error).DefaultIfEmpty().Max();
        return error == 0 ? 0 : error / truth.Max(value => Math.Abs(value.Value));
    }

    private KnownProblem Build(Model model)
    {
        var map = IsPlain ? Map.Identity(0, model.Span) : chosenMap ?? Pick(Map.All);
        Inexact TimeAt(double x) =>
            IsPlain ? x : model.Span * (isFromRight ? map.Share(x, map.B) : map.Share(map.A, x));
        Inexact PointOf(Inexact t) => Inexact.Root(x => isFromRight ? t - TimeAt(x) : TimeAt(x) - t, map.A, map.B);

        TimeUnit = IsPlain ? 1 : map.Increment(map.A, map.B) / model.Span;
        double[] points = Points(map);
        Inexact[][] rows = [.. points.Select(TimeAt).Where(t => t.Value < model.Stop).Select(model.Solution)];
        var truth = members
            .Index()
            .ToDictionary(
                unknown => unknown.Item,
                unknown => Array.ConvertAll(rows, row => amplitude * row[unknown.Index])
            );

        double wanted = Pick(1e-10, Logarithmic(1e-12, LoosestTolerance));
        var families = truth.GroupBy(member => member.Key.Split('[')[0], member => member.Value);
        double tolerance = families.Aggregate(wanted, (most, family) =>
            Math.Max(most, TruthMargin * RelativeError([.. family.SelectMany(values => values)]))
        );
        bool isWellConditioned = RoundingMargin * Inexact.Rounding * model.Amplification <= tolerance;
        var spec = Request(map, model.Span) with { Points = points, Tolerance = tolerance };
        return new(spec, isWellConditioned, truth, Array.ConvertAll(model.EventTimes, PointOf));
    }

    private ProblemSpec Request(Map map, double span)
    {
        if (!IsPlain)
        {
            parameters["L"] = Invariant($"2/kappa/{span}");
            Define("t", isFromRight ? "(psi_b - psi)/L" : "tau/L");
        }

        return new()
        {
            Domain = [map.A, map.B],
            Variable = IsPlain ? "t" : null,
            Psi = IsPlain ? null : map.Psi,
            Parameters = parameters,
            Definitions = definitions,
            Unknowns = unknowns,
            Equations = equations,
            Conditions = conditions,
            History = histories.Count > 0 ? histories : null,
            Events = events.Count > 0 ? events : null,
            Include = ["values"],
        };
    }

    /// <summary>Evenly spaced, or a few at random of which one is close to a. They are in increasing order.</summary>
    private double[] Points(Map map)
    {
        int count = Pick(5, 10, 10, 50);
        var shares =
            count == 5
                ? Enumerable.Range(0, count).Select(k => k == 0 ? Logarithmic(1e-7, 0.1) : Between(0.01, 1))
                : Enumerable.Range(0, count).Select(k => (double)k / count);
        return [.. shares.Select(share => map.A + (map.B - map.A) * share).Order(), map.B];
    }
}
