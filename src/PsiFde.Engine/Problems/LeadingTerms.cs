using PsiFde.Engine.KnownFunctions;
using PsiFde.Engine.Language;

namespace PsiFde.Engine.Problems;

/// <summary>
/// The matrix ∂F/∂φ of the equations by the highest derivatives, and what its pattern tells: which unknowns an impulse
/// in one equation reaches, and which terms stay continuous across it.
/// </summary>
internal sealed class LeadingTerms
{
    private const int Unmatched = -1;

    /// <summary>Orders that differ by less than this are the same but for rounding.</summary>
    private const double SameOrder = 1e-12;

    private readonly Unknown[] unknowns;
    private readonly Term[][] terms;
    private readonly ILookup<int, int> equationsOf;

    /// <summary>For each equation, the unknown whose φ it decides. No two decide the same.</summary>
    private readonly int[] unknownOf;

    private readonly int[] equationOf;

    public LeadingTerms(Graph graph, Unknown[] unknowns, Relation[] equations, Side origin, SpikeFinder finder)
    {
        this.unknowns = unknowns;
        terms = Array.ConvertAll(equations, equation => Problem.TermsOf(graph, [equation]));
        Rows = new Entry[equations.Length][];
        foreach (var (i, equation) in equations.Index())
        {
            Entry EntryOf(Term term)
            {
                var slope = graph.Partial(equation.Node, graph.Of(term));
                return new(term.Unknown, finder.FactorOf(graph.Multiply(slope, term.Operator.SignFrom(origin))));
            }

            Rows[i] =
            [
                .. terms[i].Where(term => term is { At: null, Moved: null } && Smoothing(term) == 0).Select(EntryOf),
            ];
        }

        var pairs = Rows.Index().SelectMany(row => row.Item.Select(entry => (entry.Unknown, Equation: row.Index)));
        equationsOf = pairs.ToLookup(pair => pair.Unknown, pair => pair.Equation);
        unknownOf = [.. equations.Select(_ => Unmatched)];
        equationOf = [.. unknowns.Select(_ => Unmatched)];
        for (int i = 0; i < equations.Length; i++)
        {
            Match(i, []);
        }
    }

    /// <summary>For each equation, its highest derivatives. Caputo and rl of one order are two entries.</summary>
    public Entry[][] Rows { get; }

    public int UnknownOf(int equation) => unknownOf[equation];

    /// <summary>Whether the equation decides a highest derivative, which could take up an impulse.</summary>
    public bool IsMatched(int equation) => unknownOf[equation] != Unmatched;

    /// <summary>The equations that hold an impulse once these do: their φ gain masses, and pass them on.</summary>
    public List<int> Reach(IEnumerable<int> equations)
    {
        HashSet<int> seen = [];
        List<int> reached = [.. equations.Where(seen.Add)];
        for (int i = 0; i < reached.Count; i++)
        {
            reached.AddRange(equationsOf[unknownOf[reached[i]]].Where(seen.Add));
        }

        return reached;
    }

    /// <summary>
    /// Whether a term is continuous across impulses in these equations. Past them each φ goes like t^p at worst: p is
    /// −1 for a mass, and otherwise that of the worst term in its equation, or 0 since it may jump with the data.
    /// </summary>
    public Predicate<Term> ContinuityAcross(List<int> reached)
    {
        double[] powers = new double[unknowns.Length];
        foreach (int equation in reached.Where(IsMatched))
        {
            powers[unknownOf[equation]] = -1;
        }

        double PowerOf(Term term) => term.At is null ? powers[term.Unknown] + Smoothing(term) : 1;

        bool fell = true;
        while (fell)
        {
            fell = false;
            foreach (int equation in equationOf.Where(each => each != Unmatched))
            {
                double worst = terms[equation].Min(PowerOf);
                fell |= worst < powers[unknownOf[equation]];
                powers[unknownOf[equation]] = Math.Min(worst, powers[unknownOf[equation]]);
            }
        }

        return term => PowerOf(term) > SameOrder;
    }

    /// <summary>
    /// Whether masses in some unknowns leave an equation integrable, though they may make its terms unbounded.
    /// </summary>
    public bool StaysIntegrable(Graph graph, Relation equation, int[] gaining)
    {
        // Past its mass, φ itself only balances the rest.
        double PowerOf(Term term) =>
            term.At is null && gaining.Contains(term.Unknown) && Smoothing(term) > 0 ? Smoothing(term) - 1 : 0;

        return Growth.Of(graph, equation.Node, PowerOf) > SameOrder - 1;
    }

    /// <summary>The order of the integral that takes φ to the term.</summary>
    private double Smoothing(Term term)
    {
        double order = unknowns[term.Unknown].Order - term.Operator.Order;
        return Math.Abs(order) < SameOrder ? 0 : order;
    }

    /// <summary>Kuhn's method: takes a free unknown, or one whose equation can take another.</summary>
    private bool Match(int equation, HashSet<int> tried)
    {
        foreach (int unknown in Rows[equation].Select(entry => entry.Unknown).OrderBy(k => equationOf[k] != Unmatched))
        {
            if (tried.Add(unknown) && (equationOf[unknown] == Unmatched || Match(equationOf[unknown], tried)))
            {
                equationOf[unknown] = equation;
                unknownOf[equation] = unknown;
                return true;
            }
        }

        return false;
    }

    /// <summary>The slope of an equation by the φ of an unknown, as seen from the problem's origin.</summary>
    internal readonly record struct Entry(int Unknown, Factor Slope);
}
