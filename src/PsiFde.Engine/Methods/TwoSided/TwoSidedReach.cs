using PsiFde.Engine.Language;
using PsiFde.Engine.Problems;

namespace PsiFde.Engine.Methods.TwoSided;

/// <summary>What the mesh that is graded toward both ends can solve.</summary>
internal static class TwoSidedReach
{
    /// <summary>Above this order, the rounding of a fractional derivative grows as the cells shrink.</summary>
    private const double HighestFractionalOrder = 2;

    /// <summary>Whether the operators on unknowns, those in outputs too, remember from both ends.</summary>
    public static bool IsTwoSided(Problem problem) =>
        problem.Side == Side.None
        || Array.Exists(problem.OutputTerms, term =>
            term.Operator.Side != Side.None && term.Operator.Side != problem.Side
        );

    /// <summary>No other method has riesz.</summary>
    public static bool HasRiesz(Problem problem) => TermsOf(problem).Any(term => term.Operator.Side == Side.Both);

    /// <summary>Why a two-sided problem is outside its reach, or null if it is inside.</summary>
    public static string? Obstacle(Problem problem)
    {
        if (!TermsOf(problem).All(IsPlain))
        {
            return "a variable order, a delay, hilfer, or a kernel other than the power law";
        }

        if (TermsOf(problem).Any(term => term.Operator is { Side: not Side.None, Order: > HighestFractionalOrder }))
        {
            return $"a fractional order above {HighestFractionalOrder}";
        }

        bool IsAtOwnEnd(Term term) =>
            (term.At == problem.Map.A.X && term.Operator.Side is Side.Left or Side.Both)
            || (term.At == problem.Map.B.X && term.Operator.Side is Side.Right or Side.Both);
        if (problem.EquationTerms.Concat(problem.ConditionTerms).Any(IsAtOwnEnd))
        {
            return "the value of a fractional operator at its own end";
        }

        return Joining.Of(problem) is null ? "conditions that leave an end free or unbounded" : null;
    }

    private static IEnumerable<Term> TermsOf(Problem problem) =>
        problem.EquationTerms.Concat(problem.ConditionTerms).Concat(problem.OutputTerms);

    /// <summary>
    /// Whether a side, an order, the type rl or caputo, and a fixed point are all that there is to it.
    /// </summary>
    private static bool IsPlain(Term term)
    {
        var op = term.Operator;
        return op.Type is 0 or 1 && term == new Term(term.Unknown, new(op.Side, op.Order, op.Type), term.At);
    }
}
