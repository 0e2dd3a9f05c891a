using System.Numerics;
using PsiFde.Engine.Language;
using PsiFde.Engine.Methods.Newton;
using PsiFde.Engine.Problems;

namespace PsiFde.Engine.Methods.Marching;

/// <summary>
/// Finds modes that grow faster than an element resolves. Collocation would damp them, in both passes and in the probe
/// alike, and a solution that leaves an equilibrium from 1e-20 away would be reported as staying there. They are the
/// zeros of the <see cref="Symbol"/> with Re s &gt; 0 and |s| beyond the element's reach, counted by the argument
/// principle.
/// </summary>
internal sealed class GrowingModes(Problem problem, Residuals equations, Past past, int points)
{
    /// <summary>The contour's angle: just short of the imaginary axis, on which an undamped oscillation lies.</summary>
    private const double Angle = Math.PI / 2 - 1e-3;

    /// <summary>
    /// An element of p points follows a mode to near rounding while |s| · size is below this times p.
    /// </summary>
    private const double ReachPerPoint = 0.5;

    /// <summary>e⁶⁰⁰ and its inverse are still doubles.</summary>
    private const double WidestExponent = 600;

    /// <summary>The contour is closed once log det M is this near its limit for large s.</summary>
    private const double NearLimit = 0.05;

    /// <summary>A step along the contour is halved while log det M changes by more than this.</summary>
    private const double LargestChange = 1.2;

    private const int MostHalvings = 30;

    /// <summary>Far from the zeros det M changes slowly, so the steps along the ray grow by this factor.</summary>
    private const double StepGrowth = 1.2;

    /// <summary>
    /// A point inside an element is tested if one of its slopes differs by this share from the last tested.
    /// </summary>
    private const double NewSlopeShare = 0.2;

    /// <summary>A constant delay differs by about this share from point to point, through rounding.</summary>
    private const double SameLag = 1e-9;

    /// <summary>A point is also tested if a variable order differs by this from the last tested.</summary>
    private const double NewOrder = 0.02;

    private readonly Symbol symbol = new(equations, problem);
    private readonly double[] slopes = new double[equations.Slopes.Length];

    /// <summary>For each term at a moving point, how far back it looks from each point.</summary>
    private readonly double[]?[] lags = Array.ConvertAll(equations.Terms, past.LagsOf);

    private readonly double[] clearedLags = new double[equations.Terms.Length];

    /// <summary>The equations' terms if one has a variable order, and otherwise none.</summary>
    private readonly ElementTerm[] varying = Array.Exists(equations.Terms, term => term.Operator.Varying is not null)
        ? Array.ConvertAll(equations.Terms, past.Of)
        : [];

    private Operator[] clearedOperators = [];

    /// <summary>The last slopes that were found to have no such mode, and from which log |s| on.</summary>
    private readonly double[] clearedSlopes = new double[equations.Slopes.Length];

    private double clearedFrom = double.PositiveInfinity;

    /// <summary>For the element on which the equations were last evaluated.</summary>
    public bool AreDampedBy(double size)
    {
        double near = Math.Log(ReachPerPoint * points / size);
        double far = Math.Min(near + WidestExponent, WidestExponent / symbol.HighestOrder);
        if (symbol.HighestOrder == 0 || !(far > near))
        {
            return false;
        }

        for (int point = points - 1; point >= 0; point--)
        {
            ReadSlopes(point);
            double allowedChange = point == points - 1 ? 0 : NewSlopeShare;
            if (
                near >= clearedFrom
                && AreNear(slopes, clearedSlopes, allowedChange)
                && AreNear(symbol.Lags, clearedLags, Math.Max(allowedChange, SameLag))
                && OrdersAreNearCleared(point)
            )
            {
                continue;
            }

            Operator[] operators = OperatorsAt(point);
            if (operators.Length > 0)
            {
                symbol.Freeze(operators);
            }

            if (!symbol.IsDominatedByPhi(slopes, near) && HasZero(near, far))
            {
                return true;
            }

            slopes.CopyTo(clearedSlopes, 0);
            symbol.Lags.CopyTo(clearedLags, 0);
            clearedOperators = operators;
            clearedFrom = near;
        }

        return false;
    }

    /// <summary>The difference of two logarithms, with its angle between −π and π.</summary>
    private static Complex Change(Complex from, Complex to) =>
        new(to.Real - from.Real, Math.IEEERemainder(to.Imaginary - from.Imaginary, 2 * Math.PI));

    private Operator[] OperatorsAt(int point) =>
        varying.Length == 0 ? [] : [.. varying.Select(term => term.OperatorAt(point))];

    private bool OrdersAreNearCleared(int point)
    {
        for (int t = 0; t < varying.Length; t++)
        {
            if (Math.Abs(varying[t].OperatorAt(point).Order - clearedOperators[t].Order) > NewOrder)
            {
                return false;
            }
        }

        return true;
    }

    private void ReadSlopes(int point)
    {
        for (int k = 0; k < slopes.Length; k++)
        {
            double slope = equations.Slope(k)[point];
            slopes[k] = double.IsFinite(slope) ? slope : 0;
        }

        for (int t = 0; t < lags.Length; t++)
        {
            symbol.Lags[t] = lags[t]?[point] ?? 0;
        }
    }

    private static bool AreNear(double[] values, double[] cleared, double share)
    {
        for (int k = 0; k < values.Length; k++)
        {
            if (Math.Abs(values[k] - cleared[k]) > share * Math.Min(Math.Abs(cleared[k]), double.MaxValue / 2))
            {
                return false;
            }
        }

        return true;
    }

    /// <summary>
    /// The contour is a rectangle in log s. By symmetry its upper half is enough, which is walked clockwise.
    /// </summary>
    private bool HasZero(double near, double far)
    {
        var limit = At(far);
        var here = At(near);
        double turn = 0;
        void WalkTo(double logRadius, double angle)
        {
            var next = At(new(logRadius, angle));
            turn += Turn(here, next, MostHalvings);
            here = next;
        }

        int steps = symbol.Size + 1;
        for (int k = 1; k <= steps; k++)
        {
            WalkTo(near, Angle * k / steps);
        }

        double step = 1 / Math.Max(1, symbol.HighestOrder * symbol.Size);
        while (here.LogS.Real < far && !(Change(limit.LogDeterminant, here.LogDeterminant).Magnitude < NearLimit))
        {
            WalkTo(Math.Min(far, here.LogS.Real + step), Angle);
            step *= StepGrowth;
        }

        for (int k = steps - 1; k >= 0; k--)
        {
            WalkTo(here.LogS.Real, Angle * k / steps);
        }

        // A real zero turns det M by −π on this half, and a pair by −2π.
        return turn < -Math.PI / 2;
    }

    private double Turn(Sample from, Sample to, int halvingsLeft)
    {
        var change = Change(from.LogDeterminant, to.LogDeterminant);
        if (!Complex.IsFinite(change))
        {
            return 0;
        }

        if (change.Magnitude <= LargestChange || halvingsLeft == 0)
        {
            return change.Imaginary;
        }

        problem.Budget.Check();
        var middle = At((from.LogS + to.LogS) / 2);
        return Turn(from, middle, halvingsLeft - 1) + Turn(middle, to, halvingsLeft - 1);
    }

    private Sample At(Complex logS) => new(logS, symbol.LogDeterminant(slopes, logS));

    private readonly record struct Sample(Complex LogS, Complex LogDeterminant);
}
