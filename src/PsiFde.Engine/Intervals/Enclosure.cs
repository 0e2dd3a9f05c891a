namespace PsiFde.Engine.Intervals;

/// <summary>
/// What is known of a function f(s) on a stretch 0 ≤ s ≤ 1. By the mean value theorem f(s) lies in f(0) + s·Slope and
/// in f(1) − (1 − s)·Slope. That overstates the range by the square of the stretch's length, and not at all where f is
/// monotone.
/// </summary>
/// <param name="Start">f(0).</param>
/// <param name="End">f(1).</param>
/// <param name="Range">Holds every value of f.</param>
/// <param name="Slope">Holds every value of f′. It is unbounded if f may jump.</param>
internal readonly record struct Enclosure(double Start, double End, Interval Range, Interval Slope)
{
    /// <summary>Uneven, so that no period fits between all of them.</summary>
    private static readonly double[] Fractions = [0.13, 0.41, 0.62, 0.89, 1];

    public bool IsMonotone => Slope.Low >= 0 || Slope.High <= 0;

    /// <summary>Whether its ends show all that it does.</summary>
    public bool IsPlain => IsMonotone || Range.IsEmpty || Range.Width == 0;

    public static Enclosure Line(double start, double end) => new(start, end, Interval.Hull(start, end), end - start);

    public static Enclosure Of(double start, double end, Interval slope) =>
        new Enclosure(start, end, Interval.Entire, slope).Tightened();

    /// <summary>
    /// An estimate, for a smooth function that has no formula for its bounds: f′ is taken to stray from a few secants
    /// by no more than they differ. A function that is not resolved has erratic secants, and so wide bounds.
    /// </summary>
    public static Enclosure Sampled(Func<double, double> f, double from, double to)
    {
        double start = f(from);
        double last = start;
        double lastFraction = 0;
        var secants = Interval.Empty;
        foreach (double fraction in Fractions)
        {
            double value = f(double.Lerp(from, to, fraction));
            double secant = (value - last) / (fraction - lastFraction);
            secants = secants.With(double.IsFinite(secant) ? secant : Interval.Entire);
            last = value;
            lastFraction = fraction;
        }

        return Of(start, last, secants + Interval.Around(0, secants.Width));
    }

    /// <summary>The same with the range cut down to what the ends and the slope allow.</summary>
    public Enclosure Tightened()
    {
        var ends = Interval.Hull(Start, End);
        if (IsMonotone && !double.IsNaN(Start) && !double.IsNaN(End))
        {
            return this with { Range = ends };
        }

        if (!double.IsFinite(Slope.Width + Start + End))
        {
            return this with { Range = Range.With(ends) };
        }

        // The steepest rise from one end meets the steepest fall to the other.
        double rise = End - Start;
        double top = Start + Slope.High * ((rise - Slope.Low) / Slope.Width);
        double bottom = Start + Slope.Low * ((Slope.High - rise) / Slope.Width);
        return this with { Range = Range.Within(new(bottom, top)).With(ends) };
    }
}
