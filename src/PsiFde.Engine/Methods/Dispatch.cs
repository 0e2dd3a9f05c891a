using PsiFde.Engine.Estimates;
using PsiFde.Engine.Jacobi;
using PsiFde.Engine.Methods.MultiDomain;
using PsiFde.Engine.Methods.Newton;
using PsiFde.Engine.Methods.SingleDomain;
using PsiFde.Engine.Methods.TwoSided;
using PsiFde.Engine.Problems;

namespace PsiFde.Engine.Methods;

/// <summary>Runs the method that was asked for, or refuses a problem that is outside its reach.</summary>
internal sealed class Dispatch(Problem problem, OperatorCache cache, int highestDegree, IterationCounter counter)
{
    private readonly CompiledRelations relations = new(problem);

    /// <summary>The best result so far, each time that there is one. The last is the answer.</summary>
    public IEnumerable<EstimatedApproximation> Solve(MethodChoice choice)
    {
        string name = choice.Name == MethodChoice.Auto ? Choose(choice) : choice.Name;
        Reach.RequireForJumps(problem, name);
        if (TwoSidedChoice.IsFor(problem, choice))
        {
            var method = new TwoSidedMethod(problem, relations, cache, counter);
            return TwoSidedChoice.HasFallback(problem, choice)
                ? TwoSidedChoice.WithFallback(method.Rounds(), ByCollocation)
                : method.Rounds();
        }

        if (name == MethodChoice.MultiDomain)
        {
            return OnSeveralDomains(choice.Degree);
        }

        var search = new DegreeSearch(problem, SchemeOf(name, choice.Family), highestDegree, Reference);
        return choice.Degree is { } degree ? [search.AtDegree(degree)] : search.RisingDegrees();
    }

    /// <summary>The multi-domain method, if that is the choice and is free to pick its degree.</summary>
    public MultiDomainMethod? ForSinglePasses(MethodChoice choice)
    {
        string name = choice.Name == MethodChoice.Auto ? Choose(choice) : choice.Name;
        Reach.RequireForJumps(problem, name);
        bool isFree = name == MethodChoice.MultiDomain && choice.Degree is null && Reach.Obstacle(problem) is null;
        return isFree ? new(problem, relations, cache, counter) : null;
    }

    /// <summary>
    /// The multi-domain method wherever it reaches, unless the degree or the nodes are those of one domain.
    /// </summary>
    private string Choose(MethodChoice choice)
    {
        bool asksForOneDomain =
            choice.Degree > MultiDomainMethod.HighestDegree || choice.Family != JacobiFamily.Legendre;
        return Reach.Obstacle(problem) is null && !asksForOneDomain
            ? MethodChoice.MultiDomain
            : MethodChoice.Collocation;
    }

    private IEnumerable<EstimatedApproximation> OnSeveralDomains(int? degree)
    {
        if (Reach.Obstacle(problem) is { } obstacle)
        {
            throw new NoAnswerException(
                NoAnswerException.Unsupported,
                $"multi-domain cannot solve a problem with {obstacle}. Use the method collocation, or auto."
            );
        }

        if (degree > MultiDomainMethod.HighestDegree)
        {
            throw new NoAnswerException(
                NoAnswerException.Unsupported,
                $"multi-domain takes a degree of at most {MultiDomainMethod.HighestDegree} on each element. "
                    + $"Leave the degree out, or use collocation."
            );
        }

        var method = new MultiDomainMethod(problem, relations, cache, counter);
        return degree is null ? method.Rounds(problem.Accuracy) : [method.AtDegree(degree.Value)];
    }

    private IEnumerable<EstimatedApproximation> ByCollocation(int degreeLimit)
    {
        var scheme = SchemeOf(MethodChoice.Collocation, JacobiFamily.Legendre);
        return new DegreeSearch(problem, scheme, Math.Min(degreeLimit, highestDegree), Reference).RisingDegrees();
    }

    private IScheme SchemeOf(string name, JacobiFamily family)
    {
        var domain = new OneDomain(problem, family, cache);
        return name switch
        {
            MethodChoice.Collocation => Collocation.Plain(problem, relations, domain, counter),
            MethodChoice.WeightedCollocation => Collocation.Weighted(problem, relations, domain, counter),
            MethodChoice.Galerkin => new Galerkin(problem, relations, domain, cache, counter),
            _ => new PetrovGalerkin(problem, relations, domain, cache),
        };
    }

    /// <summary>The multi-domain solution, if that method finds one.</summary>
    private EstimatedApproximation? Reference()
    {
        if (Reach.Obstacle(problem) is not null)
        {
            return null;
        }

        try
        {
            return new MultiDomainMethod(problem, relations, cache, counter).Reference();
        }
        catch (NoAnswerException failure)
            when (failure.Code is NoAnswerException.NoConvergence or NoAnswerException.Unsupported)
        {
            return null;
        }
    }
}
