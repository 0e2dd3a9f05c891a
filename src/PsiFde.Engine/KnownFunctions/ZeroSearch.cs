using System.Globalization;
using PsiFde.Engine.Numerics;

namespace PsiFde.Engine.KnownFunctions;

/// <summary>A zero of a curve. Within <paramref name="Blur"/> of it, in x, rounding decides the curve's sign.</summary>
/// <param name="X">Where it is.</param>
/// <param name="Blur">At least a few units in the last place.</param>
internal readonly record struct BlurredZero(double X, double Blur);

/// <summary>
/// Finds where a curve crosses 0, grazes it, or starts or ceases to be 0. Each shows among the points of a
/// <see cref="Bisection"/> as a change of sign, as a run of points whose sign rounding decides, or as a graze
/// between two neighbouring doubles.
/// </summary>
internal sealed class ZeroSearch(KnownCurve curve, IEnumerable<double> cuts)
{
    /// <summary>The least blur, in units in the last place.</summary>
    private const double BlurUlps = 8;

    /// <summary>A zero moves by at most so many units in the last place to become a short decimal.</summary>
    private const double TidyUlps = 4;

    /// <summary>A number below this share of the domain is 0 but for the rounding of the search.</summary>
    private const double TidyToZero = 1e-17;

    /// <summary>A band of rounding that is wider than this share of the domain is a stretch, and not a point.</summary>
    private const double WidestBlur = 1e-6;

    /// <summary>The search for the edge of a band lengthens its step by this factor.</summary>
    private const double Stride = 16;

    /// <summary>One step in so many halves the bracket, which bounds the work at a jump or a multiple root.</summary>
    private const int StepsPerHalving = 4;

    /// <summary>
    /// A point within rounding of a short decimal is taken to be that decimal, which may be an output point.
    /// </summary>
    public static double Tidy(double x, double width)
    {
        if (Math.Abs(x) < TidyToZero * width)
        {
            return 0;
        }

        double tidy = double.Parse(FormattableString.Invariant($"{x:E12}"), CultureInfo.InvariantCulture);
        return Math.Abs(tidy - x) <= TidyUlps * Floating.Ulp(x) ? tidy : x;
    }

    /// <summary>The zeros from a to b. They are found as they are asked for, so a caller can stop at a limit.</summary>
    public IEnumerable<BlurredZero> All()
    {
        var bisection = new Bisection(curve, cuts);
        CurvePoint? before = null;
        List<CurvePoint> run = [];
        foreach (var point in bisection.Points(range => !range.Holds(0.0)))
        {
            if (point.Sign == 0 && !double.IsNaN(point.Value))
            {
                run.Add(point);
                continue;
            }

            if (run.Count > 0 || before?.Sign * point.Sign < 0)
            {
                bisection.NoteFind();
                foreach (var zero in Locate(before ?? run[0], run, point))
                {
                    yield return zero;
                }
            }
            else if (before is { } last && GrazesBetween(last, point))
            {
                bisection.NoteFind();
                yield return Sharp(Tidy(point.X, curve.Width));
            }

            before = point;
            run.Clear();
        }

        foreach (var zero in run.Count > 0 ? Locate(before ?? run[0], run, run[^1]) : [])
        {
            yield return zero;
        }
    }

    /// <summary>The point where the computed sign changes, by false position in its Illinois form.</summary>
    public double Root(CurvePoint from, CurvePoint to)
    {
        double low = from.X;
        double high = to.X;
        double atLow = from.Value;
        double atHigh = to.Value;
        bool? lowMovedLast = null;
        for (int step = 1; curve.HasRoomBetween(low, high); step++)
        {
            double share = atLow / (atLow - atHigh);
            bool halves = step % StepsPerHalving == 0 || !(share > 0 && share < 1);
            double x = low + (halves ? 0.5 : share) * (high - low);
            x = Math.Clamp(x, Math.BitIncrement(low), Math.BitDecrement(high));
            double value = curve.At(x).Value;
            if (value == 0 || double.IsNaN(value))
            {
                return x;
            }

            bool lowMoves = (value > 0) == (from.Value > 0);
            double weight = lowMoves == lowMovedLast ? 0.5 : 1;
            (low, atLow) = lowMoves ? (x, value) : (low, weight * atLow);
            (high, atHigh) = lowMoves ? (high, weight * atHigh) : (x, value);
            lowMovedLast = lowMoves;
        }

        return Math.Abs(atLow) < Math.Abs(atHigh) ? low : high;
    }

    private static double LeastBlur(double x) => BlurUlps * Floating.Ulp(x);

    private static BlurredZero Sharp(double x) => new(x, LeastBlur(x));

    /// <summary>
    /// The zeros between two points, which have a run of points of no sign between them or opposite signs.
    /// </summary>
    private BlurredZero[] Locate(CurvePoint before, List<CurvePoint> run, CurvePoint after)
    {
        bool crosses = before.Sign * after.Sign < 0;
        double inside = crosses ? Root(before, after) : run[0].X;
        double low = Edge(run.Count > 0 ? Math.Min(inside, run[0].X) : inside, before.X);
        double high = Edge(run.Count > 0 ? Math.Max(inside, run[^1].X) : inside, after.X);
        if (high - low > WidestBlur * curve.Width || IsConstantBetween(low, high))
        {
            return [Sharp(Tidy(low, curve.Width)), Sharp(Tidy(high, curve.Width))];
        }

        // Data may be singular at an end, so no more of it is blurred there than must be.
        if (run.Count > 0 && (run[0].X == curve.Map.A.X || run[^1].X == curve.Map.B.X))
        {
            return [Sharp(run[0].X == curve.Map.A.X ? curve.Map.A.X : curve.Map.B.X)];
        }

        double x = low <= 0 && high >= 0 ? 0 : Tidy(crosses ? inside : (low + high) / 2, curve.Width);
        return [new(x, Math.Max(LeastBlur(x), Math.Max(x - low, high - x)))];
    }

    private bool GrazesBetween(in CurvePoint from, in CurvePoint to) =>
        from.Sign * to.Sign > 0 && !curve.HasRoomBetween(from.X, to.X) && curve.MayVanishBetween(from, to);

    /// <summary>Tells a short dead zone from a band of rounding.</summary>
    private bool IsConstantBetween(double low, double high)
    {
        double quarter = (high - low) / 4;
        return quarter > LeastBlur(high)
            && curve.HasRoomBetween(low, high)
            && curve.Between(curve.At(low + quarter), curve.At(high - quarter)).Slope.IsZero;
    }

    /// <summary>The first point from a zero toward a limit at which the sign is certain.</summary>
    private double Edge(double zero, double limit)
    {
        double inside = zero;
        double outside = limit;
        double direction = Math.Sign(limit - zero);
        for (double step = LeastBlur(zero); step < Math.Abs(limit - zero); step *= Stride)
        {
            double x = zero + direction * step;
            if (curve.At(x).Sign != 0)
            {
                outside = x;
                break;
            }

            inside = x;
        }

        while (Math.Abs(outside - inside) > LeastBlur(Math.Max(Math.Abs(inside), Math.Abs(outside))))
        {
            double middle = (inside + outside) / 2;
            (inside, outside) = curve.At(middle).Sign == 0 ? (middle, outside) : (inside, middle);
        }

        return outside;
    }
}
