using PsiFde.Engine.Language;
using PsiFde.Engine.Numerics;

namespace PsiFde.Engine.Problems;

/// <summary>
/// How the derivative of an expression E starts. A hidden unknown v = E takes its start terms from the links
/// δᵏv = δᵏE at the origin, and an inverse form holds those values of E itself. Where the derivative leads, as the
/// highest of its unknown, some of the values are no start terms of that unknown. They are free, and each calls for a
/// condition.
/// </summary>
internal sealed class HiddenStarts
{
    private readonly Binder binder;
    private readonly Unknown[] unknowns;
    private readonly Relation[] equations;
    private readonly FaultList faults;
    private readonly int firstHidden;

    /// <summary>For each unknown, the most orders of derivative that lie over it, through any expressions.</summary>
    private readonly double[] totalOrders;

    /// <summary>For each hidden unknown, whether its derivative is the highest of a declared one.</summary>
    private readonly bool[] leads;

    /// <summary>The values that are 0, as a Caputo derivative below the highest is, unless they are free.</summary>
    private readonly HashSet<Term> vanishing = [];

    /// <param name="binder">Knows the hidden unknowns.</param>
    /// <param name="unknowns">All unknowns. A hidden one may be given other start terms here.</param>
    /// <param name="equations">All equations. That of a hidden unknown may be replaced by its derivative here.</param>
    /// <param name="origin">The end at which a whole derivative starts.</param>
    /// <param name="faults">Takes what is unsupported.</param>
    public HiddenStarts(Binder binder, Unknown[] unknowns, Relation[] equations, Side origin, FaultList faults)
    {
        this.binder = binder;
        this.unknowns = unknowns;
        this.equations = equations;
        this.faults = faults;
        firstHidden = unknowns.Length - binder.Hidden.Count;
        totalOrders = Array.ConvertAll(unknowns, unknown => unknown.Order);
        leads = new bool[unknowns.Length];

        int[] differentiated = [.. Enumerable.Range(firstHidden, binder.Hidden.Count).Where(k => OrderOn(k) > 0)];
        foreach (int k in differentiated.Where(IsInEquations).Reverse())
        {
            foreach (var term in TermsUnder(k))
            {
                totalOrders[term.Unknown] = Math.Max(totalOrders[term.Unknown], OrderThrough(k, term));
            }
        }

        foreach (int k in differentiated)
        {
            Differentiated.UnionWith(TermsUnder(k).Select(term => term.Unknown));
            leads[k] = TermsUnder(k).Any(term => IsHighest(k, term));
            var side = DerivativeOf(k).Side;
            Start(k, side == Side.None ? origin : side);
        }

        vanishing.ExceptWith(Free);
    }

    /// <summary>The conditions that tie hidden unknowns to their expressions, inner and lower ones first.</summary>
    public List<Relation> Links { get; } = [];

    /// <summary>The unknowns in the expressions that stand under a derivative.</summary>
    public HashSet<int> Differentiated { get; } = [];

    public HashSet<Term> Free { get; } = [];

    public IReadOnlySet<Term> Vanishing => vanishing;

    /// <summary>How many conditions the request must give.</summary>
    public int ConditionsNeeded =>
        unknowns.Sum(unknown => unknown.Conditions - unknown.Absent.Count) - Links.Count + Free.Count;

    private Graph Graph => binder.Graph;

    private bool IsInEquations(int k) => k - firstHidden < binder.HiddenOfEquations;

    private HiddenUnknown HiddenAt(int k) => binder.Hidden[k - firstHidden];

    private Operator DerivativeOf(int k) => HiddenAt(k).Derivative ?? unknowns[k].HighestDerivative;

    private double OrderOn(int k) => DerivativeOf(k).Order;

    private Term[] TermsUnder(int k) => [.. Graph.TermsIn(HiddenAt(k).Expression).Where(term => term.At is null)];

    private double OrderThrough(int k, Term term) =>
        term.Operator.Order + totalOrders[k] + (HiddenAt(k).Derivative?.Order ?? 0);

    private bool IsHighest(int k, Term term)
    {
        int inner = term.Unknown;
        bool reachesDeclared = IsInEquations(k) && (inner < firstHidden || leads[inner]);
        double order = OrderThrough(k, term);
        return reachesDeclared && !IsAbove(totalOrders[inner], order) && IsAbove(order, unknowns[inner].Order);
    }

    /// <summary>Sums of orders that differ by a rounding are equal.</summary>
    private static bool IsAbove(double order, double other) => Floating.SnapToWhole(1 + order - other) > 1;

