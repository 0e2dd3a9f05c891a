using PsiFde.Engine.Language;
using PsiFde.Engine.Methods.MultiDomain;
using PsiFde.Engine.Numerics;
using PsiFde.Engine.Problems;

namespace PsiFde.Engine.Methods.SingleDomain;

/// <summary>The problems that the Galerkin schemes are for: lead · D^μ u + mass · u + load(x) = 0, with linear conditions.</summary>
internal sealed record LinearProblem(double Lead, double Mass, Node Load)
{
    /// <summary>Throws, naming a method that fits, if the problem is not of this form.</summary>
    public static LinearProblem Of(Run run, string method, bool boundaryValues)
    {
        var (problem, graph) = (run.Problem, run.Problem.Graph);
        var top = problem.Unknowns[0].HighestDerivative;
        Node Slope(Operator op) => graph.Partial(problem.Equations[0].Node, graph.Of(new Term(0, op)));

        string? obstacle =
            problem.Unknowns.Length > 1 ? "several unknowns, or an integral of an expression in one"
            : !run.Equations.IsLinear || !run.Conditions.IsLinear ? "a nonlinear term"
            : MultiDomainMethod.Obstacle(problem)
                ?? (
                    top.Order == 0
                    || Array.Exists(problem.EquationTerms, term =>
                        term.At is not null || (term.Operator != top && term.Operator != Operator.Identity)
                    )
                        ? "other operators than one derivative and the unknown itself"
                    : !Slope(top).IsConstant || !Slope(Operator.Identity).IsConstant ? "variable coefficients"
                    : problem.IsInitialValue || (boundaryValues && HasIntegralConditions(problem)) ? null
                    : boundaryValues
                        ? "these conditions. It takes initial values, or for rl of an order μ between 1 and 2 the values of integral(u, 2 - μ) at both ends"
                    : "conditions away from the start"
                );
        return obstacle is null
            ? new(
                Slope(top).Value,
                Slope(Operator.Identity).Value,
                graph.Substitute(problem.Equations[0].Node, leaf => leaf.Op == Op.Term ? graph.Zero : leaf)
            )
            : throw new NoAnswerException(
                NoAnswerException.Unsupported,
                $"{method} cannot solve a problem with {obstacle}. Use the method collocation, or auto."
            );
    }

    private static bool HasIntegralConditions(Problem problem) =>
        problem.Unknowns[0].HighestDerivative is { Conditions: 2 } top
        && (top.Type == 0 || top.Order == 2)
        && Array.TrueForAll(problem.ConditionTerms, term =>
            Floating.SnapToWhole(term.Operator.Order - top.Order) == -2
            && (term.At == problem.Map.A.X || term.At == problem.Map.B.X)
        );
}
