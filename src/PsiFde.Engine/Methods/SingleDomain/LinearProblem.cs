using PsiFde.Engine.Language;
using PsiFde.Engine.Methods.MultiDomain;
using PsiFde.Engine.Methods.Newton;
using PsiFde.Engine.Numerics;
using PsiFde.Engine.Problems;

namespace PsiFde.Engine.Methods.SingleDomain;

/// <summary>What the Galerkin schemes are for: lead · D^μ u + mass · u + load(x) = 0, with linear conditions.</summary>
internal sealed record LinearProblem(double Lead, double Mass, Node Load)
{
    /// <summary>The problem must have passed <see cref="Require"/>.</summary>
    public static LinearProblem Of(Problem problem)
    {
        var graph = problem.Graph;
        return new(
            SlopeBy(problem, problem.Unknowns[0].HighestDerivative).Value,
            SlopeBy(problem, Operator.Identity).Value,
            graph.Substitute(problem.Equations[0].Node, leaf => leaf.Op == Op.Term ? graph.Zero : leaf)
        );
    }

    /// <summary>Throws, naming a method that fits, if the problem is not of this form.</summary>
    public static void Require(Problem problem, CompiledRelations relations, string method, bool takesBoundaryValues)
    {
        string? obstacle = ObstacleInEquation(problem, relations) ?? ObstacleInConditions(problem, takesBoundaryValues);
        if (obstacle is not null)
        {
            throw new NoAnswerException(
                NoAnswerException.Unsupported,
                $"{method} cannot solve a problem with {obstacle}. Use the method collocation, or auto."
            );
        }
    }

    private static Node SlopeBy(Problem problem, Operator op) =>
        problem.Graph.Partial(problem.Equations[0].Node, problem.Graph.Of(new Term(0, op)));

    private static string? ObstacleInEquation(Problem problem, CompiledRelations relations)
    {
        if (problem.Unknowns.Length > 1)
        {
            return "several unknowns, or an integral of an expression in one";
        }

        if (!relations.Equations.IsLinear || !relations.Conditions.IsLinear)
        {
            return "a nonlinear term";
        }

        if (Reach.ObstacleToOnePower(problem) is { } obstacle)
        {
            return obstacle;
        }

        var highest = problem.Unknowns[0].HighestDerivative;
        bool IsAllowed(Term term) =>
            term.At is null && (term.Operator == highest || term.Operator == Operator.Identity);
        if (highest.Order == 0 || !Array.TrueForAll(problem.EquationTerms, IsAllowed))
        {
            return "other operators than one derivative and the unknown itself";
        }

        bool isConstant = SlopeBy(problem, highest).IsConstant && SlopeBy(problem, Operator.Identity).IsConstant;
        return isConstant ? null : "variable coefficients";
    }

    private static string? ObstacleInConditions(Problem problem, bool takesBoundaryValues)
    {
        if (problem.IsInitialValue || (takesBoundaryValues && HasIntegralConditions(problem)))
        {
            return null;
        }

        return takesBoundaryValues
            ? "these conditions. It takes initial values, or for rl of an order μ between 1 and 2 the values of "
                + "integral(u, 2 - μ) at both ends"
            : "conditions away from the start";
    }

    private static bool HasIntegralConditions(Problem problem)
    {
        var highest = problem.Unknowns[0].HighestDerivative;
        bool IsIntegralAtEnd(Term term) =>
            Floating.SnapToWhole(term.Operator.Order - highest.Order) == -2
            && (term.At == problem.Map.A.X || term.At == problem.Map.B.X);

        bool isRiemannLiouville = highest.Type == 0 || highest.Order == 2;
        return highest.Conditions == 2
            && isRiemannLiouville
            && Array.TrueForAll(problem.ConditionTerms, IsIntegralAtEnd);
    }
}
