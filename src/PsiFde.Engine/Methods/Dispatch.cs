using PsiFde.Engine.Estimates;
using PsiFde.Engine.Methods.MultiDomain;
using PsiFde.Engine.Methods.SingleDomain;
using PsiFde.Engine.Problems;
using PsiFde.Engine.Solutions;

namespace PsiFde.Engine.Methods;

/// <summary>Runs the method that was asked for. Each method refuses, in its own words, what it cannot do.</summary>
internal static class Dispatch
{
    public static EstimatedApproximation Solve(Run run, MethodChoice choice)
    {
        var (name, degree, family) = choice;
        EstimatedApproximation Search(Func<int, Approximation?, Approximation> scheme) =>
            new DegreeSearch(run, scheme).Solve(degree);

        switch (name == MethodChoice.Auto ? Choose(run.Problem, choice) : name)
        {
            case MethodChoice.MultiDomain:
                return MultiDomainMethod.Solve(run, degree);
            case MethodChoice.Collocation:
                return Search((n, earlier) => Collocation.Plain(run, n, family, earlier));
            case MethodChoice.WeightedCollocation:
                Collocation.RequireWeighted(run.Problem);
                return Search((n, earlier) => Collocation.Weighted(run, n, family, earlier));
            case MethodChoice.Galerkin:
                LinearProblem.Of(run, name, boundaryValues: false);
                return Search((n, _) => Galerkin.Solve(run, n, family));
            default:
                var scheme = new PetrovGalerkin(run, LinearProblem.Of(run, name, boundaryValues: true));
                return Search((n, _) => scheme.Solve(n, family));
        }
    }

    /// <summary>The multi-domain method wherever it reaches, unless the degree or the nodes that were asked for are those of one domain.</summary>
    private static string Choose(Problem problem, MethodChoice choice) =>
        MultiDomainMethod.Obstacle(problem) is null
        && !(choice.Degree > MultiDomainMethod.HighestDegree)
        && choice.Family == default
            ? MethodChoice.MultiDomain
            : MethodChoice.Collocation;
}
