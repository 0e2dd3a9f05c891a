using PsiFde.Engine.Intervals;
using PsiFde.Engine.Numerics;

namespace PsiFde.Engine.KnownFunctions;

/// <summary>
/// Cuts the domain until, on each stretch, a curve's enclosure shows that it is monotone or of no interest. The points
/// between the stretches then show every zero or extremum that is sought, however narrow.
/// </summary>
/// <param name="curve">The curve.</param>
/// <param name="cuts">Where the curve is already known to do something.</param>
internal sealed class Bisection(KnownCurve curve, IEnumerable<double> cuts)
{
    /// <summary>A little off the middle, so that the cuts do not fall in step with a period.</summary>
    private const double CutAt = 0.4871;

    /// <summary>A stretch above this share of the domain is always cut. A cut of a smaller one is counted.</summary>
    private const double FreeShare = 1.0 / 4096;

    /// <summary>
    /// An identity such as sin² + cos² − 1 has no useful enclosure. After so many counted cuts that find nothing, small
    /// stretches are judged by their ends.
    /// </summary>
    private const int FruitlessCuts = 10_000;

    /// <summary>The same for a curve with an operator, each of whose values is a quadrature.</summary>
    private const int FruitlessCutsOfOperator = 1000;

    /// <summary>Each find earns enough cuts to follow the next down to the last place.</summary>
    private const int CutsPerFind = 400;

    /// <summary>The bounds on an operator are estimates, which are not trusted on fewer stretches than this.</summary>
    private const int StretchesOfOperator = 23;

    private long cutsLeft = curve.HasOperator ? FruitlessCutsOfOperator : FruitlessCuts;

    public void NoteFind() => cutsLeft += CutsPerFind;

    /// <summary>The points from a to b. A stretch is left whole if its range <paramref name="isDull"/>.</summary>
    public IEnumerable<CurvePoint> Points(Func<Interval, bool> isDull)
    {
        var from = curve.At(curve.Map.A.X);
        yield return from;

        Stack<CurvePoint> ends = new(FirstEnds().OrderDescending().Select(curve.At));
        for (int step = 0; ends.TryPeek(out var to); step++)
        {
            curve.Budget.CheckEvery(step);
            if (NeedsCut(from, to, isDull))
            {
                ends.Push(curve.At(Cut(from.X, to.X)));
            }
            else
            {
                from = ends.Pop();
                yield return from;
            }
        }
    }

    private static double Cut(double low, double high) =>
        Math.Clamp(low + CutAt * (high - low), Math.BitIncrement(low), Math.BitDecrement(high));

    /// <summary>Bisection would never land on 0, so it is an end from the start.</summary>
    private IEnumerable<double> FirstEnds()
    {
        double a = curve.Map.A.X;
        double b = curve.Map.B.X;
        var inner = curve.HasOperator ? cuts.Concat(Spacing.Even(a, b, StretchesOfOperator + 1)) : [];
        return inner.Concat(curve.Knots).Append(0).Where(x => x > a && x < b).Distinct().Append(b);
    }

    private bool NeedsCut(in CurvePoint from, in CurvePoint to, Func<Interval, bool> isDull)
    {
        bool isCounted = to.X - from.X < FreeShare * curve.Width;
        if (!curve.HasRoomBetween(from.X, to.X) || (isCounted && cutsLeft <= 0))
        {
            return false;
        }

        var enclosure = curve.Between(from, to);
        bool isRounding =
            enclosure.Range.Width <= Math.Min(from.Bounds.Width, to.Bounds.Width)
            && double.IsFinite(enclosure.Range.Width);

        // However small the range, dull ends would not show what lies between them.
        bool endsShowIt = isRounding && !(isDull(from.Bounds) && isDull(to.Bounds));

        // An end at a pole, or at 0 · ∞, hides the sign beside it, so the cuts close in on it.
        bool isPlain = enclosure.IsPlain && (from.IsLost == to.IsLost || enclosure.Range.IsEmpty);
        if (isPlain || endsShowIt || isDull(enclosure.Range))
        {
            return false;
        }

        cutsLeft -= isCounted ? 1 : 0;
        return true;
    }
}
