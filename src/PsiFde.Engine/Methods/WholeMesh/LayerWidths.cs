using PsiFde.Engine.Geometry;
using PsiFde.Engine.Language;
using PsiFde.Engine.Methods.Newton;

namespace PsiFde.Engine.Methods.WholeMesh;

/// <summary>
/// The distance over which a highest derivative balances a term that is ν orders lower:
/// |(∂F/∂highest)/(∂F/∂term)|^(1/ν). The equations must have been evaluated on the mesh last.
/// </summary>
internal sealed class LayerWidths(Residuals equations, ElementGrid grid)
{
    /// <summary>Orders that are closer than this make no layer, and 1/ν would magnify any ratio.</summary>
    private const double LeastOrderGap = 0.2;

    /// <summary>
    /// Widths that differ so many times on an element put a zero of the lower term within half its size of it.
    /// </summary>
    private const double WideSpread = 3;

    /// <summary>
    /// The slopes of each highest derivative and a lower term of the same unknown in the same equation.
    /// </summary>
    private (int Highest, int Lower)[] Pairs => field ??= [.. FindPairs()];

    /// <summary>Over z widths, p Gauss points damp a layer by only about exp(−2p²/z).</summary>
    private double MostWidthsToDamp => 2 * grid.Count * grid.Count;

    /// <summary>
    /// The least width at the outer point of a segment's first or last element, or its size if there is none.
    /// </summary>
    public double At(Element element, int index)
    {
        double width = LeastAt(index * grid.Width + (element.IsFirst ? 0 : grid.Count - 1));
        return double.IsFinite(width) ? width : element.Size;
    }

    /// <summary>
    /// Away from the ends, a layer starts only where the lower terms vanish, and so the width peaks. An element there
    /// is too large for the layer if it spans more widths than it has points.
    /// </summary>
    public bool IsNearTurningPoint(Element element, int index)
    {
        double[] widths = SortedWidths(index);
        return element.Size > grid.Count * widths[grid.Count / 2] && widths[^1] > WideSpread * widths[0];
    }

    /// <summary>The halvings after which an element spans no more radians of a wave than it has points.</summary>
    public double HalvingsForWave(Element element, int index) =>
        Math.Max(0, Math.Ceiling(Math.Log2(Radians(element, index) / grid.Count)));

    /// <summary>Whether an element spans too many widths to resolve a layer, yet few enough to damp it.</summary>
    public bool IsNearlyResolved(Element element, int index)
    {
        double spanned = element.Size / SortedWidths(index)[grid.Count / 2];
        return spanned > grid.Count && spanned <= MostWidthsToDamp;
    }

    /// <summary>Whether an element passes a layer on to its neighbours almost undamped.</summary>
    public bool IsStiff(Element element, int index) =>
        element.Size > MostWidthsToDamp * SortedWidths(index)[grid.Count / 2];

    /// <summary>
    /// The radians of a wave that an element spans, or 0 if its fastest mode is a layer. With orders ν apart, a λ^ν + b
    /// = 0 has an imaginary root if ν is even and (−1)^(ν/2) a/b is negative.
    /// </summary>
    private double Radians(Element element, int index)
    {
        int point = index * grid.Width + grid.Count / 2;
        double least = LeastAt(point);
        foreach (var (highest, lower) in Pairs)
        {
            double gap = OrderOf(highest) - OrderOf(lower);
            double ratio = equations.Slope(highest)[point] / equations.Slope(lower)[point];
            bool oscillates = double.IsEvenInteger(gap) && double.CosPi(gap / 2) * ratio < 0;
            if (oscillates && WidthAt(point, highest, lower) == least)
            {
                return element.Size / least;
            }
        }

        return 0;
    }

    private double WidthAt(int point, int highest, int lower)
    {
        double ratio = Math.Abs(equations.Slope(highest)[point] / equations.Slope(lower)[point]);
        return Math.Pow(ratio, 1 / (OrderOf(highest) - OrderOf(lower)));
    }

    private double[] SortedWidths(int index)
    {
        double[] widths = new double[grid.Count];
        for (int i = 0; i < widths.Length; i++)
        {
            widths[i] = LeastAt(index * grid.Width + i);
        }

        Array.Sort(widths);
        return widths;
    }

    private Term TermOf(int slope) => equations.Terms[equations.Slopes[slope].Term];

    private double OrderOf(int slope) => TermOf(slope).Operator.Order;

    private IEnumerable<(int Highest, int Lower)> FindPairs()
    {
        var byEquationAndUnknown = Enumerable
            .Range(0, equations.Slopes.Length)
            .Where(slope => TermOf(slope).At is null)
            .GroupBy(slope => (equations.Slopes[slope].Relation, TermOf(slope).Unknown));
        foreach (var slopes in byEquationAndUnknown)
        {
            int highest = slopes.MaxBy(OrderOf);
            foreach (int lower in slopes.Where(slope => OrderOf(slope) < OrderOf(highest) - LeastOrderGap))
            {
                yield return (highest, lower);
            }
        }
    }

    private double LeastAt(int point)
    {
        double least = double.PositiveInfinity;
        foreach (var (highest, lower) in Pairs)
        {
            double width = WidthAt(point, highest, lower);
            least = double.IsNormal(width) ? Math.Min(least, width) : least;
        }

        return least;
    }
}
