using PsiFde.Engine.Language;
using PsiFde.Engine.Numerics;

namespace PsiFde.Engine.Problems;

/// <summary>
/// Takes values at the origin out of the way of a march: those in equations, and the free ones of
/// <see cref="HiddenStarts"/>. Each becomes the number that a condition states, or else a hidden constant c with δc =
/// 0.
/// </summary>
internal sealed class StartValues
{
    private readonly Graph graph;
    private readonly FaultList faults;
    private readonly List<Unknown> unknowns;
    private readonly List<Relation> equations;
    private readonly List<Relation> conditions = [];

    /// <summary>What stands for a value: a known one, or a hidden constant at the same point.</summary>
    private readonly Dictionary<Term, Node> values = [];

    private readonly Dictionary<Term, Node> constants = [];

    public StartValues(
        Graph graph,
        Unknown[] unknowns,
        Relation[] equations,
        Relation[] given,
        HiddenStarts starts,
        FaultList faults
    )
    {
        this.graph = graph;
        this.faults = faults;
        this.unknowns = [.. unknowns];
        this.equations = [.. equations];
        var inEquations = Array.FindAll(Problem.TermsOf(graph, equations), term => term.At is not null);
        if (inEquations.Length == 0 && starts.Links.Count == 0)
        {
            conditions.AddRange(given);
            return;
        }

        foreach (var term in starts.Vanishing)
        {
            values[term] = graph.Zero;
        }

        var kept = ReadStated(given, starts.Free);
        var links = NeededLinks(starts, read: [.. inEquations, .. Problem.TermsOf(graph, kept)]);
        var free = Problem.TermsOf(graph, [.. equations, .. kept, .. links]).Where(starts.Free.Contains);
        foreach (var term in free.Where(term => !values.ContainsKey(term)))
        {
            AddConstant(term, equations[0].Source);
        }

        conditions.AddRange(kept.Select(condition => With(condition, starts.Free.Contains, ValueOf)));
        conditions.AddRange(links.Select(link => With(link, values.ContainsKey, ValueOf)));
        CarryStartTerms(inEquations, equations[0].Source);
        for (int i = 0; i < equations.Length; i++)
        {
            this.equations[i] = With(equations[i], values.ContainsKey, AlongDomain);
        }

        NoteFreeValues(starts.Free);
    }

    public Unknown[] Unknowns => [.. unknowns];

    public Relation[] Equations => [.. equations];

    public Relation[] Conditions => [.. conditions];

    private Node ValueOf(Term term) => values[term];

    private Node AlongDomain(Term term) => constants.GetValueOrDefault(term) ?? values[term];

    /// <summary>Notes the values that conditions state, and returns the conditions that are not used up so.</summary>
    private List<Relation> ReadStated(Relation[] given, HashSet<Term> free)
    {
        var freeOf = free.ToLookup(term => term.Unknown);
        List<Relation> kept = [];
        foreach (var condition in given)
        {
            if (Stated(condition.Node) is not var (term, value))
            {
                kept.Add(condition);
                continue;
            }

            var unbounded = free.Contains(term)
                ? null
                : freeOf[term.Unknown].FirstOrDefault(start => MakesInfinite(start, term));
            if (unbounded is not null && !value.Is(0))
            {
                ReportInfiniteValue(condition.Source, unbounded);
            }

            term = unbounded ?? term;
            bool isUsedUp = values.TryAdd(term, value) && free.Contains(term);
            if (!isUsedUp)
            {
                kept.Add(condition);
            }
        }

        return kept;
    }

    /// <summary>Whether a whole derivative is mildly unbounded on the broken power that a start value scales.</summary>
    private static bool MakesInfinite(Term start, Term term) =>
        start.At == term.At
        && start.Operator is { Side: not Side.None, Type: 0 }
        && term.Operator.Side == Side.None
        && start.Operator.Order - term.Operator.Order is > -1 and < 0;

    private void ReportInfiniteValue(Source source, Term start) =>
        faults.Add(
            source,
            1,
            "value",
            $"Under a Riemann–Liouville derivative this value is either 0 or infinite, so a condition can only set it "
                + $"to 0. To start from another value use a Caputo derivative; or give "
                + $"rl({unknowns[start.Unknown].Name}, {start.Operator.Order:G12}) at that point."
        );

