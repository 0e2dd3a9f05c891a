using PsiFde.Engine.Language;
using PsiFde.Engine.Problems;

namespace PsiFde.Engine.Methods.MultiDomain;

/// <summary>What the methods that seek u as start terms + I^μ φ can solve.</summary>
internal static class Reach
{
    /// <summary>Why a problem is outside their reach, or null if it is inside.</summary>
    public static string? Obstacle(Problem problem)
    {
        if (problem.Side == Side.None)
        {
            return "left and right operators together";
        }

        if (problem.HasVaryingOrder)
        {
            return "a variable order";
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

        bool IsAboveEquation(Term term) => term.Operator.Order > problem.Unknowns[term.Unknown].Order;
        bool needsHigherDerivative = problem.EquationTerms.Concat(problem.ConditionTerms).Any(IsAboveEquation);
        return needsHigherDerivative ? "a value of a derivative above the order of the equation" : null;
    }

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
}
