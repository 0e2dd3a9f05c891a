using PsiFde.Engine.Estimates;
using PsiFde.Engine.Geometry;
using PsiFde.Engine.Jacobi;
using PsiFde.Engine.Kernels;
using PsiFde.Engine.Language;
using PsiFde.Engine.Methods.Newton;
using PsiFde.Engine.Problems;
using PsiFde.Engine.Solutions;

namespace PsiFde.Engine.Methods.Marching;

/// <summary>
/// All that the accepted elements leave to the next one: each unknown's past, which gives each term its offset, and the
/// value that each term ended on.
/// </summary>
internal sealed class Past
{
    private readonly Frame frame;
    private readonly double bias;
    private readonly ElementTerm[] terms;
    private readonly Dictionary<Term, int> indices;
    private readonly MovedTerm[] movedTerms;
    private readonly TermRecord[] records;
    private readonly UnknownPast[] unknowns;
    private readonly ILookup<int, int> termsOf;
    private readonly double[] endValues;

    /// <summary>Every integral of φ is taken times the <paramref name="bias"/>.</summary>
    public Past(TermSetting setting, double[][] startCoefficients, Term[] terms, double bias)
    {
        var unknowns = setting.Problem.Unknowns;
        frame = setting.Frame;
        this.bias = bias;

        // A term at a moving point reads the record of the same term in place, so it is prepared after that.
        var inPlace = terms
            .Where(term => term.Moved is null)
            .ToDictionary(term => term, term => ElementTermOf(term, setting));
        var moved = terms.Where(term => term.Moved is not null).ToLookup(term => term with { Moved = null });
        records =
        [
            .. moved.Select(alike => new TermRecord(inPlace[alike.Key], startCoefficients[alike.Key.Unknown], setting)),
        ];
        movedTerms =
        [
            .. moved
                .Zip(records)
                .SelectMany(each => each.First.Select(term => new MovedTerm(term, each.Second, setting))),
        ];
        this.terms = [.. inPlace.Values, .. movedTerms];
        indices = this.terms.Index().ToDictionary(each => each.Item.Block.Term, each => each.Index);
        endValues = new double[terms.Length];

        termsOf = indices.ToLookup(each => each.Key.Unknown, each => each.Value);
        this.unknowns = new UnknownPast[unknowns.Length];
        for (int k = 0; k < unknowns.Length; k++)
        {
            ElementTerm[] own = [.. termsOf[k].Select(t => this.terms[t])];
            this.unknowns[k] = new(unknowns[k], startCoefficients[k], own, setting);
        }
    }

    public ReadOnlySpan<ElementTerm> Terms => terms;

    /// <summary>The value of each of the <see cref="Terms"/> after the last element and any jumps since.</summary>
    public ReadOnlySpan<double> EndValues => endValues;

    /// <summary>
    /// The terms of variable order. A switch or an event may read one that is neither solved for nor monitored.
    /// </summary>
    public TermBlock[] VaryingBlocks => field ??= [.. terms.OfType<VaryingOrderTerm>().Select(term => term.Block)];

    /// <summary>Whether every term's matrix is the same on all elements of one size.</summary>
    public bool DependsOnSizeAlone => Array.TrueForAll(terms, term => term.DependsOnSizeAlone);

    /// <summary>Tables that serve these terms, in the past of a solution and of its probe alike.</summary>
    public static ExponentialTables TablesFor(
        Problem problem,
        Term[] terms,
        Frame frame,
        ElementGrid grid,
        OperatorCache cache
    )
    {
        double highestOrder = terms.Max(term =>
            term.Operator.WithOrder(problem.LeastOrderOf(term.Operator))
                .Kernel.AfterIntegral(problem.Unknowns[term.Unknown].Order)
                .Order
        );
        int highestPower = Math.Max(0, (int)Math.Ceiling(highestOrder) - 1);
        return new(cache, grid.Grid, grid.Count + highestPower, frame.Length);
    }

    public ElementTerm Of(Term term) => terms[IndexOf(term)];

    public TermBlock BlockOf(Term term) => terms[IndexOf(term)].Block;

    /// <summary>How far back a term looks from each point of the next element, or null if it is in place.</summary>
    public double[]? LagsOf(Term term) => (terms[IndexOf(term)] as MovedTerm)?.Lags;

    /// <summary>Whether the element that was just solved steps over something that a delay brings back.</summary>
    public bool MissesReturningFeature(double goal) =>
        movedTerms.Length > 0 && movedTerms.Any(term => term.MissesFeature(goal));

    public double EndValueOf(Term term) => endValues[IndexOf(term)];

    /// <summary>
    /// Before any element, the end values are those of the start terms. An unbounded one counts as 0.
    /// </summary>
    public void ReadStartValues()
    {
        Prepare(default);
        for (int t = 0; t < terms.Length; t++)
        {
            double value = terms[t].Block.Offset[0];
            endValues[t] = double.IsFinite(value) ? value : 0;
        }
    }

    /// <summary>Sets every term up for the next element.</summary>
    public void Prepare(Element element)
    {
        foreach (var unknown in unknowns)
        {
            unknown.Prepare(element);
        }

        foreach (var term in terms)
        {
            term.Block.Scale *= term.IsPhi ? 1 : bias;
        }
    }

    /// <summary>Moves past the element that was prepared last.</summary>
    public void Append(in ElementSolution solution)
    {
        for (int k = 0; k < unknowns.Length; k++)
        {
            unknowns[k].Append(solution.Element, solution.Phi(k), bias);
        }

        foreach (var record in records)
        {
            record.Append(solution.Element, solution.Phi(record.Unknown));
        }

        for (int t = 0; t < terms.Length; t++)
        {
            endValues[t] = terms[t].Block.Values[^1];
        }
    }

    /// <summary>Adds a jump at the end of the last element.</summary>
    public void Add(Jump jump)
    {
        unknowns[jump.Unknown].Add(jump);
        foreach (var record in records)
        {
            record.Add(jump);
        }

        foreach (int t in termsOf[jump.Unknown])
        {
            endValues[t] += jump.StepIn(terms[t].Block.Term, frame.Origin);
        }
    }

    private static ElementTerm ElementTermOf(Term term, TermSetting setting) =>
        term switch
        {
            { Operator.Varying: not null } => new VaryingOrderTerm(term, setting),
            _ => new ConvolutionTerm(term, setting),
        };

    private int IndexOf(Term term) => indices[term];
}
