using PsiFde.Engine.Language;
using PsiFde.Engine.Numerics;

namespace PsiFde.Engine.Problems;

/// <summary>Reads the points that must lie in [a, b]. A wrong one is reported, and a takes its place.</summary>
/// <param name="a">The start of the domain.</param>
/// <param name="b">Its end.</param>
/// <param name="domainIsSound">False if [a, b] is a stand-in, against which no point can be judged.</param>
/// <param name="faults">Where to report.</param>
internal sealed class PointReader(double a, double b, bool domainIsSound, FaultList faults)
{
    /// <summary>A hundred equal steps.</summary>
    private const int DefaultCount = 101;

    /// <summary>Two formulas for the same end can differ by this many units in the last place.</summary>
    private const double EndUlps = 2;

    /// <summary>A point that was reached by steps from a can pass b by several roundings.</summary>
    private const double Overshoot = 8 * Floating.Epsilon;

    /// <summary>The fields that faults name.</summary>
    public (string Domain, string Points, string Breakpoints) Names { get; init; } =
        ("domain", "points", "breakpoints");

    /// <summary>The point, moved onto an end that it misses by rounding; null if it is outside.</summary>
    public double? Snap(double x)
    {
        if (!domainIsSound)
        {
            return (a + b) / 2;
        }

        bool justBeforeA = x < a && a - x <= Floating.Epsilon * (b - a);
        if (RoundsTo(a, x) || justBeforeA)
        {
            return a;
        }

        bool justPastB = x > b && x - b <= Overshoot * Math.Max(b - a, Math.Abs(b));
        if (RoundsTo(b, x) || justPastB)
        {
            return b;
        }

        return x > a && x < b ? x : null;
    }

    public double[] ReadOutputPoints(OutputPoints? given, int limit)
    {
        var points = given ?? DefaultCount;
        if (points.Count > limit)
        {
            faults.Add(
                Names.Points,
                "limit",
                $"{points.Count} points are past the limit of {limit} (Points). "
                    + $"Ask for fewer; the expansion gives the solution at any point."
            );
            return [];
        }

        int fewest = points.List is null ? 2 : 1;
        if (points.Count < fewest)
        {
            faults.Add(
                Names.Points,
                "value",
                $"Give a count of at least 2, or a list of at least one point, such as [0.5]."
            );
            return [];
        }

        return points.List is null ? Spacing.Even(a, b, points.Count) : [.. points.List.Select(ReadOutputPoint)];
    }

    public double[] ReadBreakpoints(IReadOnlyList<Formula> formulas, ConstantReader constants)
    {
        double[] breakpoints = new double[formulas.Count];
        for (int i = 0; i < breakpoints.Length; i++)
        {
            double? x = constants.Read($"{Names.Breakpoints}[{i}]", formulas[i]);
            breakpoints[i] = x is null ? a : SnapOrReport(x.Value, Names.Breakpoints, i);
        }

        return breakpoints;
    }

    private static bool RoundsTo(double end, double x) => Math.Abs(x - end) <= EndUlps * Floating.Ulp(end);

    /// <summary>A point inside the domain stays where it is, however near an end.</summary>
    private double ReadOutputPoint(double x, int index) => x >= a && x <= b ? x : SnapOrReport(x, Names.Points, index);

    private double SnapOrReport(double x, string field, int index)
    {
        double? snapped = Snap(x);
        if (snapped is null && !faults.IsFull)
        {
            faults.Add(
                $"{field}[{index}]",
                "value",
                $"The point {x} is outside the {Names.Domain} [{a}, {b}]. Remove it, or widen the {Names.Domain}."
            );
        }

        return snapped ?? a;
    }
}
