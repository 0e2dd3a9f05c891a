using System.Numerics.Tensors;
using PsiFde.Engine.Numerics;

namespace PsiFde.Engine.Fitting.LeastSquares;

/// <summary>How a descent stands.</summary>
internal enum Standing
{
    Moving,

    /// <summary>No direction leads downhill by more than the goal.</summary>
    Minimum,

    /// <summary>The slopes lead downhill, but no step does.</summary>
    Stalled,

    /// <summary>A bound that the model sets on several parameters together is in the way.</summary>
    Blocked,

    /// <summary>The slopes are level only because a value has gone too far for its own to show.</summary>
    RunOff,

    OutOfIterations,
}

/// <summary>How closely a descent seeks a minimum.</summary>
/// <param name="Goal">The distance from it at which to stop, in standard errors.</param>
/// <param name="NoisyFrom">The distance within which a failed step is put down to the errors of the solves.</param>
/// <param name="IsFinal">Whether slopes are of the second order, and a point must prove to be no saddle.</param>
internal sealed record Care(double Goal, double NoisyFrom, bool IsFinal)
{
    /// <summary>One more step from its goal usually meets the final one.</summary>
    public static Care Search { get; } = new(Goal: 4e-3, NoisyFrom: 0.1, IsFinal: false);

    public static Care Final { get; } = new(Goal: 1e-3, NoisyFrom: 5e-3, IsFinal: true);
}

/// <summary>Goes downhill from one start by Levenberg–Marquardt steps, an iteration at a time.</summary>
internal sealed class Descent(IResiduals model, Box bounds, ITrial start, Care care, Curvature curvature)
{
    /// <summary>The longest of NIST's certified regressions takes about a thousand from its far start.</summary>
    private const int MostIterations = 2000;

    /// <summary>A step is taken if it gains this share of what was predicted, as in MINPACK.</summary>
    private const double LeastGainRatio = 1e-4;

    /// <summary>Each shrinks the region fourfold, so after these nothing is left of it.</summary>
    private const int MostRejections = 30;

    /// <summary>A share of the residuals or of the signal that is mere rounding.</summary>
    private const double Rounding = 4 * Floating.Epsilon;

    private readonly Walls walls = new(model);
    private readonly Box given = bounds;
    private TrustRegion region = new(start.Values.Length, curvature);
    private int iterations;
    private double lastOffset;

    /// <summary>The slopes before the last step.</summary>
    private Linearisation? earlier;

    public Descent(IResiduals model, Box bounds, ITrial start, Care care)
        : this(model, bounds, start, care, new(start.Values.Length)) { }

    /// <summary>What it has learnt of the curvature, for a descent that takes over from it.</summary>
    public Curvature Curvature => curvature;

    /// <summary>The best trial so far.</summary>
    public ITrial Point { get; private set; } = start;

    /// <summary>The slopes at the point, if they have been taken.</summary>
    public Linearisation? Linear { get; private set; }

    /// <summary>The bounds, with any walls that the last iteration met.</summary>
    public Box Box { get; private set; } = bounds;

    public Standing Standing { get; private set; }

    /// <summary>The norm of the part of the residuals that a Gauss–Newton step would remove.</summary>
    public double Offset { get; private set; } = double.PositiveInfinity;

    /// <summary>The standard deviation of one residual. A known one that overstates the scatter is not used.</summary>
    public double Noise
    {
        get
        {
            double scatter = Math.Sqrt(Point.SumOfSquares / Math.Max(1, model.Count - Point.Values.Length));
            return model.HasKnownNoise ? Math.Min(1, scatter) : scatter;
        }
    }

    /// <summary>Whether the descent has ended within the errors of the solves of a minimum.</summary>
    public bool IsAtMinimum =>
        Standing == Standing.Minimum || (Standing == Standing.Stalled && Offset <= care.NoisyFrom * Noise);

    /// <summary>Whether it has ended at a minimum that no bound holds, and that has no flat direction.</summary>
    public bool IsAtIsolatedMinimum =>
        IsAtMinimum
        && Box.Free(Point.Values, Linear!.Gradient).Length == Point.Values.Length
        && !Array.Exists(Linear.Directions, direction => direction.IsFlat);

    /// <summary>The lowest point that a short search finds.</summary>
    public static ITrial Floor(IResiduals model, Box box, ITrial start, int mostIterations)
    {
        var descent = new Descent(model, box, start, Care.Search);
        for (int i = 0; i < mostIterations && descent.Standing == Standing.Moving; i++)
        {
            descent.Iterate();
        }

        return descent.Point;
    }

