using PsiFde.Engine.Intervals;

namespace PsiFde.Engine.KnownFunctions;

/// <summary>
/// Finds the interior extrema of a curve. Each shows among the points of a <see cref="Bisection"/> as a turn that is
/// more than rounding, and is then narrowed by golden section.
/// </summary>
internal sealed class TurnSearch
{
    /// <summary>
    /// Far more than any mesh can follow. It ends the search where turns crowd, as those of sin(1/x) do.
    /// </summary>
    private const int MostTurns = 100_000;

    /// <summary>(3 − √5)/2.</summary>
    private const double GoldenShare = 0.3819660112501051;

    private readonly KnownCurve curve;

    /// <summary>A stretch whose range <paramref name="isDull"/> is not searched.</summary>
    public TurnSearch(KnownCurve curve, IEnumerable<double> cuts, Func<Interval, bool> isDull)
    {
        this.curve = curve;
        var bisection = new Bisection(curve, cuts);
        int trend = 0;
        int furthest = 0;
        foreach (var point in bisection.Points(isDull))
        {
            Points.Add(point);
            var extreme = Points[furthest];
            int change =
                (point.Bounds.Low > extreme.Bounds.High ? 1 : 0) - (point.Bounds.High < extreme.Bounds.Low ? 1 : 0);
            if (change * trend < 0)
            {
                bisection.NoteFind();
                Add(Narrowed(Points[furthest - 1].X, extreme, Points[furthest + 1].X, trend));
            }

            trend = change != 0 ? change : trend;
            bool isLost = double.IsNaN(extreme.Value) || extreme.Bounds == Interval.Entire;
            if (change != 0 || trend * point.Value > trend * extreme.Value || isLost)
            {
                furthest = Points.Count - 1;
            }
        }
    }

    /// <summary>From a to b. Between two of them the curve is monotone or dull.</summary>
    public List<CurvePoint> Points { get; } = [];

    public List<CurvePoint> Turns { get; } = [];

    private void Add(CurvePoint turn)
    {
        Turns.Add(turn);
        if (Turns.Count > MostTurns)
        {
            throw new NoAnswerException(
                NoAnswerException.Unsupported,
                $"The data has more than {MostTurns} peaks, some of them near {turn.X:G6}. Shorten the domain."
            );
        }
    }

    /// <summary>The maximum of sign · curve between two points, from a better one between them.</summary>
    private CurvePoint Narrowed(double low, CurvePoint best, double high, int sign)
    {
        while (curve.HasRoomBetween(low, best.X) || curve.HasRoomBetween(best.X, high))
        {
            bool looksUp = high - best.X > best.X - low;
            var trial = curve.At(best.X + GoldenShare * ((looksUp ? high : low) - best.X));
            if (trial.X == best.X)
            {
                break;
            }

            if (sign * trial.Value > sign * best.Value)
            {
                (low, high) = looksUp ? (best.X, high) : (low, best.X);
                best = trial;
            }
            else
            {
                (low, high) = looksUp ? (low, trial.X) : (trial.X, high);
            }
        }

        return best;
    }
}
