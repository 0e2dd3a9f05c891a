namespace PsiFde.Engine.Fitting.LeastSquares;

/// <summary>
/// Finds the bounds that a model sets itself, such as the order past which it would need another condition. They are
/// found by asking the model when a step runs into one, so the parameter may be written into the order in any way.
/// </summary>
internal sealed class Walls(IResiduals model)
{
    /// <summary>The distance kept from a whole number that is not allowed itself, as the order 0 is not.</summary>
    private const double OpenMargin = 1e-4;

    /// <summary>A wall is found to this relative precision.</summary>
    private const double Precision = 1e-9;

    /// <summary>No order is higher, so no more whole numbers are worth trying.</summary>
    private const int MostWholeNumbers = 16;

    /// <summary>Enough to reach the precision from any step that a search takes.</summary>
    private const int MostHalvings = 100;

    /// <summary>The relative move of one parameter that shows whether another's wall depends on it.</summary>
    private const double Nudge = 1e-3;

    /// <summary>
    /// The box, less what lies beyond each wall that one parameter meets alone on the way to a target.
    /// </summary>
    public Box Narrow(Box box, double[] values, double[] target)
    {
        for (int j = 0; j < values.Length; j++)
        {
            int parameter = j;
            bool Allows(double value) => model.Allows(Box.With(values, parameter, value));
            if (target[j] != values[j] && !Allows(target[j]))
            {
                box = box.Narrowed(j, LastAllowed(Allows, values[j], target[j]), Math.Sign(target[j] - values[j]));
            }
        }

        return box;
    }

    /// <summary>
    /// A step may land between an open end and its margin, where the model still has a solution. If a target does, this
    /// gives values beyond that end, on the way to which the wall is found.
    /// </summary>
    public double[]? PastMargin(double[] values, double[] target)
    {
        for (int j = 0; j < values.Length; j++)
        {
            double whole = Math.Round(target[j]);
            double[] beyond = Box.With(values, j, whole + Math.Sign(whole - values[j]) * OpenMargin);
            bool enters = Math.Abs(target[j] - whole) < OpenMargin / 2 && Math.Abs(values[j] - whole) > OpenMargin / 2;
            if (enters && !model.Allows(Box.With(values, j, whole)) && !model.Allows(beyond))
            {
                return beyond;
            }
        }

        return null;
    }

    /// <summary>
    /// Whether the wall that holds a parameter gives way when another moves, as μ + ν ≤ 1 does. The way downhill may
    /// then lead along it.
    /// </summary>
    public bool IsSlanted(double[] values, int parameter, int direction)
    {
        double value = values[parameter];
        double[] beyond = Box.With(values, parameter, value + direction * 2 * OpenMargin * Math.Abs(value));
        bool GivesWay(int other, int sign) =>
            model.Allows(
                Box.With(beyond, other, values[other] + sign * Nudge * (Math.Abs(values[other]) + Math.Abs(value)))
            );

        var others = Enumerable.Range(0, values.Length).Where(other => other != parameter);
        return !model.Allows(beyond) && others.Any(other => GivesWay(other, 1) || GivesWay(other, -1));
    }

    private static double LastAllowed(Func<double, bool> allows, double inside, double outside)
    {
        if (AtWholeNumber(allows, inside, outside) is { } wall)
        {
            return wall;
        }

        double start = inside;
        for (int i = 0; i < MostHalvings && Math.Abs(outside - inside) > Precision * Math.Abs(inside); i++)
        {
            double middle = (inside + outside) / 2;
            (inside, outside) = allows(middle) ? (middle, outside) : (inside, middle);
        }

        // A value that an earlier search put on this wall is still on it.
        return Math.Abs(inside - start) <= 2 * Precision * Math.Abs(start) ? start : inside;
    }

    /// <summary>Most walls are whole orders, and a fit that ends on one should end on it exactly.</summary>
    private static double? AtWholeNumber(Func<double, bool> allows, double inside, double outside)
    {
        int direction = Math.Sign(outside - inside);
        double whole = direction > 0 ? Math.Ceiling(inside) : Math.Floor(inside);
        for (int i = 0; i < MostWholeNumbers && direction * (outside - whole) >= 0; i++, whole += direction)
        {
            if (!allows(whole))
            {
                bool isWall = allows(whole - direction * Precision) && Math.Abs(whole - inside) > OpenMargin / 2;
                return isWall ? whole - direction * OpenMargin : null;
            }

            if (!allows(whole + direction * Precision))
            {
                return whole;
            }
        }

        return null;
    }
}