    /// <summary>Where one more step would lead, untried.</summary>
    public double[] NextValues() => Linear is null ? Point.Values : region.Target(Linear, Box);

    /// <summary>Takes the slopes, and then one step or none.</summary>
    public void Iterate()
    {
        Box = given;
        lastOffset = Offset;
        Offset = double.PositiveInfinity;
        Linear = Linearisation.At(model, given, Point, care.IsFinal);
        if (Linear is null)
        {
            Standing = Standing.Stalled;
            return;
        }

        if (earlier is not null)
        {
            curvature.Learn(earlier, Linear);
        }

        earlier = Linear;
        region.Rescale(Linear);
        Standing = ++iterations > MostIterations ? Standing.OutOfIterations : Step(Linear);
        if (care.IsFinal && IsAtMinimum)
        {
            LookFurther(Linear);
        }
    }

    /// <summary>Level slopes do not prove a minimum, so steps of a finite size are tried.</summary>
    private void LookFurther(Linearisation linear)
    {
        if (Restarts(Saddles.WayDown(model.Rough, Box, linear, Noise)))
        {
            return;
        }

        var (wayDown, slopes) = new Valleys(model.Rough, Box, linear, Noise).Explore();
        if (!Restarts(wayDown) && slopes && Math.Sqrt(Point.SumOfSquares) > Rounding * model.Signal)
        {
            Standing = Standing.RunOff;
        }
    }

    /// <summary>Starts afresh from some values, if they are lower.</summary>
    private bool Restarts(double[]? values)
    {
        if (values is null || model.At(values) is not { } lower || lower.SumOfSquares >= Point.SumOfSquares)
        {
            return false;
        }

        MoveTo(lower);
        region = new(lower.Values.Length, curvature);
        earlier = null;
        Standing = Standing.Moving;
        return true;
    }

    private Standing Step(Linearisation linear)
    {
        double[] values = Point.Values;
        for (int attempt = 0; attempt < MostRejections + values.Length; attempt++)
        {
            int[] free = Box.Free(values, linear.Gradient);
            Offset = linear.Offset(free);
            if (Offset <= Math.Max(care.Goal * Noise, Rounding * model.Signal) || IsOneStepFromFinalGoal())
            {
                return IsHeldBySlantedWall(linear, free) ? Standing.Blocked : Standing.Minimum;
            }

            double[] target = region.Target(linear, Box);
            if (!Vectors.AllFinite(target) || target.SequenceEqual(values))
            {
                break;
            }

            if (walls.PastMargin(values, target) is { } beyond && MeetsWall(beyond))
            {
                continue;
            }

            var trial = model.At(target);
            if (trial is null && MeetsWall(target))
            {
                continue;
            }

            if (Accepts(linear, target, trial))
            {
                MoveTo(trial!);
                return Standing.Moving;
            }

            if (Offset <= care.NoisyFrom * Noise)
            {
                break;
            }
        }

        return Standing.Stalled;
    }

    /// <summary>Whether a search that is close, and closing at this rate, can leave its next step untried.</summary>
    private bool IsOneStepFromFinalGoal() =>
        !care.IsFinal
        && double.IsFinite(lastOffset)
        && Offset <= care.NoisyFrom * Noise
        && Offset * (Offset / lastOffset) <= Care.Final.Goal * Noise;

    /// <summary>Compares a trial with what was predicted of it, and resizes the region.</summary>
    private bool Accepts(Linearisation linear, double[] target, ITrial? trial)
    {
        double[] step = new double[target.Length];
        TensorPrimitives.Subtract(target, Point.Values, step);
        double linearGain = linear.Gain(step);
        double predicted = linearGain - curvature.Loss(step);
        double gain = Point.SumOfSquares - (trial?.SumOfSquares ?? double.PositiveInfinity);
        double gainRatio = predicted > 0 ? gain / predicted : 0;
        curvature.Judge(step, gain, linearGain, Point.SumOfSquares);
        region.Resize(step, gainRatio);
        return gainRatio >= LeastGainRatio;
    }

    private bool MeetsWall(double[] target)
    {
        var before = Box;
        Box = model.Allows(target) ? Box : walls.Narrow(Box, Point.Values, target);
        return !ReferenceEquals(Box, before);
    }

    private bool IsHeldBySlantedWall(Linearisation linear, int[] free) =>
        Enumerable
            .Range(0, Point.Values.Length)
            .Except(free)
            .Intersect(given.Free(Point.Values, linear.Gradient))
            .Any(j => walls.IsSlanted(Point.Values, j, -Math.Sign(linear.Gradient[j])));

    private void MoveTo(ITrial trial)
    {
        Point = trial;
        Linear = null;
    }
}
