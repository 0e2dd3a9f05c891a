using PsiFde.Engine.Geometry;
using PsiFde.Engine.Methods.Newton;
using PsiFde.Engine.Methods.Passes;
using PsiFde.Engine.Numerics;

namespace PsiFde.Engine.Methods.Marching;

/// <summary>One pass over an initial value problem. A first pass chooses each element's size; a checking pass splits those elements as needed.</summary>
internal sealed class March
{
    private const double Depth = 1e-280;

    private readonly Layout layout;
    private readonly Resolution resolution;
    private readonly ElementSolver solver;
    private readonly Stability stability;
    private readonly Pass pass;
    private readonly Breakdown breakdown;
    private bool moved;

    private March(Layout layout, Resolution resolution, double[][] start)
    {
        var grid = ElementGrid.ForMarching(
            layout.Run.Cache,
            resolution.Points,
            layout.Run.Problem.Unknowns.Max(unknown => unknown.Order)
        );
        (this.layout, this.resolution, solver, pass) = (
            layout,
            resolution,
            new(layout, grid, resolution, start),
            new(layout, grid, resolution, start)
        );
        (breakdown, stability) = (
            new(layout, solver, pass, resolution.Goal),
            new(layout.Run.Problem, layout.Run.Equations, resolution.Points)
        );
    }

    /// <summary><paramref name="start"/> holds the coefficients of each unknown's start terms.</summary>
    public static Pass Solve(Layout layout, Resolution resolution, double[][] start)
    {
        var march = new March(layout, resolution, start);
        if (resolution.Coarse is { } coarse)
        {
            march.Follow(coarse);
            return march.pass;
        }

        foreach (var (segment, stops) in layout.Run.Problem.Landmarks.StopsIn(layout.Frame).Index())
        {
            march.Cross(segment, [.. stops, layout.Frame.Segments[segment].Length]);
        }

        return march.pass;
    }

    /// <summary>Rounds down to three binary digits, so that a few cached tables serve every element.</summary>
    private static double Quantised(double size) =>
        BitConverter.Int64BitsToDouble(BitConverter.DoubleToInt64Bits(size) & (-1L << 50));

    private void Cross(int segment, double[] stops)
    {
        var (element, ratio) = Open(segment, stops[0]);
        foreach (double stop in stops)
        {
            for (double offset = element.End; offset < stop; )
            {
                // The error depends on size/offset while the mesh is graded, and on the size alone later. This follows both.
                double growth = element.IsFirst
                    ? 3
                    : Math.Min(4, 0.9 * Math.Pow(ratio + 1e-30, -1.0 / resolution.Points))
                        * element.End
                        / element.Start;
                double size = Math.Max(
                        Math.Min(element.Size * growth, Math.Max(7 * offset, element.Size)),
                        32 * Floating.Ulp(offset)
                    ),
                    remaining = stop - offset;
                do
                {
                    element = new(
                        segment,
                        offset,
                        size >= 0.9 * remaining ? remaining : Quantised(size > remaining / 2 ? 0.6 * remaining : size)
                    );
                    ratio = Try(element, 1);
                    size = element.Size * Math.Clamp(0.85 * Math.Pow(ratio, -1.3 / resolution.Points), 0.25, 0.8);
                } while (ratio > 1);

                offset = element.Size == remaining ? stop : element.End;
                element = element with { Start = offset - element.Size };
            }

            element = element with { Size = stop - element.Start };
        }
    }

    /// <summary>Shrinks a segment's first element until it passes. Its error goes like a power of its size, which the trials measure.</summary>
    private (Element Element, double Ratio) Open(int segment, double stop)
    {
        var element = new Element(segment, 0, Quantised(stop / 4));
        double exponent = 2 * layout.Watches.Min(watch => Math.Max(watch.Smoothing, 0.25)),
            shrink = 0.25;
        for ((double Size, double Ratio) before = default; ; )
        {
            double ratio = Try(element, 1);
            if (ratio <= 1)
            {
                return (element, ratio);
            }

            exponent =
                before.Size > 0 && double.IsFinite(ratio + before.Ratio)
                    ? Math.Max(0.02, Math.Log(before.Ratio / ratio) / Math.Log(before.Size / element.Size))
                    : exponent;

            // A leap is limited, since the trials may not have reached the scale where the power law sets in.
            shrink = Math.Clamp(
                Math.Pow(2 * ratio, -1 / exponent),
                Math.Max(1e-30, Math.Min(shrink * shrink, double.IsFinite(ratio) ? 1e-4 : 1)),
                0.5
            );
            before = (element.Size, ratio);
            element = element with
            {
                Size = Quantised(Math.Max(element.Size * shrink, Math.Max(Depth * layout.Frame.Length, 1e-285))),
            };
        }
    }

    private void Follow(Pass coarse)
    {
        Stack<Element> pending = [];
        for (int i = 0; i < coarse.Elements.Count; i++)
        {
            var whole = coarse.Elements[i];
            if (whole.IsFirst)
            {
                coarse.Scales[whole.Segment].CopyTo(pass.Gauge.Scales, 0);
            }

            for (pending.Push(whole); pending.TryPop(out var element); )
            {
                if (Try(element, Resolution.Tightened(element, coarse.Ratios[i]), element == whole ? i : -1) > 1)
                {
                    var (near, far) = element.Split();
                    pending.Push(far);
                    pending.Push(near);
                }
            }
        }
    }

    /// <summary>Solves on an element and keeps it if it passes. Returns its error over the limit, which is at most 1 if it was kept.</summary>
    private double Try(Element element, double limit, int coarseIndex = -1)
    {
        var outcome = solver.Solve(element, pass.Gauge, coarseIndex);
        var view = solver.View;
        bool solved = outcome == NewtonOutcome.Converged,
            smallest = layout.IsSmallest(element, Depth);
        if (!solved && !solver.HasPrediction)
        {
            return smallest ? throw breakdown.Explain(outcome) : double.PositiveInfinity;
        }

        if (element.IsFirst && resolution.Coarse is null)
        {
            pass.Gauge.Sight(view, solved);
        }

        double ratio = pass.Gauge.Measure(view, doubtful: !solved);
        if (solved && pass.Gauge.LooksNoisy && ratio > (element.IsFirst ? limit : 0.03 * limit))
        {
            ratio = pass.Gauge.Measure(view, solver.System.Noise(view.Coefficients));
        }

        if (ratio > limit && !smallest)
        {
            return solved ? ratio / limit : double.PositiveInfinity;
        }

        // An exact equilibrium stays one, however unstable. The checking pass inherits the sizes of the first.
        moved |= Vectors.MaxAbs(view.Coefficients) > 0;
        if (moved && solved && !smallest && resolution.Coarse is null && stability.HidesGrowth(element.Size))
        {
            return 1e3;
        }

        breakdown.Check(outcome, ratio, limit);
        pass.Append(view, ratio, unresolved: ratio > limit);
        breakdown.Note();
        if (element.Segment + 1 < layout.Frame.Segments.Length || element.End < layout.Frame.Segments[^1].Length)
        {
            solver.Advance();
        }

        return Math.Min(ratio / limit, 1);
    }
}
