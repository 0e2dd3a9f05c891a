using PsiFde.Engine.Numerics;
using PsiFde.Engine.Problems;
using PsiFde.Engine.Solutions;

namespace PsiFde.Engine.Methods;

/// <summary>One pass over an initial value problem. A first pass chooses each element's size; a checking pass splits those elements as needed.</summary>
internal sealed class March
{
    private const double Depth = 1e-280;
    private const int MostDoubtful = 200, Stretch = 8192;

    private readonly Layout layout;
    private readonly Resolution resolution;
    private readonly ElementSolver solver;
    private readonly Stability stability;
    private readonly Pass pass;
    private (double Size, double[] Phi) calm;
    private int doubtful;
    private bool moved;

    private March(Layout layout, Resolution resolution, double[][] start)
    {
        var grid = ElementGrid.ForMarching(layout.Run.Cache, resolution.Points, layout.Run.Problem.Unknowns.Max(unknown => unknown.Order));
        (this.layout, this.resolution, solver, pass) = (layout, resolution, new(layout, grid, resolution, start), new(layout, grid, resolution, start));
        (calm, stability) = ((0, new double[start.Length]), new(Problem, layout.Run.Equations, resolution.Points));
    }

    private Problem Problem => layout.Run.Problem;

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
    private static double Quantised(double size) => BitConverter.Int64BitsToDouble(BitConverter.DoubleToInt64Bits(size) & (-1L << 50));

    private void Cross(int segment, double[] stops)
    {
        var (element, ratio) = Open(segment, stops[0]);
        foreach (double stop in stops)
        {
            for (double offset = element.End; offset < stop;)
            {
                // The error depends on size/offset while the mesh is graded, and on the size alone later. This follows both.
                double growth = element.IsFirst ? 3 : Math.Min(4, 0.9 * Math.Pow(ratio + 1e-30, -1.0 / resolution.Points)) * element.End / element.Start;
                double size = Math.Max(Math.Min(element.Size * growth, Math.Max(7 * offset, element.Size)), 32 * Floating.Ulp(offset)), remaining = stop - offset;
                do
                {
                    element = new(segment, offset, size >= 0.9 * remaining ? remaining : Quantised(size > remaining / 2 ? 0.6 * remaining : size));
                    ratio = Try(element, 1);
                    size = element.Size * Math.Clamp(0.85 * Math.Pow(ratio, -1.3 / resolution.Points), 0.25, 0.8);
                }
                while (ratio > 1);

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
        double exponent = 2 * layout.Watches.Min(watch => Math.Max(watch.Smoothing, 0.25)), shrink = 0.25;
        for ((double Size, double Ratio) before = default; ;)
        {
            double ratio = Try(element, 1);
            if (ratio <= 1)
            {
                return (element, ratio);
            }

            exponent = before.Size > 0 && double.IsFinite(ratio + before.Ratio) ? Math.Max(0.02, Math.Log(before.Ratio / ratio) / Math.Log(before.Size / element.Size)) : exponent;

            // A leap is limited, since the trials may not have reached the scale where the power law sets in.
            shrink = Math.Clamp(Math.Pow(2 * ratio, -1 / exponent), Math.Max(1e-30, Math.Min(shrink * shrink, double.IsFinite(ratio) ? 1e-4 : 1)), 0.5);
            before = (element.Size, ratio);
            element = element with { Size = Quantised(Math.Max(element.Size * shrink, Math.Max(Depth * layout.Frame.Length, 1e-285))) };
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

            for (pending.Push(whole); pending.TryPop(out var element);)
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
        bool solved = outcome == Outcome.Converged, smallest = layout.IsSmallest(element, Depth);
        if (!solved && !solver.HasPrediction)
        {
            return smallest ? throw Explain(outcome, element) : double.PositiveInfinity;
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

        doubtful = solved && ratio <= limit ? Math.Max(0, doubtful - 1) : doubtful + 4;
        if (doubtful > 4 * MostDoubtful || (ratio > limit && !element.IsFirst && (!solved || Exploding(view) is not null) && ratio > 1e3 * limit) || (!solved && ratio * resolution.Goal > 1e-3))
        {
            throw Explain(outcome, element);
        }

        Keep(view, ratio, unresolved: ratio > limit);
        return Math.Min(ratio / limit, 1);
    }

    private void Keep(in ElementView view, double ratio, bool unresolved)
    {
        pass.Append(view, ratio, unresolved);

        // Steps that stay so small that the end is out of all reach mean chatter, as where sign(u) holds u at 0.
        if (pass.Elements.Count % Stretch == 0 && layout.Frame.Distance(view.Element.Origin) - layout.Frame.Distance(pass.Elements[^Stretch].Origin) < 1e-5 * layout.Frame.Length
            && view.Element.Start < 2 * pass.Elements[^Stretch].Start && view.Element.Segment == pass.Elements[^Stretch].Segment)
        {
            throw Diagnosis.NoConvergence(Problem.Variable, layout.Frame.X(view.Element.Origin));
        }

        if (view.Element.Size > 1e-7 * view.Element.Start)
        {
            calm.Size = view.Element.Size;
            for (int k = 0; k < calm.Phi.Length; k++)
            {
                calm.Phi[k] = Math.Abs(view.Series(k)[0]);
            }
        }

        if (view.Element.Segment + 1 < layout.Frame.Segments.Length || view.Element.End < layout.Frame.Segments[^1].Length)
        {
            solver.Advance();
        }
    }

    /// <summary>An unknown whose φ has grown while the steps collapsed, so fast that its own steps h^μ φ have not shrunk.</summary>
    private Unknown? Exploding(in ElementView view)
    {
        int last = pass.Elements.Count - 1;
        for (int k = 0; k < calm.Phi.Length && last >= 0; k++)
        {
            double growth = Math.Abs(pass.Phi(k, last)[0]) / calm.Phi[k], order = Problem.Unknowns[k].Order;
            if (!view.Element.IsFirst && ((growth > 3 && growth * Math.Pow(pass.Elements[last].Size / calm.Size, order) > 0.1 && double.IsFinite(growth)) || Math.Abs(pass.Phi(k, last)[0]) > 1e290))
            {
                return Problem.Unknowns[k];
            }
        }

        return null;
    }

    private NoAnswerException Explain(Outcome outcome, Element element)
    {
        double x = layout.Frame.X(element.Origin);
        return Exploding(solver.View) is { } unknown ? Diagnosis.BlowUp(unknown.Name, Problem.Variable, x)
            : outcome == Outcome.NotFinite && solver.Culprit is { } source ? Diagnosis.NotANumber($"{source}", Problem.Variable, x)
            : outcome == Outcome.Singular ? Diagnosis.Singular(Problem.Variable, x) : Diagnosis.NoConvergence(Problem.Variable, x);
    }
}
