using PsiFde.Engine.Geometry;
using PsiFde.Engine.Intervals;
using PsiFde.Engine.Numerics;

namespace PsiFde.Engine.Estimates;

/// <summary>
/// A term or a coordinate on one element, as Σ cₖ Pₖ(s) through its start value and its values at the points. On
/// [−1, 1], |Pₖ| ≤ 1 and |Pₖ″| ≤ (k − 1)k(k + 1)(k + 2)/8, which bound it and its slope on any stretch.
/// </summary>
internal sealed class TermCurve(ElementGrid grid)
{
    /// <summary>The error of interpolation is taken to be this many times the last coefficients.</summary>
    private const double TailMargin = 4;

    /// <summary>The rounding of a value, relative to the largest on the element.</summary>
    private const double Rounding = 32 * Floating.Epsilon;

    /// <summary>
    /// Between the values at two neighbouring points the true term takes every value too, however poor the series.
    /// There its error counts only up to this share of its size, as the noise of the solve.
    /// </summary>
    private const double MostNoise = 1e-9;

    private readonly double[] series = new double[grid.Width + 1];

    /// <summary>The start value, and then those at the points.</summary>
    private readonly double[] values = new double[grid.Width + 1];

    private double error;
    private double noise;

    /// <summary>Where the true start value may lie, if that was extrapolated.</summary>
    private Interval startBounds;

    public Span<double> Values => values.AsSpan(1);

    /// <summary>Bounds on the whole element, with nothing said of the slope.</summary>
    public Enclosure Whole { get; private set; }

    private double Tail => Vectors.MaxAbs(series.AsSpan(^2..));

    /// <summary>Fits the series to <see cref="Values"/> and a start value.</summary>
    public void Fit(double start)
    {
        values[0] = start;
        grid.Interpolate(start, Values, series);
        double size = Vectors.MaxAbs(values);
        error = TailMargin * Tail + Rounding * size;
        noise = Math.Min(error, MostNoise * size);
        startBounds = Interval.Around(start, noise);
        double radius = 0;
        foreach (double coefficient in series.AsSpan(1))
        {
            radius += Math.Abs(coefficient);
        }

        Whole = new(start, values[^1], Interval.Around(series[0], radius), Interval.Entire);
    }

    /// <summary>
    /// The same at the start of a segment, where the start value is extrapolated: as a polynomial, or as c + d·t^order
    /// if that does better. It is moved toward the first point by its error, so that it is a value which the term
    /// takes.
    /// </summary>
    public void FitFromSegmentStart(double order)
    {
        // The last coefficient is linear in the start value, and vanishes for the polynomial through the points alone.
        double first = values[1];
        double step = Vectors.MaxAbs(Values);
        grid.Interpolate(first + step, Values, series);
        double lastIfMoved = series[^1];
        grid.Interpolate(first, Values, series);
        double start = first + step * series[^1] / (series[^1] - lastIfMoved);
        grid.Interpolate(start, Values, series);
        double doubt = TailMargin * series.Length * Vectors.MaxAbs(series.AsSpan(^3..));

        double asPower = AlongPower(0, order);
        double doubtAsPower = TailMargin * Math.Abs(asPower - AlongPower(Math.Min(1, grid.Width - 2), order));
        if (doubtAsPower < doubt)
        {
            start = asPower;
            doubt = doubtAsPower;
        }

        bool isInformative = doubt < Math.Abs(first - start);
        Fit(isInformative ? start + Math.CopySign(doubt, first - start) : first);
        startBounds = isInformative ? startBounds.With(Interval.Around(start, doubt)) : startBounds;
    }

    /// <summary>The value at a point, of which the element's start is number 0.</summary>
    public Rounded AtPoint(int point) =>
        point == 0 ? new(values[0], startBounds) : Rounded.Within(values[point], noise);

    /// <summary>The value at an s in the gap that follows a point.</summary>
    public Rounded At(double s, int gap)
    {
        double value = grid.Legendre.Sum(series, s);
        return Rounded.Within(value, Interval.Hull(values[gap], values[gap + 1]).Holds(value) ? noise : error);
    }

    /// <summary>The slope differs from the secant by at most half the length times the largest curvature.</summary>
    public Enclosure Between(double from, double to)
    {
        double curvature = 0;
        for (int k = 2; k < series.Length; k++)
        {
            curvature += Math.Abs(series[k]) * (k - 1) * k * (k + 1) * (k + 2) / 8;
        }

        double start = grid.Legendre.Sum(series, from);
        double end = grid.Legendre.Sum(series, to);
        double length = to - from;
        return Enclosure.Of(start, end, Interval.Around(end - start, curvature * length * length / 2));
    }

    /// <summary>The c of c + d·t^order through a point and the next.</summary>
    private double AlongPower(int index, double order)
    {
        double growth = Math.Pow(grid.Fractions[index + 1] / grid.Fractions[index], order);
        return Values[index] - (Values[index + 1] - Values[index]) / (growth - 1);
    }
}
