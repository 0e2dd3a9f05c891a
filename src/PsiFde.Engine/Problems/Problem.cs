using PsiFde.Engine.Geometry;
using PsiFde.Engine.KnownFunctions;
using PsiFde.Engine.Language;
using PsiFde.Engine.Numerics;

namespace PsiFde.Engine.Problems;

/// <summary>
/// A checked problem F(x, L₁u, L₂u, …) = 0 with its conditions, where each Lᵢ is a linear operator on one unknown.
/// </summary>
internal sealed class Problem
{
    private readonly Func<Node, (double Least, double Greatest)> range;

    public Problem(
        CommonFields common,
        Unknown[] unknowns,
        Relation[] equations,
        Relation[] conditions,
        (string Name, Relation Relation)[] outputs,
        Event[] events
    )
    {
        Graph = common.Graph;
        Map = common.Map;
        Variable = common.Declared.Variable;
        Points = common.Points;
        Accuracy = common.Accuracy;
        Unknowns = unknowns;
        Equations = equations;
        Conditions = conditions;
        Outputs = outputs;
        Events = events;
        MostEvents = common.Declared.Limits.Events;
        Warnings = common.Warnings;

        var outputRelations = Array.ConvertAll(outputs, output => output.Relation);
        Relation[] eventRelations = [.. events.SelectMany(each => each.Relations)];
        Relation[] readAsValues = [.. conditions, .. outputRelations, .. eventRelations];
        Node[] roots = [.. equations.Concat(readAsValues).Select(relation => relation.Written)];

        EquationTerms = TermsOf(Graph, equations);
        ConditionTerms = TermsOf(Graph, conditions);
        OutputTerms = TermsOf(Graph, outputRelations);
        EventTerms = TermsOf(Graph, eventRelations);
        DelayedTerms = [.. EquationTerms.Union(EventTerms).Where(term => term.Moved is not null)];
        Landmarks = new(Graph, Map, roots, common.Breakpoints, MostEvents, Delays());

        Term[] terms = [.. EquationTerms, .. ConditionTerms];
        Side = StartingSide(terms, ConditionTerms, Map.B.X);
        range = common.Range;

        if (Graph.Below(roots).Exists(node => node.IsImpulse || node.Op == Op.Known))
        {
            var warnings = new ImpulseWarnings(common, KnownOperators);
            Array.ForEach([.. equations, .. readAsValues], relation => warnings.CheckOperands(relation, Side));
            Impulses = new ImpulseReader(this, warnings).Read();
            DerivativesOfSteps.RequireIntegrable(this);
            Array.ForEach(readAsValues, warnings.CheckValues);
            StartsWithStep = Array.Exists(equations, HasStepAtOrigin);
        }
    }

    public Graph Graph { get; }

    public Budget Budget => Graph.Budget;

    public PsiMap Map { get; }

    public string Variable { get; }

    public double[] Points { get; }

    public Accuracy Accuracy { get; }

    public Landmarks Landmarks { get; }

    public KnownOperators KnownOperators => Landmarks.Known;

    public Unknown[] Unknowns { get; }

    public Relation[] Equations { get; }

    /// <summary>The conditions but for those that became <see cref="Unknown.Absent"/> terms.</summary>
    public Relation[] Conditions { get; }

    public (string Name, Relation Relation)[] Outputs { get; }

    public Event[] Events { get; }

    /// <summary>In order of x. The equations hold only their pointwise part.</summary>
    public Impulse[] Impulses { get; } = [];

    /// <summary>Whether an impulse or a step lies on the origin. The conditions then hold just before it.</summary>
    public bool StartsWithStep { get; }

    /// <summary>The limit on events, impulses and breakpoints.</summary>
    public int MostEvents { get; }

    /// <summary>What the request may not have meant.</summary>
    public IReadOnlyList<Warning> Warnings { get; }

    public Term[] EquationTerms { get; }

    public Term[] ConditionTerms { get; }

    public Term[] OutputTerms { get; }

    public Term[] EventTerms { get; }

    /// <summary>The terms at moving points that the equations and events hold.</summary>
    public Term[] DelayedTerms { get; }

    /// <summary>The end that all memory starts from, or None if the problem is two-sided.</summary>
    public Side Side { get; }

    public bool IsOneSided => Side != Side.None;

    /// <summary>Whether all is given at the start, so that the solution can be built up from there.</summary>
    public bool IsInitialValue =>
        IsOneSided
        && Array.TrueForAll(EquationTerms, term => term.At is null)
        && Array.TrueForAll(ConditionTerms, IsStartValue);

    /// <summary>The operators on unknowns that the relations hold, each once.</summary>
    public static Term[] TermsOf(Graph graph, IEnumerable<Relation> relations)
    {
        var nodes = graph.Below(NodesOf(relations), node => !node.HasUnknown);
        return [.. nodes.Where(node => node.Op == Op.Term).Select(node => node.Term)];
    }

    /// <summary>The least that an order becomes on the domain.</summary>
    public double LeastOrderOf(Operator op) =>
        op.Varying is null ? op.Order : Floating.SnapToWhole(range(op.Varying).Least);

    /// <summary>Whether the equations hold some unknown only under integrals of more than this order.</summary>
    public bool HasUnknownOnlyUnderIntegrals(double aboveOrder) =>
        EquationTerms
            .GroupBy(term => term.Unknown)
            .Any(own => own.All(term => LeastOrderOf(term.Operator) < -aboveOrder));

    private static Node[] NodesOf(IEnumerable<Relation> relations) => [.. relations.Select(relation => relation.Node)];

    /// <summary>A problem with no memory starts from b if all its conditions are there, and otherwise from a.</summary>
    public static Side StartingSide(Term[] terms, Term[] conditionTerms, double b)
    {
        bool hasLeft = Array.Exists(terms, term => term.Operator.Side is Side.Left or Side.Both);
        bool hasRight = Array.Exists(terms, term => term.Operator.Side is Side.Right or Side.Both);
        if (hasLeft)
        {
            return hasRight ? Side.None : Side.Left;
        }

        bool allAtB = conditionTerms.Length > 0 && Array.TrueForAll(conditionTerms, term => term.At == b);
        return hasRight || allAtB ? Side.Right : Side.Left;
    }

    private Delay[] Delays() =>
        [
            .. DelayedTerms
                .GroupBy(term => term.Moved!.X, term => Unknowns[term.Unknown].Order - term.Operator.Order)
                .Select(smoothings => new Delay(smoothings.Key, Math.Max(0, smoothings.Min()))),
        ];

    private bool HasStepAtOrigin(Relation equation)
    {
        var finder = KnownOperators.Spikes;
        return finder.Steps.Without(equation.Written, finder.Limits.OriginOf(Side)) != equation.Written;
    }

    private bool IsStartValue(Term term)
    {
        var start = Side == Side.Left ? Map.A : Map.B;
        return term.At == start.X && term.Operator.Order < Unknowns[term.Unknown].Order;
    }
}
