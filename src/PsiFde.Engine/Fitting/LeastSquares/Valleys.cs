namespace PsiFde.Engine.Fitting.LeastSquares;

/// <summary>
/// Tells a valley that is level from one that only seems so, because a value has run off to where its slope is lost.
/// Each flat direction is followed as a curve: one parameter is moved by decades, and the others find the floor again.
/// Where the data cannot tell parameters apart, the direction is flat all the way. Otherwise the slope comes back.
/// </summary>
/// <param name="model">The residuals, from solves that may be rough.</param>
/// <param name="box">The bounds.</param>
/// <param name="linear">The slopes at the point, of the second order.</param>
/// <param name="noise">The standard deviation of one residual.</param>
internal sealed class Valleys(IResiduals model, Box box, Linearisation linear, double noise)
{
    /// <summary>A smaller share of the signal may be the error of rough solves.</summary>
    private const double LeastRise = 1e-5;

    /// <summary>Enough for the others to make up for a stride, as a region doubles.</summary>
    private const int FloorIterations = 20;

    /// <summary>A search stops as soon as a valley seems flat, so its slope is no further than this.</summary>
    private static readonly double[] Strides = [10, 10, 100];

    /// <summary>But one step can throw a single parameter any distance.</summary>
    private static readonly double[] LoneStrides = [.. Strides, 1e3, 1e3, 1e3, 1e4, 1e4, 1e4];

    private readonly double toBeat = linear.Trial.SumOfSquares - Saddles.LeastFall * noise * noise;

    /// <summary>Values with a clearly lower sum if any are found, and whether some valley is not level.</summary>
    public (double[]? WayDown, bool Slopes) Explore()
    {
        bool slopes = false;
        foreach (int guide in linear.Directions.Where(each => each.IsFlat).Select(Guide).Distinct())
        {
            foreach (int power in new[] { -1, 1 })
            {
                var end = Follow(linear.Trial.Values, guide, power);
                if (end?.SumOfSquares >= toBeat && HasSlopeAgain(end))
                {
                    // The sum falls toward infinity, and may go on falling beyond it, as 1/K does.
                    slopes = true;
                    end = Follow(Box.With(linear.Trial.Values, guide, -linear.Trial.Values[guide]), guide, power);
                }

                if (end?.SumOfSquares < toBeat)
                {
                    return (end.Values, true);
                }
            }
        }

        return (null, slopes);
    }

    /// <summary>The parameter that has the largest part in a direction.</summary>
    private static int Guide(Direction direction) => direction.Move.Index().MaxBy(part => Math.Abs(part.Item)).Index;

    /// <summary>The first point of the floor that is not level, as the guide is divided or multiplied.</summary>
    private ITrial? Follow(double[] values, int guide, int power)
    {
        double highest =
            Math.Sqrt(linear.Trial.SumOfSquares + Saddles.LeastFall * noise * noise) + LeastRise * model.Signal;
        foreach (double stride in linear.Norms[guide] > 0 ? Strides : LoneStrides)
        {
            double moved = box.Clamp(guide, values[guide] * Math.Pow(stride, power));
            if (moved == values[guide] || model.At(Box.With(values, guide, moved)) is not { } trial)
            {
                return null;
            }

            var pinned = box.Narrowed(guide, moved, 1).Narrowed(guide, moved, -1);
            var floor = Descent.Floor(model, pinned, trial, FloorIterations);
            if (floor.SumOfSquares < toBeat || Math.Sqrt(floor.SumOfSquares) > highest)
            {
                return floor;
            }

            values = floor.Values;
        }

        return null;
    }

    private bool HasSlopeAgain(ITrial trial) =>
        Linearisation.At(model, box, trial, isSecondOrder: true) is { } there
        && there.Directions.Count(each => each.IsFlat) < linear.Directions.Count(each => each.IsFlat);
}
