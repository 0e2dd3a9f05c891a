using PsiFde.Engine.Geometry;
using PsiFde.Engine.Language;
using PsiFde.Engine.Numerics;

namespace PsiFde.Engine.Methods.Marching;

/// <summary>
/// Finds where a moving point lies on the trail, for each point of an element. Where a run starts at the return of
/// another, offsets are carried over along the tangent, so that a singular power comes back with all its digits.
/// </summary>
internal sealed class Lookback
{
    /// <summary>A point is uncertain by so many roundings of itself and of x, as is a return.</summary>
    private const double Roundings = 8;

    private const int NoRun = -1;

    private readonly Frame frame;
    private readonly Trail trail;
    private readonly double[] fractions;
    private readonly Sampler point;
    private readonly Sampler pace;
    private readonly Position[] positions;
    private readonly Matrix points;
    private readonly double[] taus;
    private readonly double[] blurs;

    /// <summary>How far back in τ the point lies, if that is constant.</summary>
    private readonly double? constantLag;

    private Echo echo = new(new(-1, 0), NoRun, 0, 0);

    public Lookback(MovingPoint moving, TermSetting setting, Trail trail)
    {
        this.trail = trail;
        frame = setting.Frame;
        fractions = setting.Grid.Fractions;
        point = new(setting.Problem.Graph, [moving.X]);
        pace = new(setting.Problem.Graph, [moving.Pace]);
        positions = new Position[fractions.Length];
        points = new(1, fractions.Length);
        taus = new double[fractions.Length];
        blurs = new double[fractions.Length];
        Spots = new Spot[fractions.Length];
        Lags = new double[fractions.Length];
        constantLag = frame.Map.IsIdentity && Graph.AsLine(moving.X) is ({ Op: Op.X } leaf, 1) ? leaf.Value : null;
    }

    public Spot[] Spots { get; }

    /// <summary>τ at the moving point. It is negative before the origin, where only its sign has a meaning.</summary>
    public ReadOnlySpan<double> Taus => taus;

    /// <summary>What rounding leaves open of the last of those.</summary>
    public double Blur => blurs[^1];

    /// <summary>The usual error of a spot, where the blur is a bound.</summary>
    public double Rounding { get; private set; }

    /// <summary>How far back in τ each spot lies. Before the origin that is infinite.</summary>
    public double[] Lags { get; }

    /// <summary>
    /// Whether the spots were carried over along the tangent, and so owe nothing to the rounding of τ.
    /// </summary>
    public bool IsExact { get; private set; }

    /// <summary>For the element that the trail is trying.</summary>
    public void Locate(Element element)
    {
        var runStart = new Place(element.Segment, element.Shift);
        if (runStart != echo.Start)
        {
            echo = EchoAt(runStart);
        }

        Sample(element.Origin, element.Size);
        IsExact = true;
        double start = frame.Distance(element.Origin);
        for (int i = 0; i < Spots.Length; i++)
        {
            Spots[i] = SpotOf(i, element.Start + element.Size * fractions[i]);
            double lag = Math.Max(0, start + element.Size * fractions[i] - taus[i]);
            Lags[i] = Spots[i] == Spot.BeforeOrigin ? double.PositiveInfinity : lag;
        }

        Rounding = Blur / Roundings;
        if (!IsExact && constantLag is { } constant && TryMeasureFrom(element, constant))
        {
            Rounding = Floating.Epsilon * (constant + element.Size);
        }
    }

    /// <summary>
    /// Within a run, a constant lag is measured from element to element. τ would lose digits as the march goes on.
    /// </summary>
    private bool TryMeasureFrom(Element element, double lag)
    {
        bool hasMeasuredAll = true;
        for (int i = 0; i < Spots.Length; i++)
        {
            if (Spots[i] == Spot.BeforeOrigin)
            {
                return false;
            }

            var earlier = trail[Spots[i].Index];
            double distance = element.Start - earlier.Start - lag + element.Size * fractions[i];
            bool isInRun = (earlier.Segment, earlier.Shift) == (element.Segment, element.Shift);
            bool isInside = isInRun && distance > 0 && distance <= earlier.Size;
            Spots[i] = isInside ? Spots[i] with { Distance = distance } : Spots[i];
            hasMeasuredAll &= isInside;
        }

        return hasMeasuredAll;
    }

    private Spot SpotOf(int i, double offset)
    {
        // Where the solution jumps, a point that rounding leaves in doubt is on the side of the others.
        double middle = taus[taus.Length / 2];
        int run = trail.RunAt(taus[i] + (middle > taus[i] ? blurs[i] : -blurs[i]));

        if (echo.Run != NoRun && run <= echo.Run)
        {
            double carried = echo.Pace * offset;
            if (Math.Abs(trail.StartOf(echo.Run) + carried - taus[i]) <= blurs[i] + echo.Blur)
            {
                return trail.SpotAt(echo.Run, carried);
            }
        }

        IsExact = false;
        bool isBeforeOrigin = middle < 0 && taus[i] <= blurs[i];
        return isBeforeOrigin ? Spot.BeforeOrigin : trail.SpotAt(run, taus[i] - trail.StartOf(run));
    }

    private Echo EchoAt(Place start)
    {
        Sample(start, size: 0);
        double speed = pace.Sample(positions.AsSpan(0, 1))[0, 0];
        double blur = blurs[0] + 2 * speed * frame.Segments[start.Segment].From.Blur;
        int run = trail.RunAt(Math.BitIncrement(taus[0] + blur));

        bool isReturn = speed > 0 && double.IsFinite(speed) && Math.Abs(taus[0] - trail.StartOf(run)) <= blur;
        return new(start, isReturn ? run : NoRun, speed, blur);
    }

    private void Sample(Place start, double size)
    {
        var map = frame.Map;
        frame.Locate(start, size, fractions, positions, needsX: true);
        point.Sample(positions, points);
        for (int i = 0; i < taus.Length; i++)
        {
            double x = points[0, i];
            taus[i] = x - map.A.X;
            blurs[i] = Roundings * Floating.Epsilon * Math.Max(Math.Abs(x), Math.Abs(positions[i].X));
            blurs[i] += positions[i].XError;
        }

        if (!map.IsIdentity)
        {
            ThroughPsi(map);
        }

        for (int i = 0; i < taus.Length; i++)
        {
            blurs[i] += Roundings * Floating.Epsilon * Math.Abs(taus[i]) / 2;
        }
    }

    /// <summary>Takes the points and their blurs from x to τ. ψ need have no value outside the domain.</summary>
    private void ThroughPsi(PsiMap map)
    {
        int count = taus.Length;
        Span<double> x = stackalloc double[2 * count];
        for (int i = 0; i < count; i++)
        {
            x[i] = Math.Clamp(points[0, i], map.A.X, map.B.X);
            x[count + i] = x[i] + blurs[i] <= map.B.X ? x[i] + blurs[i] : x[i] - blurs[i];
        }

        double[] rises = map.Rises(map.A, x);
        for (int i = 0; i < count; i++)
        {
            double blur = Math.Abs(rises[count + i] - rises[i]);
            taus[i] = taus[i] < 0 ? taus[i] / blurs[i] * Math.Max(blur, Floating.Epsilon * blurs[i]) : rises[i];
            blurs[i] = blur;
        }
    }

    /// <summary>The run whose start comes back at a run's <paramref name="Start"/>, if one does.</summary>
    private readonly record struct Echo(Place Start, int Run, double Pace, double Blur);
}
