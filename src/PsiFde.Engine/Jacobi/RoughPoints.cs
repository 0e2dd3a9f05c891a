namespace PsiFde.Engine.Jacobi;

/// <summary>Finds the jumps, kinks, singularities and sharp peaks of a function of one number on a range.</summary>
internal sealed class RoughPoints
{
    /// <summary>
    /// The range is searched in so many cells, for one point in each. A prime keeps their edges off round numbers.
    /// </summary>
    private const int Cells = 37;

    /// <summary>The degree of the Chebyshev series whose tail measures roughness.</summary>
    private const int Degree = 16;

    /// <summary>A tail below this share of the function's size is rounding.</summary>
    private const double Smooth = 1e-13;

    /// <summary>
    /// A cell with a tail above this share holds something that a rule over the whole range could miss.
    /// </summary>
    private const double Sharp = 1e-8;

    /// <summary>Roughness that outlasts so many splits of a cell lies at a point.</summary>
    private const int SplitsToAPoint = 10;

    /// <summary>Enough to reach the rounding of any point that is not 0.</summary>
    private const int MostSplits = 64;

    /// <summary>A split in the middle would often fall on the point, and leave two smooth halves.</summary>
    private const double SplitShare = 0.4871;

    /// <summary>
    /// An end is tested between these shares of its piece: clear of where a cut may be off, but near.
    /// </summary>
    private const double NearEnd = 1e-6;

    private const double FarFromEnd = 1e-3;

    private readonly Func<double, double> function;
    private readonly double from;
    private readonly double to;
    private readonly double size;

    public RoughPoints(Func<double, double> function, double from, double to)
    {
        this.function = function;
        this.from = from;
        this.to = to;
        var middles = Enumerable.Range(0, Cells).Select(cell => Math.Abs(function(Edge(cell + 0.5))));
        size = middles.Where(double.IsFinite).DefaultIfEmpty().Max();
    }

    /// <summary>The points inside the range at which to cut it.</summary>
    public IEnumerable<double> Find() => Enumerable.Range(0, Cells).SelectMany(InCell).Where(x => x > from && x < to);

    /// <summary>Whether the function is rough as it nears either end of a piece from inside.</summary>
    public bool IsSingularAtAnEnd(double start, double end) =>
        Roughness(double.Lerp(start, end, NearEnd), double.Lerp(start, end, FarFromEnd)) > Smooth
        || Roughness(double.Lerp(end, start, FarFromEnd), double.Lerp(end, start, NearEnd)) > Smooth;

    private double Edge(double cell) => double.Lerp(from, to, cell / Cells);

    /// <summary>Follows the rougher part of a cell down, for as long as it is rough.</summary>
    private double[] InCell(int cell)
    {
        var (start, end) = (Edge(cell), Edge(cell + 1));
        double ofCell = Roughness(start, end);
        double roughness = ofCell;
        int splits = 0;
        for (; roughness > Smooth && splits < MostSplits; splits++)
        {
            double split = double.Lerp(start, end, SplitShare);
            var (left, right) = (Roughness(start, split), Roughness(split, end));
            (start, end, roughness) = left >= right ? (start, split, left) : (split, end, right);
        }

        if (splits < SplitsToAPoint)
        {
            return ofCell > Sharp ? [Edge(cell), Edge(cell + 1)] : [];
        }

        return start == from || end == to ? [] : [(start + end) / 2];
    }

    /// <summary>The last two Chebyshev coefficients, over the function's size. The points include the ends.</summary>
    private double Roughness(double start, double end)
    {
        double last = 0;
        double nextToLast = 0;
        double largest = size;
        for (int k = 0; k <= Degree; k++)
        {
            double cosine = double.CosPi((double)k / Degree);
            double value = function(double.Lerp(start, end, (1 - cosine) / 2));
            double weight = (k is 0 or Degree ? 0.5 : 1) * (int.IsEvenInteger(k) ? 1 : -1) / Degree;
            last += weight * value;
            nextToLast += 2 * weight * cosine * value;
            largest = Math.Max(largest, Math.Abs(value));
        }

        double tail = Math.Abs(last) + Math.Abs(nextToLast);
        return !double.IsFinite(tail) ? double.PositiveInfinity : tail / Math.Max(largest, double.Epsilon);
    }
}
