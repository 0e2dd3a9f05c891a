using System.Numerics.Tensors;
using PsiFde.Engine.Estimates;
using PsiFde.Engine.Geometry;
using PsiFde.Engine.Jacobi;
using PsiFde.Engine.Language;
using PsiFde.Engine.Methods.Newton;
using PsiFde.Engine.Numerics;

namespace PsiFde.Engine.Methods.Switching;

/// <summary>
/// Finds where the argument g of a held switch leaves the range of its mode on an element. g is smooth there, so it is
/// expanded in a series, and all turning points of that series are found. Between two of them there is at most one
/// crossing, so none is missed, however brief.
/// </summary>
internal sealed class CrossingFinder
{
    /// <summary>g takes a few roundings to make, and its series a few more.</summary>
    private const double Roundings = 16;

    /// <summary>
    /// A series errs by less than this many times its tail, even at the end that it is extrapolated to.
    /// </summary>
    private const double TailMargin = 4;

    /// <summary>A crossing is located again on the shortened element, so g's series may err by so many goals.</summary>
    private const double GoalsAllowed = 16;

    /// <summary>The error ratio for a turning point that may or may not cross. It about halves the element.</summary>
    private const double UndecidedRatio = 1e3;

    /// <summary>
    /// Within this share of the domain from a start or a crossing, g is judged by the series that it has.
    /// </summary>
    private const double NegligibleShare = 1e-12;

    /// <summary>
    /// An element is halved about a doubtful turning point while that cuts g's rounding by this factor.
    /// </summary>
    private const double WorthSharpening = 4;

    /// <summary>That ends at this share of the offset, where an exact touch would go on for ever.</summary>
    private const double LeastSharpened = 1e-12;

    private readonly double negligibleSize;
    private readonly Function[] functions;
    private readonly double[] modes;
    private readonly Residuals arguments;
    private readonly RelationRows rows;
    private readonly ElementGrid grid;
    private readonly double[] values;
    private readonly double[] pointSizes;
    private readonly double[] series;

    /// <summary>
    /// For each switch, the size of the parts that g is made of: on this element, and on the last one kept.
    /// </summary>
    private readonly double[] sizes;

    private readonly double[] lastSizes;

    /// <summary>Each g at the end of the last element kept, or NaN before the first.</summary>
    private readonly double[] lastValues;

    /// <summary>
    /// How far short of its level each g was when its mode changed. It has not crossed back until it is further.
    /// </summary>
    private readonly double[] shortfalls;

    /// <summary>
    /// <paramref name="rows"/> evaluate the arguments on the element at hand, under the <paramref name="modes"/>.
    /// </summary>
    public CrossingFinder(HeldSwitches switches, double[] modes, RelationRows rows, ElementGrid grid, double length)
    {
        negligibleSize = NegligibleShare * length;
        this.modes = modes;
        this.rows = rows;
        this.grid = grid;
        functions = switches.Functions;
        arguments = switches.Arguments;
        values = new double[modes.Length * grid.Count];
        pointSizes = new double[values.Length];
        series = new double[grid.Count];
        sizes = new double[modes.Length];
        lastSizes = new double[modes.Length];
        lastValues = new double[modes.Length];
        Array.Fill(lastValues, double.NaN);
        shortfalls = new double[modes.Length];
    }

    /// <summary>
    /// Searches the element that was solved last, whose relative error is about <paramref name="goal"/>.
    /// </summary>
    public CrossingSearch Search(Element element, double goal)
    {
        Evaluate();
        List<Crossing> crossings = [];
        double worstRatio = 0;
        for (int k = 0; k < modes.Length; k++)
        {
            grid.InterpolatePoints(ValuesOf(k), series);
            var (low, high) = ModeRange.Of(functions[k], modes[k]);
            worstRatio = Math.Max(worstRatio, SearchSide(new(k, 0, low, -1), element, goal, crossings));
            worstRatio = Math.Max(worstRatio, SearchSide(new(k, 0, high, 1), element, goal, crossings));
        }

        return new(crossings, worstRatio);
    }

    /// <summary>
    /// For an element that was solved to end at a crossing: how far the crossing lies beyond its end, and how far a
    /// relative error of 1 in the terms would move it, both as fractions of the element.
    /// </summary>
    public (double Beyond, double Sensitivity) Miss(Crossing crossing)
    {
        Evaluate();
        var own = ValuesOf(crossing.Switch);
        grid.InterpolatePoints(own, series);
        double slope = 2 * new LegendreSeries(grid.Legendre, series).Derivative().At(1);
        return ((crossing.Level - own[^1]) / slope, PointSizesOf(crossing.Switch)[^1] / Math.Abs(slope));
    }

    /// <summary>
    /// After <see cref="Miss"/>: how much later the crossing comes for an error of 1 in each term of g, which is
    /// −(∂g/∂term)/g′, as a fraction of the element.
    /// </summary>
    public (Term Term, double Delay)[] Delays(Crossing crossing)
    {
        grid.InterpolatePoints(ValuesOf(crossing.Switch), series);
        double slope = 2 * new LegendreSeries(grid.Legendre, series).Derivative().At(1);
        List<(Term, double)> delays = [];
        foreach (var (j, (k, term)) in arguments.Slopes.Index())
        {
            if (k == crossing.Switch)
            {
                delays.Add((arguments.Terms[term], -arguments.Slope(j)[grid.Count - 1] / slope));
            }
        }

        return [.. delays];
    }

