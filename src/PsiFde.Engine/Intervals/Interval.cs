namespace PsiFde.Engine.Intervals;

/// <summary>
/// The numbers from <paramref name="Low"/> to <paramref name="High"/>, with [a, b] ∘ [c, d] ⊇ {x ∘ y} (Moore). The ends
/// are rounded to nearest, so whoever needs a bound on rounding adds it by <see cref="Widened"/>.
/// </summary>
internal readonly record struct Interval(double Low, double High)
{
    public static Interval Entire => new(double.NegativeInfinity, double.PositiveInfinity);

    /// <summary>The range of an expression that is nowhere a number.</summary>
    public static Interval Empty => new(double.NaN, double.NaN);

    public bool IsEmpty => double.IsNaN(Low);

    public bool IsZero => Low == 0 && High == 0;

    public double Width => Low == High ? 0 : High - Low;

    public double Magnitude => Math.Max(Math.Abs(Low), Math.Abs(High));

    public static implicit operator Interval(double x) => new(x, x);

    public static Interval operator -(Interval a) => new(-a.High, -a.Low);

    public static Interval operator +(Interval a, Interval b) =>
        a.IsEmpty || b.IsEmpty ? Empty : Between(a.Low + b.Low, a.High + b.High);

    public static Interval operator -(Interval a, Interval b) => a + -b;

    public static Interval operator *(Interval a, Interval b)
    {
        if (a.IsEmpty || b.IsEmpty)
        {
            return Empty;
        }

        var byLow = Hull(Product(a.Low, b.Low), Product(a.Low, b.High));
        var byHigh = Hull(Product(a.High, b.Low), Product(a.High, b.High));
        return byLow.With(byHigh);
    }

    public static Interval operator /(Interval a, Interval b) => a * b.Reciprocal();

    /// <summary>The interval between two numbers in either order. A NaN is left out.</summary>
    public static Interval Hull(double a, double b) => new(double.MinNumber(a, b), double.MaxNumber(a, b));

    public static Interval Around(double centre, double radius) =>
        double.IsFinite(centre) ? Between(centre - radius, centre + radius) : centre;

    public bool Holds(double x) => Low <= x && x <= High;

    public bool Holds(Interval other) => Low <= other.Low && other.High <= High;

    /// <summary>Whether it lies wholly to one side of the other.</summary>
    public bool Avoids(Interval other) => High < other.Low || Low > other.High;

    /// <summary>1 or −1 if all of it is beyond the margin on that side of 0, and otherwise 0.</summary>
    public int Sign(double margin = 0) => (Low > margin ? 1 : 0) - (High < -margin ? 1 : 0);

    /// <summary>The least interval that holds both.</summary>
    public Interval With(Interval other) => new(double.MinNumber(Low, other.Low), double.MaxNumber(High, other.High));

    public Interval Within(Interval other)
    {
        double low = Math.Max(Low, other.Low);
        double high = Math.Min(High, other.High);
        return low <= high ? new(low, high) : Empty;
    }

    /// <summary>Each end moved outward by a share of its size.</summary>
    public Interval Widened(double share) =>
        new(Low * (Low > 0 ? 1 - share : 1 + share), High * (High > 0 ? 1 + share : 1 - share));

    public Interval Abs() => Holds(0.0) ? new(0, Magnitude) : Hull(Math.Abs(Low), Math.Abs(High));

    /// <summary>Tighter than the product with itself, whose factors could differ in sign.</summary>
    public Interval Square()
    {
        var size = Abs();
        return new(size.Low * size.Low, size.High * size.High);
    }

    public Interval Reciprocal()
    {
        if (IsZero || (Low < 0 && High > 0))
        {
            return Entire;
        }

        return new(High == 0 ? double.NegativeInfinity : 1 / High, Low == 0 ? double.PositiveInfinity : 1 / Low);
    }

    /// <summary>The image under a function that is monotone here.</summary>
    public Interval Map(Func<double, double> monotone) =>
        Low == High ? monotone(Low) : Hull(monotone(Low), monotone(High));

    /// <summary>An end that came out as ∞ − ∞ is unbounded.</summary>
    private static Interval Between(double low, double high) =>
        new(double.IsNaN(low) ? double.NegativeInfinity : low, double.IsNaN(high) ? double.PositiveInfinity : high);

    /// <summary>An infinite end stands for large numbers, whose product with 0 is 0.</summary>
    private static double Product(double a, double b) => a == 0 || b == 0 ? 0 : a * b;
}
