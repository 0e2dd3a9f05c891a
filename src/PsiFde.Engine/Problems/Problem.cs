using PsiFde.Engine.Geometry;
using PsiFde.Engine.KnownFunctions;
using PsiFde.Engine.Language;

namespace PsiFde.Engine.Problems;

/// <summary>An expression and the field that it came from. For an equation or condition it is left − right.</summary>
internal sealed record Relation(Node Node, Source Source);

/// <summary>A checked problem F(x, L₁u, L₂u, …) = 0 with its conditions, where each Lᵢ is a linear operator on one unknown.</summary>
internal sealed class Problem
{
    public Problem(
        CommonFields setup,
        Unknown[] unknowns,
        Relation[] equations,
        Relation[] conditions,
        (string Name, Relation Relation)[] outputs
    )
    {
        (Graph, Map, Points, Accuracy, Variable) = (
            setup.Graph,
            setup.Map,
            setup.Points,
            setup.Accuracy,
            setup.Declared.Variable
        );
        (Unknowns, Equations, Conditions, Outputs) = (unknowns, equations, conditions, outputs);
        Landmarks = new(
            Graph,
            Map,
            [
                .. equations
                    .Concat(conditions)
                    .Concat(outputs.Select(output => output.Relation))
                    .Select(relation => relation.Node),
            ],
            setup.Breakpoints
        );
        EquationTerms = TermsOf(Graph, equations);
        ConditionTerms = TermsOf(Graph, conditions);
        OutputTerms = TermsOf(Graph, outputs.Select(output => output.Relation));

        Term[] terms = [.. EquationTerms, .. ConditionTerms];
        bool left = Array.Exists(terms, term => term.Operator.Side == Side.Left),
            right = Array.Exists(terms, term => term.Operator.Side == Side.Right);
        bool allAtB = ConditionTerms.Length > 0 && Array.TrueForAll(ConditionTerms, term => term.At == Map.B.X);
        Side =
            left && right ? Side.None
            : right || (!left && allAtB) ? Side.Right
            : Side.Left;
        HasVaryingOrder = Array.Exists(terms, term => term.Operator.Varying is not null);
    }

    public Graph Graph { get; }

    public PsiMap Map { get; }

    public string Variable { get; }

    public double[] Points { get; }

    public Accuracy Accuracy { get; }

    public Landmarks Landmarks { get; }

    public Unknown[] Unknowns { get; }

    public Relation[] Equations { get; }

    /// <summary>The conditions but for those that became <see cref="Unknown.Absent"/> terms.</summary>
    public Relation[] Conditions { get; }

    public (string Name, Relation Relation)[] Outputs { get; }

    public Term[] EquationTerms { get; }

    public Term[] ConditionTerms { get; }

    public Term[] OutputTerms { get; }

    /// <summary>The end that all memory starts from, or None if the problem is two-sided.</summary>
    public Side Side { get; }

    public bool HasVaryingOrder { get; }

    public bool IsOneSided => Side != Side.None && !HasVaryingOrder;

    /// <summary>Whether all is given at the start, so that the solution can be built up from there.</summary>
    public bool IsInitialValue =>
        IsOneSided
        && Array.TrueForAll(EquationTerms, term => term.At is null)
        && Array.TrueForAll(ConditionTerms, term =>
            term.At == (Side == Side.Left ? Map.A : Map.B).X && term.Operator.Order < Unknowns[term.Unknown].Order
        );

    public static Term[] TermsOf(Graph graph, IEnumerable<Relation> relations) =>
        [
            .. graph
                .Below([.. relations.Select(relation => relation.Node)], node => !node.HasUnknown)
                .Where(node => node.Op == Op.Term)
                .Select(node => node.Term),
        ];
}