    /// <summary>
    /// Changes the mode of a switch that has crossed, at the end or the start of the element last evaluated.
    /// </summary>
    public void Switch(Crossing crossing)
    {
        int k = crossing.Switch;
        var own = ValuesOf(k);
        grid.InterpolatePoints(own, series);
        double g = crossing.Fraction == 0 ? Tails.SumAtEnd(series, -1) : own[^1];
        double beyond = crossing.Direction * (g - crossing.Level);
        shortfalls[k] = Math.Max(-beyond, 0) + Rounding(k);

        // After a jump, the argument of floor may have passed many levels at once.
        modes[k] =
            beyond > 1 ? functions[k].Of(g) : ModeRange.ModeBeyond(functions[k], crossing.Level, crossing.Direction);
    }

    /// <summary>Notes that the element last evaluated was kept whole.</summary>
    public void Keep()
    {
        for (int k = 0; k < modes.Length; k++)
        {
            var (low, high) = ModeRange.Of(functions[k], modes[k]);
            double g = ValuesOf(k)[^1];
            lastSizes[k] = sizes[k];
            lastValues[k] = g;
            if (Math.Min(g - low, high - g) > shortfalls[k])
            {
                shortfalls[k] = 0;
            }
        }
    }

    private ReadOnlySpan<double> ValuesOf(int k) => values.AsSpan(k * grid.Count, grid.Count);

    private double Rounding(int k) => Roundings * Floating.Epsilon * sizes[k];

    /// <summary>At each point, the size of g's parts is |g| + Σ |∂g/∂term| · |term|.</summary>
    private void Evaluate()
    {
        rows.Load();
        rows.Evaluate(values);
        TensorPrimitives.Abs<double>(values, pointSizes);
        for (int j = 0; j < arguments.Slopes.Length; j++)
        {
            var (k, term) = arguments.Slopes[j];
            var block = rows.Blocks[term];
            var slopes = arguments.Slope(j);
            double termSize = block.OffsetSize + Vectors.MaxAbs(block.Values);
            for (int i = 0; i < grid.Count; i++)
            {
                pointSizes[k * grid.Count + i] += double.IsFinite(slopes[i]) ? Math.Abs(slopes[i]) * termSize : 0;
            }
        }

        for (int k = 0; k < modes.Length; k++)
        {
            sizes[k] = Vectors.MaxAbs(PointSizesOf(k));
        }
    }

    private ReadOnlySpan<double> PointSizesOf(int k) => pointSizes.AsSpan(k * grid.Count, grid.Count);

    /// <summary>
    /// Whether a smaller element would know g better at a turning point, as it does for (u − c)² − w².
    /// </summary>
    private bool CanSharpen(int k, Element element, double tail)
    {
        bool roundingWouldFall = sizes[k] > WorthSharpening * TensorPrimitives.Min(PointSizesOf(k));
        return tail > Rounding(k) || (roundingWouldFall && element.Size > LeastSharpened * element.End);
    }

    /// <summary>
    /// Adds the first crossing of one end of a mode's range, if there is one. Returns an error ratio.
    /// </summary>
    private double SearchSide(Crossing side, Element element, double goal, List<Crossing> crossings)
    {
        int k = side.Switch;
        double Inside(double g) => side.Direction * (side.Level - g);

        double rounding = Rounding(k);
        double tail = Math.Max(0, Vectors.MaxAbs(series.AsSpan(^2..)) - rounding);
        double error = TailMargin * tail;
        double spread = TensorPrimitives.SumOfMagnitudes<double>(series.AsSpan(1));
        if (!(Inside(series[0]) <= spread + error))
        {
            return 0;
        }

        // Where g starts from its level as a singular power, no size would resolve it.
        double ratio =
            element.End <= negligibleSize ? 0 : tail / (GoalsAllowed * goal * Math.Max(sizes[k], lastSizes[k]));
        if (ratio > 1)
        {
            return ratio;
        }

        var g = new LegendreSeries(grid.Legendre, series);
        var knots = g.MonotonePieces();
        double slack = shortfalls[k] + rounding + error;

        // Before the first point the series is extrapolated, and holds the element's whole error.
        double extrapolationError = grid.Count * (error + rounding);
        double earlyError = Math.Max(extrapolationError, GoalsAllowed * goal * sizes[k]);

        // A g that runs on from the last element starts in its mode. One that has jumped may start on either side.
        double start = g.At(-1);
        bool hasJumped = element.IsFirst && !(Math.Abs(start - lastValues[k]) <= earlyError);
        if (hasJumped && Inside(start) < -(slack + extrapolationError))
        {
            crossings.Add(side);
            return 0;
        }

        if (hasJumped && Inside(start) < grid.Count * error && tail > 0 && element.End > negligibleSize)
        {
            return UndecidedRatio;
        }

        bool hasBeenInside = false;
        for (int i = 0; i < knots.Count; i++)
        {
            double inside = Inside(g.At(knots[i]));
            bool isTurningPoint = i > 0 && i < knots.Count - 1;
            if (isTurningPoint && hasBeenInside && Math.Abs(inside) < error + rounding && CanSharpen(k, element, tail))
            {
                return UndecidedRatio;
            }

            // At the end g is known exactly, so only rounding excuses it there.
            double excused = i == knots.Count - 1 && hasBeenInside ? rounding : slack;

            if (knots[i] < grid.Grid.Points[0] && !hasBeenInside)
            {
                excused += earlyError;
            }
            if (inside < -excused)
            {
                bool hasRoot = hasBeenInside && Inside(g.At(knots[i - 1])) > 0;
                double s = hasRoot ? g.Root(side.Level, knots[i - 1], knots[i]) : knots[hasBeenInside ? i - 1 : 0];
                crossings.Add(side with { Fraction = (1 + s) / 2 });
                return 0;
            }

            hasBeenInside |= inside > shortfalls[k] + rounding + (element.IsFirst ? error : 0);
        }

        return 0;
    }
}
