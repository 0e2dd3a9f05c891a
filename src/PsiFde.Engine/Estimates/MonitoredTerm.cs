using PsiFde.Engine.Language;
using PsiFde.Engine.Numerics;
using PsiFde.Engine.Problems;

namespace PsiFde.Engine.Estimates;

/// <summary>A term whose accuracy the mesh must serve. It is I^ν φ plus start terms.</summary>
/// <param name="Term">The term.</param>
/// <param name="IntegralOrder">ν.</param>
/// <param name="IsReported">Whether it is an unknown that the reply holds as a series on each element.</param>
/// <param name="StartIsFree">
/// Whether a free start term τ^(μ−1) makes up for whatever the first element misses of ∫φ.
/// </param>
/// <param name="StartIsLimit">
/// Whether its value at the origin is read from φ, because no condition could give it.
/// </param>
internal sealed record MonitoredTerm(
    Term Term,
    double IntegralOrder,
    bool IsReported,
    bool StartIsFree,
    bool StartIsLimit
)
{
    /// <summary>Allows for rounding where two orders are compared.</summary>
    private const double OrderSlack = 1e-9;

    /// <summary>Whether it is an unknown that a condition starts, though no start term holds that value.</summary>
    public bool StartsWithoutTerm { get; private init; }

    /// <summary>What it shares with the same term of the other members, if its unknown is in a family.</summary>
    public (string Name, Operator Operator, MovingPoint? Moved)? Family { get; private init; }

    public int Unknown => Term.Unknown;

    /// <summary>
    /// The unknowns, in their order; then the hidden ones under a derivative, the integrals of hidden ones, the terms
    /// that outputs and conditions read, and those in which the equations are rough.
    /// </summary>
    public static MonitoredTerm[] Of(Problem problem, params IEnumerable<Term> more)
    {
        double origin = (problem.Side == Side.Left ? problem.Map.A : problem.Map.B).X;
        var reported = problem
            .Unknowns.TakeWhile(unknown => !unknown.Hidden)
            .Select((_, k) => new Term(k, Operator.Identity));
        var differentiated = problem
            .Unknowns.Index()
            .Where(each => each.Item.Order > 0)
            .Select(each => new Term(each.Index, Operator.Identity));
        var integrals = problem.EquationTerms.Where(term =>
            problem.Unknowns[term.Unknown] is { Hidden: true, Order: 0 } && term.Operator != Operator.Identity
        );
        var inConditions = problem.ConditionTerms.Where(term => term.At != origin);
        var atOrigin = problem.ConditionTerms.Where(term => term.At == origin).ToLookup(term => term.Unknown);

        var terms = reported
            .Concat(differentiated)
            .Concat(integrals)
            .Concat(problem.OutputTerms)
            .Concat(inConditions)
            .Concat(problem.EventTerms)
            .Concat(problem.Impulses.SelectMany(impulse => impulse.Terms))
            .Concat(HiddenFeatures.TermsIn(problem))
            .Concat(problem.DelayedTerms)
            .Concat(more);

        // An element must have the values of these at their moving points too.
        var moved = problem
            .EventTerms.Concat(problem.Impulses.SelectMany(impulse => impulse.Terms))
            .Concat(HiddenFeatures.TermsIn(problem))
            .Where(term => term.Moved is not null);
        return
        [
            .. terms
                .Select(term => Everywhere(problem, term))
                .Concat(moved)
                .Distinct()
                .Select(term => Describe(problem, term, atOrigin[term.Unknown])),
        ];
    }

    /// <summary>For each unknown, its own place among the terms, or −1 for a hidden one that has none.</summary>
    public static int[] OwnIndices(MonitoredTerm[] terms, int unknowns)
    {
        int[] indices = [.. Enumerable.Repeat(-1, unknowns)];
        foreach (var (index, monitored) in terms.Index().Where(each => each.Item.Term.Operator == Operator.Identity))
        {
            indices[monitored.Unknown] = indices[monitored.Unknown] < 0 ? index : indices[monitored.Unknown];
        }

        return indices;
    }

    /// <summary>
    /// The term along the whole domain, at its highest order. One above the equation's is served through φ.
    /// </summary>
    private static Term Everywhere(Problem problem, Term term)
    {
        var unknown = problem.Unknowns[term.Unknown];
        bool aboveEquation = term.Operator.Order > unknown.Order;
        return new(term.Unknown, aboveEquation ? unknown.HighestDerivative : term.Operator with { Varying = null });
    }

    private static MonitoredTerm Describe(Problem problem, Term term, IEnumerable<Term> givenAtOrigin)
    {
        var unknown = problem.Unknowns[term.Unknown];
        double order = Floating.SnapToWhole(unknown.Order - term.Operator.Order);
        return new(
            term,
            order,
            IsReported: !unknown.Hidden && term.Moved is null && term.Operator == Operator.Identity,
            StartIsFree: HasFreeStartTerm(problem, unknown, givenAtOrigin),
            StartIsLimit: order == 0 || !unknown.HighestDerivative.IsCaputo
        )
        {
            StartsWithoutTerm = unknown.StartValue is not null && term.Operator == Operator.Identity,
            Family = unknown.Family is { } family ? (family, term.Operator, term.Moved) : null,
        };
    }

    private static bool HasFreeStartTerm(Problem problem, Unknown unknown, IEnumerable<Term> givenAtOrigin)
    {
        var highest = unknown.HighestDerivative;
        if (highest is not { Type: 0, Order: > 0 })
        {
            return false;
        }

        bool FixesIt(Term term) => term.Operator.Order > unknown.Order - 1 - OrderSlack;

        bool isPresent = unknown.StartPowers(problem.Side).Contains(highest.NullPower(highest.Conditions - 1));
        return isPresent && !givenAtOrigin.Any(FixesIt);
    }
}
