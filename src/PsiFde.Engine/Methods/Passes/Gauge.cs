using System.Numerics.Tensors;
using PsiFde.Engine.Geometry;
using PsiFde.Engine.Numerics;

namespace PsiFde.Engine.Methods.Passes;

/// <summary>
/// Judges elements, in order, by the tails of their series. It steers the mesh; the error estimate comes mainly from
/// comparing whole solutions. A tail ε of φ on an element of size h with p points moves I^ν φ by about ε (h/p)^ν there.
/// If φ is rough on the element, the missed integral εh/p also acts far away, through the kernel.
/// </summary>
internal sealed class Gauge(Layout layout, ElementGrid grid, double goal, double floor)
{
    private readonly Watch[] watches = layout.Watches;
    private readonly double[] startValues = new double[layout.Watches.Length],
        misplaced = new double[layout.Watches.Length],
        series = new double[grid.Width + 1];
    private readonly bool[] provisional = new bool[layout.Watches.Length];
    private readonly (double Value, double Tail)[] ends = new (double, double)[layout.Watches.Length];

    /// <summary>The size of each watched term so far.</summary>
    public double[] Scales { get; } = new double[layout.Watches.Length];

    /// <summary>Whether a tail that counted in the last measurement had stopped decaying, as rounding noise does.</summary>
    public bool LooksNoisy { get; private set; }

    /// <summary>The relative error left at the output points by elements that could not be refined.</summary>
    public double Unresolved => misplaced.Select((error, w) => error / (Size(w) + 1e-290)).Max();

    /// <summary>The largest relative error among the other elements.</summary>
    public double LargestResolved { get; private set; }

    public double Size(int watch) => Scales[watch] + floor;

    /// <summary>The worst ratio of error to goal. Tails within <paramref name="noise"/> do not count. If Newton failed, all of φ is in doubt.</summary>
    public double Measure(in ElementView view, double[]? noise = null, bool doubtful = false)
    {
        var element = view.Element;
        double worst = 0;
        LooksNoisy = false;
        for (int w = 0; w < watches.Length; w++)
        {
            var (term, order, shown, free, limit) = watches[w];
            var phi = view.Series(term.Unknown);
            double tail = doubtful ? Vectors.MaxAbs(phi) : Tail(view, w, noise),
                here = Vectors.MaxAbs(view.Values(w));
            double horizon = layout.Horizon(element.Segment),
                error = tail * Math.Pow(element.Size / grid.Count, order);
            bool flat = IsFlat(phi),
                origin = element.Segment == 0 && element.IsFirst;
            if (order < 1 && element.End < horizon && !(limit && element.Segment == 0 && layout.HasOutputAtOrigin))
            {
                error *= Math.Pow(element.End / horizon, 1 - order);
            }

            if (shown && order > 0 && !origin && element.End >= horizon)
            {
                grid.Interpolate(startValues[w], view.Values(w), series);
                double rounding =
                    8
                    * (
                        noise is null
                            ? Floating.Epsilon * here
                            : view.Watched[w].Rounding(view.Coefficients, view.FirstPoint)
                                + Noise(view, w, noise) * Math.Pow(element.Size, order)
                    );
                error = Math.Max(error, Math.Max(Math.Abs(series[^1]), Math.Abs(series[^2]) / 4) - rounding);
                flat |= IsFlat(series);
            }

            double ratio = error / (Math.Max(Scales[w], here) + floor + 1e-290);
            if ((element.IsFirst || flat) && !(origin && free))
            {
                double reach =
                    order > 1
                        ? layout.Frame.Length
                        : Math.Max(
                            element.Size,
                            element.IsFirst ? layout.FirstOutput[element.Segment] : 1e-3 * layout.Frame.Length
                        );
                double size =
                    (
                        element.End >= layout.FirstOutput[element.Segment] || Scales[w] == 0
                            ? Math.Max(Scales[w], here)
                            : Scales[w]
                    )
                    + floor
                    + 1e-290;
                ratio = Math.Max(ratio, tail * element.Size / grid.Count * Math.Pow(reach, order - 1) / size);
            }

            if (shown && w < layout.Levels.Length && SpansTwoLevels(view, w))
            {
                return 1e6;
            }

            LooksNoisy |= flat && ratio > 1e-3 * goal;
            worst = Math.Max(worst, ratio / goal);
        }

        return double.IsNaN(worst) ? double.PositiveInfinity : worst;
    }

    /// <summary>
    /// Learns the sizes of the terms from an element that is not accepted yet, unless it lies so near a singularity that they say
    /// nothing. A trial that is far from resolved can be wrong by any factor, so its sizes stand only until there is another.
    /// </summary>
    public void Sight(in ElementView view, bool solved = true)
    {
        for (int w = 0; w < watches.Length; w++)
        {
            var values = view.Values(w)[(grid.Count / 2)..];
            double size = Vectors.MaxAbs(values),
                nearness = view.Element.End / layout.FirstOutput[view.Element.Segment];
            bool credible =
                solved
                && Math.Abs(view.Series(watches[w].Term.Unknown)[^1])
                    * Math.Pow(view.Element.Size / grid.Count, watches[w].Smoothing)
                    <= 1e-3 * size;
            if (Scales[w] == 0 || provisional[w])
            {
                // Short of the first output point, a term that falls like a power is taken to go on falling.
                double fall =
                    Math.Log(Math.Abs(values[^1] / values[0])) / Math.Log(grid.Grid.Fractions[grid.Count / 2]);
                (Scales[w], provisional[w]) = (
                    nearness < 1 && fall > 0 ? size * Math.Pow(nearness, Math.Min(fall, 1)) : size,
                    !credible && nearness >= 1
                );
            }
            else if (credible && nearness >= 1)
            {
                Scales[w] = Math.Max(Scales[w], size);
            }
        }
    }

