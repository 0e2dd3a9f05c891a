using PsiFde.Engine.Language;
using PsiFde.Engine.Problems;

namespace PsiFde.Engine.Methods.MultiDomain;

/// <summary>What the methods that seek u as start terms + I^μ φ can solve.</summary>
internal static class Reach
{
    /// <summary>No choice of points keeps a march stable on a first-kind equation of higher order than this.</summary>
    private const double HighestFirstKindOrder = 2;

    /// <summary>Why a problem is outside their reach, or null if it is inside.</summary>
    public static string? Obstacle(Problem problem)
    {
        if (problem.Side == Side.None)
        {
            return "left and right operators together";
        }

        if (Array.Exists(problem.Unknowns, unknown => StartsWithVaryingPower(unknown, problem.Side)))
        {
            return "an rl or hilfer derivative of variable order as the highest, and a start that is not 0";
        }

        if (
            problem.Impulses.Length > 0
            && Array.Exists(problem.EquationTerms, term => IsHighestAndVarying(problem, term))
        )
        {
            return "a highest derivative of variable order";
        }

        if (
            Array.Exists(problem.OutputTerms, term =>
                term.Operator.Side != Side.None && term.Operator.Side != problem.Side
            )
        )
        {
            return "an output with an operator of the other side";
        }

        if (Array.Exists(problem.EquationTerms, term => IsUndefinedOnStartTerms(problem, term)))
        {
            return "a Caputo or Hilfer derivative of an unknown that is less smooth at its start than that "
                + "derivative needs";
        }

        if (problem.HasUnknownOnlyUnderIntegrals(aboveOrder: HighestFirstKindOrder))
        {
            return $"an unknown that stands only under integrals of an order above {HighestFirstKindOrder}";
        }

        bool IsAboveEquation(Term term) => term.Operator.Order > problem.Unknowns[term.Unknown].Order;
        bool needsHigherDerivative = problem.EquationTerms.Concat(problem.ConditionTerms).Any(IsAboveEquation);
        return needsHigherDerivative ? "a value of a derivative above the order of the equation" : null;
    }

    /// <summary>The same for the methods that seek u as τ^μ times one polynomial, which need one μ.</summary>
    public static string? ObstacleToOnePower(Problem problem) =>
        problem.EquationTerms.Concat(problem.ConditionTerms).Any(term => term.Operator.Varying is not null)
            ? "a variable order"
            : Obstacle(problem);

    /// <summary>
    /// The start terms are those of the greatest order, and only Caputo's are the same at every order.
    /// </summary>
    private static bool StartsWithVaryingPower(Unknown unknown, Side origin) =>
        unknown.HighestDerivative is { Varying: not null, IsCaputo: false } && unknown.StartPowers(origin).Length > 0;

    /// <summary>An impulse in such a term is no mass in φ, but something that cannot be integrated.</summary>
    private static bool IsHighestAndVarying(Problem problem, Term term) =>
        term.Operator.Varying is not null && term.Operator.Order == problem.Unknowns[term.Unknown].Order;

    /// <summary>
    /// Such a derivative diverges on a power below the highest that it sends to zero, unless it is one of those.
    /// </summary>
    private static bool IsUndefinedOnStartTerms(Problem problem, Term term)
    {
        var op = term.Operator;
        if (op.Type == 0 || op.Side == Side.None)
        {
            return false;
        }

        double highestNullPower = op.NullPower(op.Conditions - 1);
        double[] powers = problem.Unknowns[term.Unknown].StartPowers(problem.Side);
        return Array.Exists(powers, power => power < highestNullPower && op.FactorOnPower(power) != 0);
    }