    /// <summary>The term and its value, if a condition is linear in its only term.</summary>
    private (Term Term, Node Value)? Stated(Node condition)
    {
        var parts = graph.Below([condition], node => !node.HasUnknown).FindAll(node => node.HasUnknown);
        if (parts.FindAll(part => !part.IsLinearStep(factor => !factor.HasUnknown)) is not [{ Op: Op.Term } leaf])
        {
            return null;
        }

        var slope = graph.Partial(condition, leaf);
        if (!slope.IsConstant || !double.IsNormal(slope.Value))
        {
            return null;
        }

        var rest = graph.Replace(condition, new Dictionary<Node, Node> { [leaf] = graph.Zero });
        return (leaf.Term, graph.Divide(graph.Negate(rest), slope));
    }

    /// <summary>A link does no more than define a free value that nothing else reads, so both are left out.</summary>
    private List<Relation> NeededLinks(HiddenStarts starts, HashSet<Term> read)
    {
        var readers = starts.Links.SelectMany(link => graph.TermsIn(link.Node)).CountBy(term => term).ToDictionary();
        bool IsUnread(Term term) =>
            starts.Free.Contains(term) && readers[term] == 1 && !read.Contains(term) && !values.ContainsKey(term);

        List<Relation> needed = [];
        foreach (var link in Enumerable.Reverse(starts.Links))
        {
            List<Term> terms = [.. graph.TermsIn(link.Node)];
            if (terms.Exists(IsUnread))
            {
                terms.ForEach(term => readers[term]--);
            }
            else
            {
                needed.Add(link);
            }
        }

        return needed;
    }

    /// <summary>Where all values are start terms at one end, constants carry them into the equations.</summary>
    private void CarryStartTerms(Term[] inEquations, Source source)
    {
        var unstated = Array.FindAll(inEquations, term => !values.ContainsKey(term));
        Term[] all = [.. unstated, .. Problem.TermsOf(graph, conditions)];
        bool IsAtStart(Term term) =>
            term.At == all[0].At
            && (term.At == graph.Domain?.A || term.At == graph.Domain?.B)
            && term.Operator.Order >= 0
            && term.Operator.Order < unknowns[term.Unknown].Order;

        foreach (var term in Array.TrueForAll(all, IsAtStart) ? unstated : [])
        {
            AddConstant(term, source);
            conditions.Add(new(graph.Subtract(values[term], graph.Of(term)), source));
        }
    }

    private void AddConstant(Term term, Source source)
    {
        int index = unknowns.Count;
        var startOf = term.Operator == Operator.Identity ? unknowns[term.Unknown] : null;
        unknowns.Add(new("a start value", hidden: true, [Operator.Whole(1)]) { StartOf = startOf });
        equations.Add(new(graph.Of(new Term(index, Operator.Whole(1))), source));
        values[term] = graph.Of(new Term(index, Operator.Identity, term.At));
        constants[term] = graph.Of(new Term(index, Operator.Identity));
    }

    /// <summary>The relation with some values replaced, unless that would leave it no unknown.</summary>
    private Relation With(Relation relation, Func<Term, bool> isReplaced, Func<Term, Node> replacement)
    {
        var replacements = graph.TermsIn(relation.Written).Where(isReplaced).ToDictionary(graph.Of, replacement);
        var written = replacements.Count == 0 ? relation.Written : graph.Replace(relation.Written, replacements);
        return written.HasUnknown ? Relation.Of(graph, written, relation.Source) : relation;
    }

    /// <summary>
    /// An unknown is solved for from its expression, which may have several roots. The guess Σ value · t^ν/Γ(ν + 1),
    /// over the stated derivatives of order ν, picks the one that the conditions mean.
    /// </summary>
    private void NoteFreeValues(HashSet<Term> free)
    {
        foreach (var (term, value) in values.Where(each => free.Contains(each.Key)))
        {
            var unknown = unknowns[term.Unknown];
            var op = term.Operator;
            if (op == Operator.Identity)
            {
                unknown.StartValue = (term.At!.Value, value);
            }

            if (value.IsConstant && op.Order >= 0)
            {
                var end = term.At == graph.Domain!.Value.A ? Side.Left : Side.Right;
                var power = graph.Power(graph.DistanceFrom(end), graph.Constant(op.Order));
                double coefficient = op.SignFrom(end) * value.Value * Gamma.Reciprocal(op.Order + 1);
                unknown.Guess = graph.Add(unknown.Guess ?? graph.Zero, graph.Multiply(power, coefficient));
            }
        }

        // Where the start is left open, a value that is stated elsewhere picks the root.
        var open = free.Where(constants.ContainsKey).Select(term => term.Unknown).ToHashSet();
        foreach (var (term, value) in values)
        {
            if (open.Contains(term.Unknown) && term.Operator == Operator.Identity && value.IsConstant)
            {
                unknowns[term.Unknown].Guess ??= value;
            }
        }
    }
}
