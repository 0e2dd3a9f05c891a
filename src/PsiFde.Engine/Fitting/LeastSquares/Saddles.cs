using PsiFde.Engine.Numerics;

namespace PsiFde.Engine.Fitting.LeastSquares;

/// <summary>
/// Slopes vanish on a saddle and on a plateau as they do at a minimum. A search stays on one where it has no slope to
/// follow: two terms that start alike, a square that starts at 0, or a rate so high that its term has died out. So each
/// flat direction is tried with steps of a finite size.
/// </summary>
internal static class Saddles
{
    /// <summary>A fall by this share of the variance is a tenth of a standard error.</summary>
    public const double LeastFall = 0.01;

    /// <summary>An offset below this share of the noise comes of symmetry, and not of a search.</summary>
    private const double ExactlyLevel = 1e-8;

    /// <summary>A straight step leaves a curved valley, so from one of this share the floor is sought again.</summary>
    private const double ValleyShare = 0.5;

    private const int ValleyIterations = 8;

    /// <summary>Steps as shares of a value. Toward 0, the last ones divide it by 10, 100 and 1000.</summary>
    private static readonly double[] Shares = [0.01, 0.1, ValleyShare, 0.9, 0.99, 0.999];

    /// <summary>Values at which the sum of squares is clearly lower, if any are found.</summary>
    public static double[]? WayDown(IResiduals model, Box box, Linearisation linear, double noise)
    {
        double[] values = linear.Trial.Values;
        double toBeat = linear.Trial.SumOfSquares - LeastFall * noise * noise;

        // Where the start itself is level, it may be a summit.
        bool isExactlyLevel = linear.Offset([.. Enumerable.Range(0, values.Length)]) <= ExactlyLevel * noise;
        var moves = linear
            .Directions.Where(each => each.IsFlat || isExactlyLevel)
            .Select(each => RelativeMove(linear, each));
        foreach (double[] move in moves)
        {
            foreach (double share in Shares.SelectMany(share => new[] { share, -share }))
            {
                var trial = model.At([.. values.Select((value, j) => box.Clamp(j, value + share * move[j]))]);
                if (trial is not null && Math.Abs(share) == ValleyShare)
                {
                    trial = Descent.Floor(model, box, trial, ValleyIterations);
                }

                if (trial?.SumOfSquares < toBeat)
                {
                    return trial.Values;
                }
            }
        }

        return null;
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