    private void Start(int k, Side end)
    {
        double x = end == Side.Right ? Graph.Domain!.Value.B : Graph.Domain!.Value.A;
        var hidden = HiddenAt(k);
        if (hidden.Derivative is { IsCaputo: false })
        {
            ClassifyBrokenPowers(k, x);
            return;
        }

        if (hidden.Derivative is not null)
        {
            Classify(k, hidden.Equation, x);
            Array.ForEach(TermsUnder(k), term => unknowns[term.Unknown].MayJumpAtStart |= hidden.HasBoundedKernel);
            return;
        }

        if (unknowns[k].VanishesOutside || unknowns[k].IsTwoSided)
        {
            faults.Unsupported(
                hidden.Source.Path,
                $"Under riesz, or under both a left and a right derivative, only a linear combination of unknowns with "
                    + $"constant factors is supported. Add a second unknown for the expression."
            );
            return;
        }

        if (!leads[k] && !DerivativeOf(k).IsCaputo && !TryStartAsCaputo(k, end))
        {
            return;
        }

        var gap = hidden.Equation;
        for (int order = 0; order < DerivativeOf(k).Conditions; order++)
        {
            if (order > 0 && !Array.TrueForAll(TermsUnder(k), Forms.IsWholeDerivative))
            {
                RequireLeading(k);
                return;
            }

            gap = order == 0 ? gap : Graph.ByPsi(gap);
            var link = binder.ValueAt(Graph.Pointwise(gap), x);
            Links.Add(new(link, hidden.Source));
            Classify(k, link, x);
        }

        // v = E is of the first kind in φ, and unstable at a high order. The links let its derivative stand for it.
        if (!leads[k] && gap != hidden.Equation && !Graph.MayJump(hidden.Expression))
        {
            equations[^(unknowns.Length - k)] = new(gap, hidden.Source);
        }
    }

    /// <summary>
    /// Below the highest derivative, rl does not choose the start terms: they are those of the expression. Under an
    /// unknown that itself starts with broken powers, all are higher than those that rl sends to zero.
    /// </summary>
    private bool TryStartAsCaputo(int k, Side end)
    {
        var broken = Array.FindAll(TermsUnder(k), term => !unknowns[term.Unknown].HighestDerivative.IsCaputo);
        if (broken.Length == 0)
        {
            unknowns[k] = unknowns[k].StartingAsCaputo();
            return true;
        }

        if (!Array.TrueForAll(broken, term => IsAbove(unknowns[term.Unknown].Order, OrderThrough(k, term))))
        {
            RefuseStart(k);
        }

        unknowns[k].Absent.AddRange(unknowns[k].StartPowers(end).Select(power => (end, power)));
        return false;
    }

    /// <summary>Sorts the values at the origin that a link or an inverse form reads.</summary>
    private void Classify(int k, Node relation, double x)
    {
        foreach (var term in Graph.TermsIn(relation).Where(term => term.At == x && term.Unknown != k))
        {
            var op = term.Operator;
            bool isStartValue = op.Order < unknowns[term.Unknown].Order;
            bool hasMemory = op.Side != Side.None;
            if (hasMemory ? IsHighest(k, term) : !isStartValue && leads[k])
            {
                Free.Add(term);
            }
            else if (!isStartValue && (hasMemory ? op.IsCaputo : IsInverseForm(term.Unknown)))
            {
                vanishing.Add(term);
            }
            else if (!isStartValue && !hasMemory && term.Unknown < firstHidden && IsInEquations(k))
            {
                // A higher derivative of the same unknown leads, and reads this value too.
                Free.Add(term);
            }
        }
    }

    /// <summary>
    /// The start terms of tempered_rl are free where it leads. Below a higher derivative they are absent.
    /// </summary>
    private void ClassifyBrokenPowers(int k, double x)
    {
        var values = Graph.TermsIn(HiddenAt(k).Equation).Where(term => term.At == x && term.Operator.Side != Side.None);
        foreach (var term in values)
        {
            if (leads[k] && term.Unknown >= firstHidden)
            {
                RefuseStart(k);
            }

            bool isFree = IsHighest(k, new(term.Unknown, Operator.Identity));
            (isFree ? Free : vanishing).Add(term);
        }
    }

    private bool IsInverseForm(int k) => k >= firstHidden && HiddenAt(k).Derivative is not null;

    /// <summary>The slope of an operator with memory at the origin is known only if a condition gives it.</summary>
    private void RequireLeading(int k)
    {
        if (!leads[k])
        {
            RefuseStart(k);
        }
    }

    private void RefuseStart(int k) =>
        faults.Unsupported(
            HiddenAt(k).Source.Path,
            $"This derivative of an expression is unsupported, since its start does not follow from the conditions. "
                + $"Add a second unknown for the expression, with conditions of its own."
        );
}
