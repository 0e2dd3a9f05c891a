using PsiFde.Engine.Language;
using PsiFde.Engine.Methods.Newton;
using PsiFde.Engine.Problems;

namespace PsiFde.Engine.Methods.WholeDomain;

/// <summary>
/// Switches a nonlinear problem on by degrees: F − (1 − w) F₀ = 0 for a weight w from 0 to 1, where F₀ is F without its
/// highest derivatives.
/// </summary>
internal sealed class Continuation(Problem problem, SystemBuilder builder, CollocationPlan plan, ScaledNewton newton)
{
    /// <summary>Small enough that the lower terms are a slight disturbance, even under a thin layer.</summary>
    private const double FirstWeight = 1e-6;

    /// <summary>The weight grows by this factor a step. Each failure takes the factor's square root.</summary>
    private const double FirstGrowth = 4;

    /// <summary>Steps below this mean a fold, which the solution does not get past.</summary>
    private const double LeastGrowth = 1.01;

    private const int MostSteps = 80;

    /// <summary>The function that meets the conditions and whose highest derivatives vanish, if there is one.</summary>
    public double[]? Simplest() => Solve(HighestDerivativeOf, from: []);

    /// <summary>The solution at weight 1, if it can be followed that far.</summary>
    public double[]? Follow()
    {
        double[] reached = Simplest() ?? [];
        double weight = 0;
        double next = FirstWeight;
        double growth = FirstGrowth;
        for (int step = 0; step < MostSteps && weight < 1 && growth > LeastGrowth; step++)
        {
            if (Solve(equation => Weighted(equation, next), reached) is { } further)
            {
                reached = further;
                weight = next;
            }
            else if (weight == 0)
            {
                return null;
            }
            else
            {
                growth = Math.Sqrt(growth);
            }

            next = Math.Min(1, weight * growth);
        }

        return weight == 1 ? reached : null;
    }

    private bool IsHighestDerivative(Node leaf) =>
        leaf.Payload is Term { At: null } term && term.Operator.Order == problem.Unknowns[term.Unknown].Order;

    private Node HighestDerivativeOf(Relation equation)
    {
        var leaves = Problem.TermsOf(problem.Graph, [equation]).Select(problem.Graph.Of);
        return leaves.Where(IsHighestDerivative).MaxBy(leaf => leaf.Term.Operator.Order) ?? equation.Node;
    }

    private Node Weighted(Relation equation, double weight)
    {
        var graph = problem.Graph;
        var lowerTerms = graph.Substitute(equation.Node, leaf => IsHighestDerivative(leaf) ? graph.Zero : leaf);
        return graph.Subtract(equation.Node, graph.Multiply(lowerTerms, 1 - weight));
    }

    /// <summary>Solves the rewritten equations. Coefficients that <paramref name="from"/> lacks start at 0.</summary>
    private double[]? Solve(Func<Relation, Node> rewrite, double[] from)
    {
        var equations = Array.ConvertAll(problem.Equations, equation => equation with { Node = rewrite(equation) });
        var rows = builder.EquationRows(new(problem.Graph, equations), plan.Points);
        var system = builder.SystemOf([rows, builder.ConditionRows()], plan.Monitored, plan.FirstTypicalPoint);

        double[] x = new double[system.Size];
        from.CopyTo(x, 0);
        system.Update(x);
        return newton.Solve(system, NewtonLimits.Continuation, x) == NewtonOutcome.Converged ? x : null;
    }
}
