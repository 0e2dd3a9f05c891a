using PsiFde.Engine.Estimates;
using PsiFde.Engine.Geometry;
using PsiFde.Engine.Jacobi;
using PsiFde.Engine.Language;
using PsiFde.Engine.Methods.Newton;
using PsiFde.Engine.Methods.Passes;
using PsiFde.Engine.Problems;
using PsiFde.Engine.Solutions;

namespace PsiFde.Engine.Methods.Marching;

/// <summary>
/// Solves an initial value problem one element after another. A coarse pass chooses each element's size, and a fine
/// pass follows those elements and splits the ones that fail.
/// </summary>
/// <param name="problem">The problem.</param>
/// <param name="equations">Its equations.</param>
/// <param name="startCoefficients">The coefficients of each unknown's start terms.</param>
/// <param name="targets">Where and in what accuracy is wanted.</param>
/// <param name="cache">Holds the rules and matrices.</param>
/// <param name="counter">Counts the Newton steps.</param>
internal sealed class Marcher(
    Problem problem,
    Residuals equations,
    double[][] startCoefficients,
    ErrorTargets targets,
    OperatorCache cache,
    IterationCounter counter
) : IPassSolver
{
    /// <summary>
    /// At order 0.05, t^μ is 1e-14 at this share of the domain. An element more costs little in a march.
    /// </summary>
    private const double Depth = 1e-280;

    private readonly Frame frame = targets.Frame;
    private readonly SizeLimit sizeLimit = SizeLimit.Of(Depth, targets.Frame.Length);

    /// <summary>A march needs no earlier solution: each element starts from the one before.</summary>
    public Pass Coarse(Resolution resolution, Approximation? earlier)
    {
        var (stepper, pass) = Begin(resolution);
        var control = new StepControl(resolution.Points);
        foreach (var (segment, stops) in problem.Landmarks.StopsIn(frame).Index())
        {
            CrossSegment(stepper, control, segment, [.. stops, frame.Segments[segment].Length]);
        }

        return pass.Build();
    }

    public Pass Fine(Resolution resolution, Pass coarse)
    {
        var (stepper, pass) = Begin(resolution);
        foreach (var (index, element) in coarse.Elements.Index())
        {
            if (element.IsFirst)
            {
                pass.Scales.Restore(coarse.ScalesAtSegments[element.Segment]);
            }

            double coarseRatio = coarse.ErrorRatios[index];
            if (stepper.TryAgain(coarse, index, FineLimit.For(element, coarseRatio)) > 1)
            {
                CoverInParts(stepper, element, coarseRatio);
            }
        }

        return pass.Build();
    }

    /// <summary>Splits an element that failed, and its parts in turn, until all are kept.</summary>
    private static void CoverInParts(Stepper stepper, Element failed, double coarseRatio)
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
            if (stepper.Try(element, FineLimit.For(element, coarseRatio)) > 1)
            {
                PushParts(element);
            }
        }
    }

    /// <summary>Shrinks an element from the wanted size until it passes. It does not go beyond the stop.</summary>
    private static Step NextStep(Stepper stepper, StepControl control, Place start, double wanted, double stop)
    {
        while (true)
        {
            var element = new Element(start.Segment, start.Offset, StepControl.Fit(wanted, stop - start.Offset));
            double ratio = stepper.Try(element, limit: 1);
            if (ratio <= 1)
            {
                return new(element, ratio);
            }

            wanted = control.AfterRejection(element.Size, ratio);
        }
    }

    private (Stepper Stepper, PassBuilder Pass) Begin(Resolution resolution)
    {
        var grid = ElementGrid.ForMarching(cache, resolution.Points, problem.Unknowns.Max(unknown => unknown.Order));
        ElementTerm OnElements(Term term) =>
            new(term, problem.Unknowns[term.Unknown], startCoefficients[term.Unknown], frame, grid);

        var terms = equations.Terms.Union(targets.Terms.Select(monitored => monitored.Term));
        var past = new Past(
            [.. terms.Select(OnElements)],
            problem.Unknowns.Length,
            frame,
            grid,
            resolution.Kind,
            cache
        );
        var pass = new PassBuilder(problem, targets, grid, resolution, startCoefficients);
        var stepper = new Stepper(
            new ElementSolver(problem, equations, past, targets, grid, resolution, counter),
            new LocalErrorTest(targets, grid, resolution.Goal, resolution.Levels),
            new Stability(problem, equations, resolution.Points),
            new Breakdown(problem, frame, resolution.Goal),
            past,
            pass,
            resolution.Kind,
            sizeLimit
        );
        return (stepper, pass);
    }

    /// <summary>
    /// An element ends at each of the <paramref name="stops"/>, of which the last is the segment's end.
    /// </summary>
    private void CrossSegment(Stepper stepper, StepControl control, int segment, double[] stops)
    {
        var (last, ratio) = FirstStep(stepper, segment, stops[0]);
        foreach (double stop in stops)
        {
            double offset = last.End;
            while (offset < stop)
            {
                double wanted = control.AfterAcceptance(last, ratio, offset);
                (last, ratio) = NextStep(stepper, control, new(segment, offset), wanted, stop);

                // An element that was fitted to the stop ends there, whatever rounding did to its size.
                offset = last.Size == stop - offset ? stop : last.End;
                last = last with { Start = offset - last.Size };
            }

            last = last with { Size = stop - last.Start };
        }
    }

    private Step FirstStep(Stepper stepper, int segment, double stop)
    {
        var control = new FirstStepControl(targets.LeastIntegralOrder, sizeLimit);
        var element = new Element(segment, 0, FirstStepControl.FirstSize(stop));
        while (true)
        {
            double ratio = stepper.Try(element, limit: 1);
            if (ratio <= 1)
            {
                return new(element, ratio);
            }

            element = element with { Size = control.AfterRejection(element.Size, ratio) };
        }
    }

    private readonly record struct Step(Element Element, double ErrorRatio);
}
