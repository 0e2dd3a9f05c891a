using PsiFde.Engine.Estimates;
using PsiFde.Engine.Geometry;
using PsiFde.Engine.Language;
using PsiFde.Engine.Methods.Switching;
using PsiFde.Engine.Numerics;
using PsiFde.Engine.Problems;
using PsiFde.Engine.Solutions;

namespace PsiFde.Engine.Methods.Marching;

/// <summary>Where an element is cut.</summary>
/// <param name="Place">The place.</param>
/// <param name="Uncertainty">How well it is known, in τ.</param>
/// <param name="Crossings">The switches that change there.</param>
/// <param name="Before">The part of the element before it, unless it is at the element's start.</param>
internal sealed record Cut(Place Place, double Uncertainty, Crossing[] Crossings, ElementAttempt? Before)
{
    /// <summary>How far the errors that the elements before it may have could move it, in τ.</summary>
    public double Drift { get; init; }

    /// <summary>How much later it comes for an error of 1 in each term, as a fraction of the part before it.</summary>
    public (Term Term, double Delay)[] Delays { get; init; } = [];
}

/// <summary>
/// Keeps the modes of the held switches right along a march, and fires the events that their changes cause.
/// </summary>
/// <param name="problem">The problem.</param>
/// <param name="finder">Finds the crossings on an element, and changes the modes.</param>
/// <param name="events">The events.</param>
/// <param name="track">Where the march has been.</param>
/// <param name="targets">The output points.</param>
/// <param name="goal">The relative error that an element may make.</param>
/// <param name="switches">The number of switches.</param>
internal sealed class Switchboard(
    Problem problem,
    CrossingFinder finder,
    EventLog events,
    Track track,
    ErrorTargets targets,
    double goal,
    int switches
)
{
    /// <summary>A crossing is located to this share of the error that its element may have.</summary>
    private const double LocationShare = 1e-3;

    /// <summary>Each new solve squares the miss, but for the first, whose miss is the error of a series.</summary>
    private const int MostSolves = 3;

    /// <summary>A miss beyond this share of the element means a graze, where a tangent says nothing.</summary>
    private const double LargestCorrection = 0.1;

    /// <summary>Points nearer than so many roundings of their distance from the origin are the same point.</summary>
    private const double SamePointRoundings = 64;

    /// <summary>Changes nearer than this share of the domain make no headway.</summary>
    private const double LeastHeadway = 1e-11;

    /// <summary>Each switch may change so often without headway while the modes settle.</summary>
    private const int ChangesToSettle = 8;

    /// <summary>
    /// A cut knows of one rounding in the unknowns. An event's time also feels those of earlier elements.
    /// </summary>
    private const double PiledUpRoundings = 16;

    private double lastHeadway;
    private int changesSince;

    public EventLog Events => events;

    /// <summary>Searches the element that was solved last.</summary>
    public CrossingSearch Search(Element element, double limit) =>
        switches == 0 ? new([], 0) : finder.Search(element, limit * goal);

    /// <summary>Notes that the element was kept.</summary>
    public void Keep() => finder.Keep();

    /// <summary>
    /// Finds the first of an element's crossings to full accuracy, by solving again on the part before it.
    /// </summary>
    public Cut Locate(
        in ElementAttempt whole,
        List<Crossing> crossings,
        double limit,
        Func<Element, ElementAttempt> solve
    )
    {
        var element = whole.Solution.Element;
        var first = crossings.MinBy(crossing => crossing.Fraction);
        double relativeError = LocationShare * limit * goal;
        double size = first.Fraction * element.Size;
        double distance = targets.Frame.Distance(element.Origin) + size;
        double samePoint = Math.Max(SamePointRoundings * Floating.Epsilon * distance, relativeError * size);
        var together = crossings.Where(crossing => (crossing.Fraction - first.Fraction) * element.Size <= samePoint);
        if (size <= samePoint && !(element.IsAtOrigin && size > 0))
        {
            return new(
                element.Origin,
                size,
                [.. together.Select(crossing => crossing with { Fraction = 0 })],
                Before: null
            );
        }

        var before = whole;
        double uncertainty = 0;
        double drift = 0;
        for (int solves = 0; solves < MostSolves; solves++)
        {
            before = solve(element with { Size = size });
            var (beyond, sensitivity) = finder.Miss(first);
            uncertainty = Math.Min(size, (Math.Abs(beyond) + Floating.Epsilon * sensitivity) * size);
            drift = Math.Min(1, limit * goal * sensitivity) * size;
            if (
                Math.Abs(beyond) <= (Floating.Epsilon + relativeError) * sensitivity
                || !(Math.Abs(beyond) < LargestCorrection)
            )
            {
                break;
            }

            size = Math.Min(size + beyond * size, element.Size);
        }

        var end = before.Solution.Element.EndPlace;
        uncertainty += Floating.Epsilon * end.Offset;
        return new(OntoNearbyPoint(end, samePoint), uncertainty, [.. together], before)
        {
            Drift = drift,
            Delays = finder.Delays(first),
        };
    }

    /// <summary>Changes the modes at a cut, and fires the events there.</summary>
    public void Switch(Cut cut)
    {
        Array.ForEach(cut.Crossings, finder.Switch);
        track.Misplace(cut.Uncertainty);
        int firedBefore = events.Fired.Count;
        if (cut.Place == default)
        {
            events.Start();
        }
        else
        {
            events.Fire(cut.Place, PiledUpRoundings * cut.Uncertainty + cut.Drift, track.ValueOf, track.Add);
        }

        // A probe does not follow resets. Without them, a delay would make errors grow that really do not.
        if (events.Fired.Count == firedBefore && cut.Before is { } before)
        {
            track.Delay(cut.Delays, before.Solution.Element.Size);
        }

        RequireHeadway(cut.Place);
    }

    /// <summary>
    /// A cut that rounding cannot tell from an output point, or from the segment's end, is exactly there.
    /// </summary>
    private Place OntoNearbyPoint(Place place, double samePoint)
    {
        double end = targets.Frame.Segments[place.Segment].Length;
        if (end - place.Offset <= samePoint)
        {
            return place with { Offset = end };
        }

        double output = targets.NearestOutput(place);
        return Math.Abs(output - place.Offset) <= samePoint && output > 0 ? place with { Offset = output } : place;
    }

    private void RequireHeadway(Place place)
    {
        double distance = targets.Frame.Distance(place);
        if (distance - lastHeadway > LeastHeadway * targets.Frame.Length)
        {
            lastHeadway = distance;
            changesSince = 0;
        }

        if (++changesSince > ChangesToSettle * (switches + 1))
        {
            throw Diagnosis.Sliding(problem.Variable, targets.Frame.X(place));
        }
    }
}
