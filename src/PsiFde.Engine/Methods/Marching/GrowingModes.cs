using PsiFde.Engine.Language;
using PsiFde.Engine.Methods.Newton;
using PsiFde.Engine.Problems;

namespace PsiFde.Engine.Methods.Marching;

/// <summary>
/// Finds modes that grow faster than an element resolves. Collocation would damp them, in both passes and in the probe
/// alike, and a solution that leaves an equilibrium from 1e-20 away would be reported as staying there. They are the
/// zeros of the <see cref="Symbol"/> with Re s &gt; 0 and |s| beyond the element's reach.
/// </summary>
internal sealed class GrowingModes(Problem problem, Residuals equations, Past past, int points, double length)
{
    /// <summary>
    /// An element of p points follows a mode to near rounding while |s| · size is below this times p.
    /// </summary>
    private const double ReachPerPoint = 0.5;

    /// <summary>e⁶⁰⁰ and its inverse are still doubles.</summary>
    private const double WidestExponent = 600;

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

    private bool hasLookedAhead;

    private ContourWalk Contour => field ??= new(symbol, slopes, problem.Budget);

    /// <summary>Whether the symbol is the same at all points of all elements.</summary>
    private bool IsSteady =>
        equations.HasConstantSlopes && varying.Length == 0 && Array.TrueForAll(lags, lag => lag is null);

    /// <summary>For the element on which the equations were last evaluated.</summary>
    public bool AreDampedBy(double size)
    {
        double near = Reach(size);
        if (symbol.HighestOrder == 0 || !(Far(near) > near))
        {
            return false;
        }

        bool isSteady = IsSteady;
        if (isSteady && symbol.IsLarge && !hasLookedAhead)
        {
            LookAhead();
        }

        for (int point = points - 1; point >= (isSteady ? points - 1 : 0); point--)
        {
            ReadSlopes(point);
            double allowedChange = point == points - 1 ? 0 : NewSlopeShare;
            if (
                near >= clearedFrom
                && SlopesAreNearCleared(allowedChange, near)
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

            if (HasModeBeyond(near))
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

    /// <summary>The log |s| up to which an element of this size follows a mode.</summary>
    private double Reach(double size) => Math.Log(ReachPerPoint * points / size);

    private double Far(double near) => Math.Min(near + WidestExponent, WidestExponent / symbol.HighestOrder);

    private bool HasModeBeyond(double near) =>
        !symbol.IsDominatedByPhi(slopes, near) && Contour.HasZero(near, Far(near));

    /// <summary>If even an element of the whole domain would damp no mode, one test serves the march.</summary>
    private void LookAhead()
    {
        hasLookedAhead = true;
        ReadSlopes(points - 1);
        if (!HasModeBeyond(Reach(length)))
        {
            slopes.CopyTo(clearedSlopes, 0);
            clearedFrom = Reach(length);
        }
    }

    /// <summary>
    /// Among the slopes of a large system some always pass through 0, so there whole rows are compared.
    /// </summary>
    private bool SlopesAreNearCleared(double share, double near) =>
        AreNear(slopes, clearedSlopes, share)
        || (symbol.IsLarge && share > 0 && symbol.HasNearRows(slopes, clearedSlopes, share, near));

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
}