    /// <summary>
    /// Throws if a problem has impulses, events, delays or a kernel that the chosen method would drop.
    /// </summary>
    public static void RequireForJumps(Problem problem, string method)
    {
        RequireForKernels(problem, method);
        if (problem.Events.Length == 0 && problem.Impulses.Length == 0 && problem.DelayedTerms.Length == 0)
        {
            return;
        }

        string what = problem switch
        {
            { DelayedTerms.Length: > 0 } => "delays",
            { Events.Length: > 0 } => "events",
            _ => "impulses",
        };
        string? obstacle = Obstacle(problem) ?? ObstacleToDelays(problem) ?? ObstacleToEvents(problem);
        if (obstacle is not null)
        {
            throw new NoAnswerException(
                NoAnswerException.Unsupported,
                $"A problem with both {what} and {obstacle} is unsupported. Leave one of the two out."
            );
        }

        if (method != MethodChoice.MultiDomain)
        {
            throw new NoAnswerException(
                NoAnswerException.Unsupported,
                $"{method} cannot solve a problem with {what}. Leave the method out."
            );
        }
    }

    /// <summary>The other methods rest on the power law's closed forms, and so does an unknown's I^μ.</summary>
    private static void RequireForKernels(Problem problem, string method)
    {
        Term[] terms =
        [
            .. problem.EquationTerms,
            .. problem.ConditionTerms,
            .. problem.OutputTerms,
            .. problem.EventTerms,
        ];
        Term[] tempered = Array.FindAll(terms, term => !term.Operator.IsPowerLaw);
        if (tempered.Length == 0)
        {
            return;
        }

        string? obstacle =
            problem.Side == Side.None ? "left and right operators together"
            : Array.Exists(tempered, term => problem.Unknowns[term.Unknown].Order > 0)
                ? "a derivative of what it integrates"
            : Obstacle(problem);
        if (obstacle is not null)
        {
            throw new NoAnswerException(
                NoAnswerException.Unsupported,
                $"A problem with both a tempered operator and {obstacle} is unsupported. Leave one of the two out."
            );
        }

        if (method != MethodChoice.MultiDomain)
        {
            throw new NoAnswerException(
                NoAnswerException.Unsupported,
                $"{method} cannot apply a tempered operator to an unknown. Leave the method out."
            );
        }
    }

    private static string? ObstacleToDelays(Problem problem)
    {
        if (problem.DelayedTerms.Length == 0)
        {
            return null;
        }

        if (!problem.IsInitialValue || problem.Side != Side.Left)
        {
            return "a right-sided operator or a value at a fixed point other than a";
        }

        // The mass of an impulse would come back as an impulse.
        bool IsNeutral(Term term) => term.Operator.Order >= problem.Unknowns[term.Unknown].Order;
        return problem.Impulses.Length > 0 && problem.DelayedTerms.Any(IsNeutral)
            ? "impulses, where a highest derivative or an unknown with no derivative is delayed,"
            : null;
    }

    private static string? ObstacleToEvents(Problem problem)
    {
        if (problem.Events.Length == 0)
        {
            return null;
        }

        if (!problem.IsInitialValue)
        {
            return "conditions or values away from the start";
        }

        bool IsAtHand(Term term) =>
            term.At is null
            && (term.Operator.Side == Side.None || term.Operator.Side == problem.Side)
            && term.Operator.Order <= problem.Unknowns[term.Unknown].Order;
        if (!Array.TrueForAll(problem.EventTerms, IsAtHand))
        {
            return "a value in them that is at a fixed point, of the other side, "
                + "or above the order of its equation";
        }

        var resets = problem.Events.SelectMany(each => each.Resets).Select(reset => reset.Term);
        bool MakesTooSingular(Term reset, Term term) =>
            term.Unknown == reset.Unknown
            && !term.Operator.Annihilates(reset.Operator.Order)
            && term.Operator.Order >= reset.Operator.Order + 1;

        Term[] terms = [.. problem.EquationTerms, .. problem.OutputTerms, .. problem.EventTerms];
        bool isTooSingular = resets.Any(reset => Array.Exists(terms, term => MakesTooSingular(reset, term)));
        return isTooSingular ? "an rl or hilfer derivative, above order 1, of what they reset" : null;
    }
}
