using PsiFde.Engine.Fitting.LeastSquares;

namespace PsiFde.Engine.Fitting;

/// <summary>Says whether the end of a descent can be relied on, and what else to know about it.</summary>
internal sealed class FitWarnings(FittedParameters parameters, Misfit misfit, Descent descent)
{
    /// <summary>
    /// The bound on the solves' errors may move the minimum by this share of a standard error. The errors themselves
    /// are far below their bound.
    /// </summary>
    private const double MostShiftBySolves = 0.1;

    /// <summary>
    /// Solves that are good to this share of the signal are as good as any data, and exact data are matched.
    /// </summary>
    private const double NearlyExact = 1e-9;

    /// <summary>
    /// Two minima differ if a value does by a standard error, and by enough to move this share of the signal.
    /// </summary>
    private const double LeastDifference = 1e-4;

    private Misfit.Trial Point => (Misfit.Trial)descent.Point;

    public static bool SolvesAreTooRough(Misfit misfit, Descent descent) =>
        ((Misfit.Trial)descent.Point).Error > Math.Max(MostShiftBySolves * descent.Noise, NearlyExact * misfit.Signal);

    public Warning OutOfTime() =>
        Warning.Of(
            "time-limit",
            $"The limit FitSeconds, of {misfit.Budget.Limit} s, ended the fit, and these are the best values so far. "
                + $"Start again from them."
        );

    /// <summary>Why the point is not known to be a minimum, or null if it is.</summary>
    public Warning? Doubt()
    {
        if (SolvesAreTooRough(misfit, descent))
        {
            return Warning.Of(
                "sensitive",
                $"The errors of the solves are not small beside the scatter of the data, so they may have moved the "
                    + $"minimum. Tighten the problem's tolerance, or leave out the smallest observations."
            );
        }

        if (descent.Linear is { } linear && Array.TrueForAll(linear.Directions, direction => direction.IsFlat))
        {
            return NoMinimum($"no parameter has any effect on the residuals here. Start nearer to the data.");
        }

        // On exact data, all that is left of the residuals is the error of the solves.
        if (descent.IsAtMinimum || (descent.Standing == Standing.Stalled && descent.Offset <= Point.Error))
        {
            return null;
        }

        return descent.Standing switch
        {
            Standing.Blocked => NoMinimum(
                $"the problem limits several parameters together, and the search ran into that limit. "
                    + $"Make what is limited, such as a sum of orders, a parameter of its own."
            ),
            Standing.RunOff => NoMinimum(
                $"a value has run off to where the data no longer feel it, and the sum of squares is not level on the "
                    + $"way back. Try another start, set bounds, or drop the term that has no effect."
            ),
            Standing.OutOfIterations => NoMinimum(
                $"the search was still moving after its last iteration. Start again from these values, or set bounds."
            ),
            _ => NoMinimum(
                $"no step lowers the sum of squares as its slopes promise. A value may be running off to infinity, "
                    + $"or the model may have a kink here or no solution nearby. Try another start, or set bounds."
            ),
        };
    }

    public IEnumerable<Warning> Unidentifiable(Uncertainty uncertainty)
    {
        string[] names = Array.ConvertAll(uncertainty.Unidentifiable, j => parameters.Names[j]);
        if (names.Length > 0 && !descent.IsAtMinimum && Doubt() is not null)
        {
            // Away from a minimum, a flat direction says nothing about the data.
            yield return Warning.Of(
                "unidentifiable",
                $"Where the search ended, the slopes give no standard error for {string.Join(", ", names)}. "
                    + $"From another start they may."
            );
        }
        else if (names.Length == 1)
        {
            yield return Warning.Of(
                "unidentifiable",
                $"The data do not fix {names[0]}: near this value it has no effect of its own. "
                    + $"Fix it, or start it elsewhere."
            );
        }
        else if (names.Length > 1)
        {
            yield return Warning.Of(
                "unidentifiable",
                $"The data cannot tell {string.Join(", ", names[..^1])} and {names[^1]} apart: "
                    + $"other values of them fit as well. Fix one, combine them, or observe more."
            );
        }
    }

    public IEnumerable<Warning> AtBounds()
    {
        foreach (var (j, value) in Point.Values.Index())
        {
            if (value == descent.Box.Min[j] || value == descent.Box.Max[j])
            {
                bool isGiven = value == parameters.Bounds.Min[j] || value == parameters.Bounds.Max[j];
                string bound = isGiven
                    ? "its bound"
                    : "a bound that the problem sets, as its conditions do for an order";
                yield return Warning.Of(
                    "at-bound",
                    $"{parameters.Names[j]} = {value} is on {bound}. The data may ask for a value beyond it, and the "
                        + $"standard errors and intervals take no account of the bound."
                );
            }
        }
    }

    /// <summary>Names the lowest of the other minima. </summary>
    public IEnumerable<Warning> SeveralMinima(IEnumerable<Minimum> minima, Uncertainty uncertainty)
    {
        bool Differs(double value, int j) =>
            Math.Abs(value - Point.Values[j])
            > Math.Max(uncertainty.StandardError(j), LeastDifference * misfit.Signal / descent.Linear!.Norms[j]);

        var other = minima.Where(minimum => minimum.Values.Where(Differs).Any()).MinBy(minimum => minimum.SumOfSquares);
        if (other is not null)
        {
            yield return Warning.Of(
                "several-minima",
                $"The starts led to several minima. This is the lowest, "
                    + $"with a sum of squares of {Point.SumOfSquares:G6}. "
                    + $"The next has {other.SumOfSquares:G6}, at {parameters.Describe(other.Values)}. "
                    + $"A lower one may have been missed: narrow the bounds to be surer."
            );
        }
    }

    private static Warning NoMinimum(Message reason) => Warning.Of("no-minimum", $"No minimum was reached: {reason}");
}
