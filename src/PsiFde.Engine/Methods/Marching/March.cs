using PsiFde.Engine.Estimates;
using PsiFde.Engine.Geometry;
using PsiFde.Engine.Methods.Passes;
using PsiFde.Engine.Methods.Switching;
using PsiFde.Engine.Problems;
using PsiFde.Engine.Solutions;

namespace PsiFde.Engine.Methods.Marching;

/// <summary>
/// One pass over an initial value problem, segment by segment, with the impulses at the start of each.
/// </summary>
internal sealed class March(Problem problem, ErrorTargets targets, Stepper stepper, Track track, EventLog events)
{
    /// <summary>
    /// A breakpoint is off by much less than its blur, but the probe draws one sample of many such errors.
    /// </summary>
    private const double BlurShare = 0.5;

    private readonly Frame frame = targets.Frame;
    private readonly Dictionary<double, Impulse> impulses = problem.Impulses.ToDictionary(impulse => impulse.X);

    /// <summary>Makes a mesh of its own.</summary>
    public Pass Walk(MeshWalk walk)
    {
        var restarts = new Restarts(problem.Landmarks.Returns, frame);
        foreach (var (segment, innerStops) in problem.Landmarks.StopsIn(frame).Index())
        {
            Enter(segment);
            double offset = 0;
            int next = 0;
            while (offset < frame.Segments[segment].Length && !events.HasStopped)
            {
                var start = new Place(segment, offset);
                double end = restarts.After(start);
                while (next < innerStops.Length && innerStops[next] <= offset)
                {
                    next++;
                }

                (offset, bool isCut) = walk.From(start, innerStops.AsSpan(next), end);
                if (isCut)
                {
                    restarts.AddReturnsOf(new(segment, offset));
                }
            }

            if (events.HasStopped)
            {
                break;
            }
        }

        return track.Finish(events.Fired, events.HasStopped);
    }

    /// <summary>Follows the elements of a pass that had no switches to hold, and splits those that fail.</summary>
    public Pass Follow(Pass coarse)
    {
        foreach (var (index, element) in coarse.Elements.Index())
        {
            if (element.IsFirst)
            {
                track.Scales.Restore(coarse.ScalesAtSegments[element.Segment]);
                Enter(element.Segment);
            }

            double coarseRatio = coarse.ErrorRatios[index];
            if (stepper.TryAgain(coarse, index, FineLimit.For(element, coarseRatio)).Verdict == Verdict.Rejected)
            {
                CoverInParts(element, coarseRatio);
            }
        }

        return track.Finish([], hasStopped: false);
    }

    /// <summary>Keeps every element of such a pass, whatever its error. Returns null if one has no solution.</summary>
    public Pass? Retrace(Pass held, SizeLimit sizeLimit)
    {
        foreach (var (index, element) in held.Elements.Index())
        {
            if (element.IsFirst)
            {
                track.Scales.Restore(held.ScalesAtSegments[element.Segment]);
                Enter(element.Segment);
            }

            // An element that cannot shrink is kept anyway, and under its own limit gets the same treatment as before.
            double limit = sizeLimit.IsReachedBy(element) ? 1 : double.MaxValue;
            if (stepper.TryAgain(held, index, limit).Verdict == Verdict.Rejected)
            {
                return null;
            }
        }

        return track.Finish([], hasStopped: false);
    }

    /// <summary>Splits an element that failed, and its parts in turn, until all are kept.</summary>
    private void CoverInParts(Element failed, double coarseRatio)
    {
        Stack<Element> pending = [];
        void PushParts(Element element)
        {
            var (near, far) = element.Split();
            pending.Push(far);
            pending.Push(near);
        }

        PushParts(failed);
        while (pending.TryPop(out var element))
        {
            if (stepper.Try(element, FineLimit.For(element, coarseRatio)).Verdict == Verdict.Rejected)
            {
                PushParts(element);
            }
        }
    }

    /// <summary>An impulse that is a rounding off only shifts its response, but a jump in φ adds a mass.</summary>
    private void Enter(int segment)
    {
        var anchor = frame.Segments[segment].From;
        if (!impulses.TryGetValue(anchor.X, out var impulse))
        {
            track.Misplace(segment == 0 ? 0 : BlurShare * anchor.Blur);
            return;
        }

        double[] masses = impulse.Masses(Array.ConvertAll(impulse.Terms, track.ValueOf));
        foreach (var (k, mass) in masses.Index())
        {
            if (mass != 0)
            {
                track.Add(Jump.OfMass(k, problem.Unknowns[k].Order, segment, mass));
            }
        }
    }
}
