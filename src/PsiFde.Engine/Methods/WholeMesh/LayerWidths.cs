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
    /// The least width at the outer point of a segment's first or last element, or its size if there is none.
    /// </summary>
    public double At(Element element, int index)
    {
        int point = index * grid.Width + (element.IsFirst ? 0 : grid.Count - 1);
        var byEquationAndUnknown = Enumerable
            .Range(0, equations.Slopes.Length)
            .Where(slope => TermOf(slope).At is null)
            .GroupBy(slope => (equations.Slopes[slope].Relation, TermOf(slope).Unknown));
        var widths = byEquationAndUnknown.SelectMany(slopes => Widths(slopes, point));
        return widths.Where(double.IsNormal).DefaultIfEmpty(element.Size).Min();
    }

    private Term TermOf(int slope) => equations.Terms[equations.Slopes[slope].Term];

    private double OrderOf(int slope) => TermOf(slope).Operator.Order;

    private IEnumerable<double> Widths(IEnumerable<int> slopes, int point)
    {
        int highest = slopes.MaxBy(OrderOf);
        foreach (int lower in slopes.Where(slope => OrderOf(slope) < OrderOf(highest) - LeastOrderGap))
        {
            double ratio = Math.Abs(equations.Slope(highest)[point] / equations.Slope(lower)[point]);
            yield return Math.Pow(ratio, 1 / (OrderOf(highest) - OrderOf(lower)));
        }
    }
}
