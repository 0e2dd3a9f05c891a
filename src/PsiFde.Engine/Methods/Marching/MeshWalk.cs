using PsiFde.Engine.Geometry;

namespace PsiFde.Engine.Methods.Marching;

/// <summary>Covers the segments of a pass with elements of its own choice, and starts afresh at each cut.</summary>
/// <param name="stepper">Tries the elements.</param>
/// <param name="points">The points on an element.</param>
/// <param name="firstControl">Sizes the first elements.</param>
/// <param name="limitOf">The error over the goal that an element may have.</param>
internal sealed class MeshWalk(
    Stepper stepper,
    int points,
    FirstStepControl firstControl,
    Func<Element, double> limitOf
)
{
    private readonly StepControl control = new(points);

    /// <summary>
    /// Walks from a place to an <paramref name="end"/> in its segment, or to a cut before that, and returns the offset
    /// that it reached. An element ends at each of the <paramref name="stops"/> on the way.
    /// </summary>
    public (double Offset, bool IsCut) From(Place start, ReadOnlySpan<double> stops, double end)
    {
        var last = FirstStep(start, Math.Min(stops.IsEmpty ? end : stops[0], end) - start.Offset);
        double offset = last.Element.End;

        double reached = start.Offset;
        for (int k = 0; reached < end && last.Verdict == Verdict.Kept; k++)
        {
            reached = k < stops.Length ? Math.Min(stops[k], end) : end;
            double stop = reached - start.Offset;
            while (last.Verdict == Verdict.Kept && offset < stop)
            {
                last = NextStep(last, offset, stop);

                // An element that was fitted to the stop ends there, whatever rounding did to its size.
                offset = last.Element.Size == stop - offset ? stop : last.Element.End;
            }
        }

        return last.Verdict == Verdict.Cut ? (last.CutAt, true) : (end, false);
    }

    private Step FirstStep(Place start, double stop)
    {
        var element = new Element(start.Segment, 0, firstControl.FirstSize(stop)) { Shift = start.Offset };
        var step = stepper.Try(element, limitOf(element));
        while (step.Verdict == Verdict.Rejected)
        {
            element = element with { Size = firstControl.AfterRejection(step.Element.Size, step.ErrorRatio) };
            step = stepper.Try(element, limitOf(element));
        }

        if (step.Verdict == Verdict.Kept)
        {
            firstControl.Keep(element.Size, step.ErrorRatio, stop);
        }
        return step;
    }

    private Step NextStep(Step last, double offset, double stop)
    {
        double wanted = control.AfterAcceptance(last.Element, last.ErrorRatio, offset);
        while (true)
        {
            var element = last.Element with { Start = offset, Size = StepControl.Fit(wanted, stop - offset) };
            var step = stepper.Try(element, limitOf(element));
            if (step.Verdict != Verdict.Rejected)
            {
                return step;
            }

            wanted = control.AfterRejection(step.Element.Size, step.ErrorRatio);
        }
    }
}