    /// <summary>Moves past an element. If it is still <paramref name="unresolved"/>, its error at the next output point is noted.</summary>
    public void Accept(in ElementView view, double ratio, bool unresolved)
    {
        var element = view.Element;
        Array.Clear(provisional);
        LargestResolved = unresolved ? LargestResolved : Math.Max(LargestResolved, ratio * goal);
        for (int w = 0; w < watches.Length; w++)
        {
            if (unresolved && !(layout.Run.Problem.IsInitialValue && layout.Outputs[^1].CompareTo(element.Origin) <= 0))
            {
                // A nearly non-integrable power hides up to a hundred times more from the points than its tail shows.
                double order = watches[w].Smoothing,
                    reach = order > 1 ? layout.Frame.Length : layout.Gap(element) + element.Size;
                misplaced[w] +=
                    (element.IsFirst ? 100 : 20) * Tail(view, w, null) * element.Size * Math.Pow(reach, order - 1);
            }

            // A breakpoint that was found by bisection is a rounding off, and a jump in φ there is integrated over that much.
            if (
                element is { IsFirst: true, Segment: > 0 }
                && layout.Frame.Segments[element.Segment].From.Blur is > 0 and var blur
            )
            {
                double jump = Math.Abs(view.Series(watches[w].Term.Unknown)[0] - ends[w].Value),
                    order = watches[w].Smoothing;
                misplaced[w] +=
                    blur
                    / 8
                    * jump
                    * Math.Pow(
                        order > 1 ? layout.Frame.Length : Math.Max(layout.Gap(element), 1e-3 * layout.Frame.Length),
                        order - 1
                    );
            }

            (ends[w], startValues[w]) = (Edge(view.Series(watches[w].Term.Unknown), 1), view.Values(w)[^1]);
            if (element.End >= layout.FirstOutput[element.Segment])
            {
                Scales[w] = Math.Max(
                    Scales[w],
                    element.IsFirst ? Math.Abs(startValues[w]) : Vectors.MaxAbs(view.Values(w))
                );
            }
        }
    }

    private bool SpansTwoLevels(in ElementView view, int watch)
    {
        var values = view.Values(watch);
        double start = view.Element is { Segment: 0, IsFirst: true } ? values[0] : startValues[watch];
        double least = Math.Min(start, TensorPrimitives.Min(values)),
            greatest = Math.Max(start, TensorPrimitives.Max(values));
        return layout.Levels[watch].Count(level => level > least && level < greatest) > 1;
    }

    /// <summary>A series at s = ±1, and how far that value can be trusted.</summary>
    private static (double Value, double Tail) Edge(ReadOnlySpan<double> series, int s)
    {
        double value = 0;
        for (int k = series.Length - 1; k >= 0; k--)
        {
            value = s * value + series[k];
        }

        return (value, Math.Max(Math.Abs(series[^1]), series.Length > 2 ? Math.Abs(series[^2]) : 0));
    }

    private static bool IsFlat(ReadOnlySpan<double> series) =>
        series.Length < 7 || Vectors.MaxAbs(series[^2..]) > 0.2 * Vectors.MaxAbs(series[^6..^4]);

    /// <summary>The last coefficients of φ, or its jump from a neighbour, which shows a kink outside the outermost points.</summary>
    private double Tail(in ElementView view, int watch, double[]? noise)
    {
        int unknown = watches[watch].Term.Unknown,
            count = grid.Count;
        var phi = view.Series(unknown);
        double tail = Math.Max(Math.Abs(phi[^1]), count > 2 ? Math.Abs(phi[^2]) / 2 : 0);
        double Jump(double own, (double Value, double Tail) other) =>
            Math.Abs(own - other.Value) / (2 * count) - 2 * other.Tail;
        tail = Math.Max(tail, view.Element.IsFirst ? 0 : Jump(Edge(phi, -1).Value, ends[watch]));
        tail = Math.Max(tail, view.HasNext ? Jump(Edge(phi, 1).Value, Edge(view.NextSeries(unknown), -1)) : 0);

        double rounding =
            4 * Floating.Epsilon * Vectors.MaxAbs(phi) + (noise is null ? 0 : 6 * Noise(view, watch, noise));
        return Math.Max(0, tail - rounding);
    }

    private double Noise(in ElementView view, int watch, double[] noise) =>
        Vectors.MaxAbs(noise.AsSpan(view.Columns[watches[watch].Term.Unknown], grid.Count)[(grid.Count / 2)..]);
}
