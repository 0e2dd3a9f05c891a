using System.Runtime.InteropServices;
using PsiFde.Engine.Geometry;
using PsiFde.Engine.Kernels;
using PsiFde.Engine.Language;
using PsiFde.Engine.Numerics;

namespace PsiFde.Engine.KnownFunctions;

/// <summary>
/// Known functions as Legendre series on one mesh, whose elements are split until each series has decayed to rounding.
/// </summary>
internal sealed class LegendreMesh
{
    /// <summary>Ends the splitting of a function that no mesh resolves, such as sin(1/x).</summary>
    private const int MostElements = 20_000;

    /// <summary>Each segment is allowed so many more.</summary>
    private const int ElementsPerSegment = 4;

    /// <summary>An element of fewer units in the last place of its start cannot be usefully halved.</summary>
    private const double LeastSizeInUlps = 16;

    /// <summary>An unresolved element with less than this share of the mass so far hides only rounding.</summary>
    private const double NegligibleMass = 1e-14;

    /// <summary>No output point lies within this share of a segment from a breakpoint, but for one at 0.</summary>
    private const double GradedDepth = 1e-18;

    /// <summary>A term below this share of the largest is the rounding of the transform.</summary>
    private const double NegligibleTerm = 32 * Floating.Epsilon;

    private readonly List<Element> elements = [];
    private readonly List<double>[] series;
    private readonly List<double>[] masses;
    private readonly GaussGrid grid;
    private readonly Frame frame;
    private readonly ElementFit fit;
    private readonly Budget budget;

    public LegendreMesh(
        Sampler sampler,
        Frame frame,
        IEnumerable<Element> firstMesh,
        GaussGrid grid,
        double depth,
        Budget budget
    )
    {
        this.grid = grid;
        this.frame = frame;
        this.budget = budget;
        fit = new(sampler, frame, grid);
        Depth = depth;
        series = NewLists(sampler.Count);
        masses = NewLists(sampler.Count);
        Refine(firstMesh);
    }

    public ReadOnlySpan<Element> Elements => CollectionsMarshal.AsSpan(elements);

    /// <summary>The length of each series.</summary>
    public int Terms => grid.Count;

    /// <summary>The smallest first element, as a fraction of its segment.</summary>
    public double Depth { get; }

    /// <summary>The last element up to which the series hold the whole integral of the last function.</summary>
    public int LastIntegrable { get; private set; } = int.MaxValue;

    private int Functions => series.Length;

    public ReadOnlySpan<double> Series(int function, int element) =>
        CollectionsMarshal.AsSpan(series[function]).Slice(element * Terms, Terms);

    /// <summary>One function on the whole mesh, without the terms that are rounding on every element.</summary>
    public Pieces PiecesOf(int function)
    {
        int terms = Enumerable.Range(0, elements.Count).Max(element => TermsAboveRounding(Series(function, element)));
        double[] coefficients = new double[elements.Count * terms];
        for (int element = 0; element < elements.Count; element++)
        {
            Series(function, element)[..terms].CopyTo(coefficients.AsSpan(element * terms));
        }

        return new([.. elements.Select(element => element.Size)], terms, coefficients);
    }

    /// <summary>The integral from the origin to the end of an element.</summary>
    public double MassUpTo(int function, int element) => masses[function][element];

    /// <summary>
    /// Ends <see cref="LastIntegrable"/> where f⁽ⁿ⁾ and its lower jumps cease to integrate back to f. An operator then
    /// reads derivatives only at the start of a nearby element, so the mesh is graded to keep that off a breakpoint.
    /// </summary>
    public void CheckAgainst(double[][] jumps)
    {
        if (Reintegration.FirstMismatch(this, jumps) is not { } mismatch || mismatch > LastIntegrable)
        {
            return;
        }

        Element[] graded = [.. elements[..mismatch], .. elements[mismatch..].SelectMany(GradedIfFirst)];
        elements.Clear();
        Array.ForEach([.. series, .. masses], list => list.Clear());
        LastIntegrable = mismatch - 1;
        Refine(graded);
    }

    private static int TermsAboveRounding(ReadOnlySpan<double> series)
    {
        double rounding = NegligibleTerm * Vectors.MaxAbs(series);
        int terms = series.Length;
        while (terms > 1 && Math.Abs(series[terms - 1]) <= rounding && double.IsFinite(rounding))
        {
            terms--;
        }

        return terms;
    }

    private static List<double>[] NewLists(int count) =>
        [.. Enumerable.Range(0, count).Select(_ => new List<double>())];

    /// <summary>
    /// Works outward from the origin, so that each element is judged against all that lies before it.
    /// </summary>
    private void Refine(IEnumerable<Element> firstMesh)
    {
        double[] absoluteMasses = new double[Functions];
        var pending = new Stack<Element>(firstMesh.Reverse());
        while (pending.Count > 0)
        {
            // A list that has just grown takes twice what it holds.
            budget.Require(2.0 * elements.Count * Functions * Terms, "An operator on a known function");
            var element = pending.Pop();
            fit.MoveTo(element);
            double reach = frame.Distance(element.Origin) + element.Size;
            bool isResolved = fit.IsResolved(absoluteMasses, reach);
            if (!isResolved && CanSplit(element))
            {
                var (near, far) = element.Split();
                pending.Push(far);
                pending.Push(near);
                continue;
            }

            if (!isResolved)
            {
                AcceptSingularity(element, absoluteMasses[^1]);
            }

            Append(element, absoluteMasses);
        }
    }

    private IEnumerable<Element> GradedIfFirst(Element element)
    {
        Stack<Element> parts = [];
        while (element.IsFirst && element.Size > GradedDepth * frame.Segments[element.Segment].Length)
        {
            (element, var far) = element.Split();
            parts.Push(far);
        }

        return parts.Prepend(element);
    }

    private bool CanSplit(Element element)
    {
        double leastSize = element.IsFirst
            ? Depth * frame.Segments[element.Segment].Length
            : LeastSizeInUlps * Floating.Ulp(element.Start);
        return element.Size > grid.Shallowness * leastSize
            && elements.Count < MostElements + ElementsPerSegment * frame.Segments.Length;
    }

    /// <summary>
    /// For an unresolved element that cannot be split: notes if the last function's integral is lost.
    /// </summary>
    private void AcceptSingularity(Element element, double massSoFar)
    {
        int last = Functions - 1;
        if (element.IsFirst)
        {
            fit.FitPowers();
            if (fit.IsDivergentPower(last))
            {
                LastIntegrable = Math.Min(LastIntegrable, elements.Count - 1);
            }

            return;
        }

        bool isNegligible = Math.Abs(fit.Mean(last)) * element.Size < NegligibleMass * massSoFar;
        if (!isNegligible)
        {
            LastIntegrable = Math.Min(LastIntegrable, elements.Count);
        }
    }

    private void Append(Element element, Span<double> absoluteMasses)
    {
        elements.Add(element);
        for (int f = 0; f < Functions; f++)
        {
            double mass = fit.Mean(f) * element.Size;
            double massBefore = masses[f].Count == 0 ? 0 : masses[f][^1];
            series[f].AddRange(fit.Series(f));
            masses[f].Add(mass + massBefore);

            // Where a function is not integrable, its mass says nothing of its size further on.
            bool isIntegrable = f == 0 || LastIntegrable == int.MaxValue;
            absoluteMasses[f] = isIntegrable ? absoluteMasses[f] + Math.Abs(mass) : 0;
        }
    }
}
