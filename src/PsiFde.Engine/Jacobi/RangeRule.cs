using PsiFde.Engine.Numerics;

namespace PsiFde.Engine.Jacobi;

/// <summary>
/// A rule for an integral over a range, of an expression whose scalar factors are known. The range is cut where a
/// factor is rough. A piece takes Gauss points, or the tanh-sinh rule if a factor is singular at one of its ends.
/// </summary>
internal static class RangeRule
{
    /// <summary>The step of the tanh-sinh rule, times the points that Gauss's would take.</summary>
    private const double StepTimesPoints = 3;

    /// <summary>
    /// Nodes stay this share of an end's size away from it, so that rounding does not put them on it.
    /// </summary>
    private const double EndMargin = 64 * Floating.Epsilon;

    /// <summary>The size that an end at 0 counts as, as a share of its piece.</summary>
    private const double LeastEnd = 1e-100;

    /// <summary>
    /// Every other level keeps so many times the margin, so that what a singularity holds inside it shows as a
    /// difference.
    /// </summary>
    private const double WiderMargin = 64;

    /// <summary>The nodes and weights, for from &lt; to.</summary>
    /// <param name="from">The lower end.</param>
    /// <param name="to">The upper end.</param>
    /// <param name="factors">The scalar factors.</param>
    /// <param name="level">How fine the rule is.</param>
    /// <param name="holdsOrders">Whether the nodes become orders, which near 0 are rounded as they are near 1.</param>
    public static List<(double Node, double Weight)> Of(
        double from,
        double to,
        IEnumerable<Func<double, double>> factors,
        RuleLevel level,
        bool holdsOrders
    )
    {
        RoughPoints[] searches = [.. factors.Select(factor => new RoughPoints(factor, from, to))];
        double[] cuts = [from, .. searches.SelectMany(search => search.Find()).Order(), to];
        var gauss = QuadratureRule.Create(RuleKind.Gauss, JacobiFamily.Legendre, level.Points);
        double least = EndMargin * WiderMargin * Math.Max(Math.Abs(from), Math.Abs(to));
        List<(double, double)> rule = [];
        double start = from;
        foreach (double end in cuts[1..])
        {
            // Two factors can find one point, a few roundings apart.
            if (end != to && Math.Min(end - start, to - end) < least)
            {
                continue;
            }

            bool isSingular = Array.Exists(searches, search => search.IsSingularAtAnEnd(start, end));
            rule.AddRange(isSingular ? TanhSinh(start, end, level, holdsOrders) : Mapped(gauss, start, end));
            start = end;
        }

        return rule;
    }

    private static IEnumerable<(double, double)> Mapped(QuadratureRule rule, double from, double to) =>
        rule.Nodes.Zip(rule.Weights, (node, weight) =>
            (double.Lerp(from, to, (1 + node) / 2), weight * (to - from) / 2)
        );

    /// <summary>The trapezoid rule in t, with the node tanh(π/2 · sinh t) on [−1, 1].</summary>
    private static IEnumerable<(double, double)> TanhSinh(double from, double to, RuleLevel level, bool holdsOrders)
    {
        double length = to - from;
        double step = StepTimesPoints / level.Points;
        yield return (from + length / 2, step * length * Math.PI / 4);

        foreach (var (end, direction) in new[] { (from, 1), (to, -1) })
        {
            double size = Math.Max(Math.Abs(end), holdsOrders ? 1 : LeastEnd * length);
            double margin = size * EndMargin * (int.IsEvenInteger(level.Level) ? WiderMargin : 1);
            double share = 1;
            for (int k = 1; share * length > Floating.Epsilon * margin; k++)
            {
                share = 1 / (1 + Math.Exp(Math.PI * Math.Sinh(k * step)));
                double weight = step * length * Math.PI * Math.Cosh(k * step) * share * (1 - share);
                double distance = Math.Min(Math.Max(share * length, margin), length / 2);
                yield return (end + direction * distance, weight);
            }
        }
    }
}
