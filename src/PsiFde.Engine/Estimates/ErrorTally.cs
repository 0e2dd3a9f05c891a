using PsiFde.Engine.Geometry;

namespace PsiFde.Engine.Estimates;

/// <summary>What the elements of a pass showed of their own errors, relative to the sizes of the terms.</summary>
/// <param name="Unresolved">The error left at the output points by elements that could not be refined.</param>
/// <param name="LargestResolved">The largest error among the other elements.</param>
/// <param name="FirstUnresolved">The first element that could not be refined enough, if there is one.</param>
internal readonly record struct LocalErrors(double Unresolved, double LargestResolved, Element? FirstUnresolved);

/// <summary>
/// Sums up the local errors of a pass. An integral m of φ that is missed moves a term I^ν φ by about m d^(ν−1), at the
/// distance d of the next output point.
/// </summary>
internal sealed class ErrorTally(ErrorTargets targets, double goal, bool isInitialValue)
{
    /// <summary>
    /// A nearly non-integrable power hides up to so many times more from the points than its tail shows.
    /// </summary>
    private const double HiddenInFirst = 100;

    /// <summary>The same for a singularity inside an element, which has points on both sides.</summary>
    private const double HiddenInOthers = 20;

    /// <summary>A breakpoint's blur is so many times the rounding that it is really off by.</summary>
    public const double BlurMargin = 8;

    /// <summary>A misplaced jump is judged no nearer than this share of the domain.</summary>
    private const double LeastDistanceFromJump = 1e-3;

    private readonly double[] unresolved = new double[targets.Terms.Length];
    private double largestResolved;
    private Element? firstUnresolved;

    public void Add(in ElementSolution solution, Neighbours neighbours, double errorRatio, bool isResolved)
    {
        var element = solution.Element;
        if (isResolved)
        {
            largestResolved = Math.Max(largestResolved, errorRatio * goal);
        }
        else
        {
            firstUnresolved ??= element;
        }

        // In an initial value problem, nothing acts backward.
        if (!isResolved && (!isInitialValue || targets.HasOutputAfter(element.Origin)))
        {
            AddMissedIntegrals(solution, neighbours);
        }

        // A march gives these to its probe.
        if (!isInitialValue && element is { IsFirst: true, Segment: > 0 })
        {
            AddMisplacedJumps(solution, neighbours.Before);
        }
    }

    public LocalErrors Total(TermScales scales) =>
        new(unresolved.Select((error, t) => scales.Relative(error, t)).Max(), largestResolved, firstUnresolved);

    private void AddMissedIntegrals(in ElementSolution solution, Neighbours neighbours)
    {
        var element = solution.Element;
        double hidden = element.IsFirst ? HiddenInFirst : HiddenInOthers;
        double distance = targets.DistanceToOutput(element) + element.Size;
        foreach (var (t, term) in targets.Terms.Index())
        {
            double tail = Tails.OfPhi(solution.Phi(term.Unknown), element, neighbours, t, noise: 0);
            unresolved[t] += hidden * tail * element.Size * KernelAt(distance, term);
        }
    }

    /// <summary>
    /// A breakpoint that was found by bisection is a rounding off, and φ's jump is integrated over that much.
    /// </summary>
    private void AddMisplacedJumps(in ElementSolution solution, Edge[] before)
    {
        var element = solution.Element;
        double blur = targets.Frame.Segments[element.Segment].From.Blur;
        if (blur == 0)
        {
            return;
        }

        double distance = Math.Max(targets.DistanceToOutput(element), LeastDistanceFromJump * targets.Frame.Length);
        foreach (var (t, term) in targets.Terms.Index())
        {
            double jump = Math.Abs(solution.Phi(term.Unknown)[0] - before[t].Phi);
            unresolved[t] += blur / BlurMargin * jump * KernelAt(distance, term);
        }
    }

    /// <summary>d^(ν−1). A kernel that grows is taken at the far end.</summary>
    private double KernelAt(double distance, MonitoredTerm term) =>
        Math.Pow(term.IntegralOrder > 1 ? targets.Frame.Length : distance, term.IntegralOrder - 1);
}
