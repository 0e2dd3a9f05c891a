using PsiFde.Engine.Numerics;

namespace PsiFde.Engine.Fitting.LeastSquares;

/// <summary>
/// Slopes vanish on a saddle and on a plateau as they do at a minimum. A search stays on one where it has no slope to
/// follow: two terms that start alike, a square that starts at 0, or a rate so high that its term has died out. So each
/// flat direction is tried with steps of a finite size.
/// </summary>
internal static class Saddles
{
    /// <summary>A fall by this share of the variance is a tenth of a standard error, and far above any noise.</summary>
    private const double LeastFall = 0.01;

    /// <summary>Where the data are exact, a fall must also stand out from the errors of the solves.</summary>
    private const double SolveError = 1e-8;

    /// <summary>Steps as shares of a value. Toward 0, the last ones divide it by 10, 100 and 1000.</summary>
    private static readonly double[] Shares = [0.01, 0.1, 0.5, 0.9, 0.99, 0.999];

    /// <summary>A trial that is clearly lower, if there is one.</summary>
    public static ITrial? WayDown(IResiduals model, Box box, Linearisation linear, double noise)
    {
        double fall = Math.Max(LeastFall * noise * noise, Math.Pow(SolveError * model.Signal, 2));
        double[] values = linear.Trial.Values;

        // Where no residual has any slope to speak of, the start itself may have been a summit.
        bool isExactlyLevel = linear.Offset([.. Enumerable.Range(0, values.Length)]) <= SolveError * noise;
        return linear
            .Directions.Where(direction => direction.IsFlat || isExactlyLevel)
            .Select(direction => RelativeMove(linear, direction))
            .SelectMany(move => Shares.SelectMany(share => new[] { share, -share }).Select(share => Along(move, share)))
            .Select(model.At)
            .FirstOrDefault(trial => trial?.SumOfSquares < linear.Trial.SumOfSquares - fall);

        double[] Along(double[] move, double share) =>
            [.. values.Select((value, j) => box.Clamp(j, value + share * move[j]))];
    }

    /// <summary>
    /// The direction in the parameters' own units, so long that it changes one of them by its own size.
    /// </summary>
    private static double[] RelativeMove(Linearisation linear, Direction direction)
    {
        double[] sizes = Array.ConvertAll(linear.Trial.Values, value => value == 0 ? 1 : Math.Abs(value));
        double[] move = [.. direction.Move.Select((part, j) => part / linear.ScaleOf(j))];
        double largest = Vectors.MaxAbs([.. move.Select((part, j) => part / sizes[j])]);
        return Array.ConvertAll(move, part => part / largest);
    }
}
