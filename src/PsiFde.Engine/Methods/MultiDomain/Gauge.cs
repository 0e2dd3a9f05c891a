using PsiFde.Engine.Numerics;
using PsiFde.Engine.Problems;

namespace PsiFde.Engine.Methods;

/// <summary>One element's part of a solved system: φ's coefficients, and the watched terms at its points.</summary>
internal readonly record struct ElementView(Element Element, double[] Coefficients, int[] Columns, Block[] Watched, int FirstPoint, int Count)
{
    public ReadOnlySpan<double> Series(int unknown) => Coefficients.AsSpan(Columns[unknown], Count);

    public ReadOnlySpan<double> Values(int watch) => Watched[watch].Values.AsSpan(FirstPoint, Count);
}

/// <summary>
/// Judges elements, in order, by the tails of their series. It only steers the mesh: the error estimate comes from
/// comparing whole solutions. A tail τ of φ on an element of size h with p points moves I^ν φ by about τ (h/p)^ν there.
/// If φ is rough on the element, the missed integral τh/p also acts far away, through the kernel.
/// </summary>
internal sealed class Gauge(Layout layout, ElementGrid grid, double goal, double floor)
{
    private readonly Watch[] watches = layout.Watches;
    private readonly double[] startValues = new double[layout.Watches.Length], series = new double[grid.Count + 1];
    private readonly (double Value, double Tail)[] ends = new (double, double)[layout.Watches.Length];

    /// <summary>The size of each watched term so far.</summary>
    public double[] Scales { get; } = new double[layout.Watches.Length];

    /// <summary>Whether a tail that counted in the last measurement had stopped decaying, as rounding noise does.</summary>
    public bool LooksNoisy { get; private set; }

    /// <summary>The relative error left at the output points by elements that could not be refined.</summary>
    public double Unresolved { get; private set; }

    public double Size(int watch) => Scales[watch] + floor;

    /// <summary>The worst ratio of error to goal. Tails within <paramref name="noise"/> do not count. If Newton failed, all of φ is in doubt.</summary>
    public double Measure(in ElementView view, double[]? noise = null, bool doubtful = false)
    {
        var element = view.Element;
        double worst = 0;
        LooksNoisy = false;
        for (int w = 0; w < watches.Length; w++)
        {
            var (term, order, shown, free) = watches[w];
            var phi = view.Series(term.Unknown);
            double tail = doubtful ? Vectors.MaxAbs(phi) : Tail(view, w, noise), here = Vectors.MaxAbs(view.Values(w));
            double horizon = layout.Horizon(element.Segment), error = tail * Math.Pow(element.Size / grid.Count, order);
            bool flat = IsFlat(phi), origin = element.Segment == 0 && element.IsFirst;
            if (order < 1 && element.End < horizon && !(order == 0 && element.Segment == 0 && layout.HasOutputAtOrigin))
            {
                error *= Math.Pow(element.End / horizon, 1 - order);
            }

            if (shown && order > 0 && !origin && element.End >= horizon)
            {
                grid.Interpolate(startValues[w], view.Values(w), series);
                double rounding = 8 * (noise is null ? Floating.Epsilon * here : view.Watched[w].Rounding(view.Coefficients, view.FirstPoint));
                error = Math.Max(error, Math.Max(Math.Abs(series[^1]), Math.Abs(series[^2]) / 4) - rounding);
                flat |= IsFlat(series);
            }

            double ratio = error / (Math.Max(Scales[w], here) + floor + 1e-290);
            if ((element.IsFirst || flat) && !(origin && free))
            {
                double reach = order > 1 ? layout.Frame.Length : Math.Max(element.Size, element.IsFirst ? layout.FirstOutput[element.Segment] : 1e-3 * layout.Frame.Length);
                double size = (element.End >= layout.FirstOutput[element.Segment] || Scales[w] == 0 ? Math.Max(Scales[w], here) : Scales[w]) + floor + 1e-290;
                ratio = Math.Max(ratio, tail * element.Size / grid.Count * Math.Pow(reach, order - 1) / size);
            }

            LooksNoisy |= flat && ratio > 1e-3 * goal;
            worst = Math.Max(worst, ratio / goal);
        }

        return double.IsNaN(worst) ? double.PositiveInfinity : worst;
    }

    /// <summary>Learns the sizes of the terms from a trial element, unless it lies so near a singularity that they say nothing.</summary>
    public void Sight(in ElementView view, bool onlyUnknown = false)
    {
        for (int w = 0; w < watches.Length; w++)
        {
            if (Scales[w] == 0 || (!onlyUnknown && (view.Element.End >= layout.FirstOutput[view.Element.Segment])))
            {
                var values = view.Values(w);
                Scales[w] = Math.Max(Scales[w], Vectors.MaxAbs(view.Element.IsFirst ? values[(values.Length / 2)..] : values));
            }
        }
    }

    /// <summary>Moves past an element. If it is still <paramref name="unresolved"/>, its error at the next output point is noted.</summary>
    public void Accept(in ElementView view, bool unresolved)
    {
        var element = view.Element;
        double end = layout.Frame.Distance(element.Origin) + element.Size;
        for (int w = 0; w < watches.Length; w++)
        {
            if (unresolved)
            {
                // A nearly non-integrable power hides up to a hundred times more from the points than its tail shows.
                double gap = layout.Outputs.Select(layout.Frame.Distance).Where(distance => distance > end - element.Size).DefaultIfEmpty(layout.Frame.Length).Min() - end;
                double order = watches[w].Smoothing, reach = order > 1 ? layout.Frame.Length : Math.Max(gap, 0) + element.Size;
                double error = (element.IsFirst ? 100 : 10) * Tail(view, w, null) * element.Size * Math.Pow(reach, order - 1);
                Unresolved = Math.Max(Unresolved, error / (Size(w) + 1e-290));
            }

            var phi = view.Series(watches[w].Term.Unknown);
            double value = 0;
            foreach (double coefficient in phi)
            {
                value += coefficient;
            }

            (ends[w], startValues[w]) = ((value, Vectors.MaxAbs(phi[^Math.Min(2, phi.Length - 1)..])), view.Values(w)[^1]);
            if (element.End >= layout.FirstOutput[element.Segment])
            {
                Scales[w] = Math.Max(Scales[w], element.IsFirst ? Math.Abs(startValues[w]) : Vectors.MaxAbs(view.Values(w)));
            }
        }
    }

    private static bool IsFlat(ReadOnlySpan<double> series) => series.Length < 7 || Vectors.MaxAbs(series[^2..]) > 0.2 * Vectors.MaxAbs(series[^6..^4]);

    /// <summary>The last coefficients of φ, or its jump from the element before, which shows a kink ahead of the first point.</summary>
    private double Tail(in ElementView view, int watch, double[]? noise)
    {
        int unknown = watches[watch].Term.Unknown, count = view.Count;
        var phi = view.Series(unknown);
        double tail = Math.Max(Math.Abs(phi[^1]), count > 2 ? Math.Abs(phi[^2]) / 2 : 0);
        if (!view.Element.IsFirst)
        {
            double start = 0;
            for (int k = 0; k < count; k++)
            {
                start += k % 2 == 0 ? phi[k] : -phi[k];
            }

            tail = Math.Max(tail, Math.Abs(start - ends[watch].Value) / (2 * count) - 2 * ends[watch].Tail);
        }

        double rounding = 4 * Floating.Epsilon * Vectors.MaxAbs(phi) + (noise is null ? 0 : 4 * Vectors.MaxAbs(noise.AsSpan(view.Columns[unknown] + count / 2, count - count / 2)));
        return Math.Max(0, tail - rounding);
    }
}
