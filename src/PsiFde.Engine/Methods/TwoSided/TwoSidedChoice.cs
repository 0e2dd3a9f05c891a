using PsiFde.Engine.Estimates;
using PsiFde.Engine.Jacobi;
using PsiFde.Engine.Problems;

namespace PsiFde.Engine.Methods.TwoSided;

/// <summary>When a two-sided problem goes to the graded mesh, and when to one polynomial after all.</summary>
internal static class TwoSidedChoice
{
    /// <summary>One polynomial beats this relative estimate only if the solution is smooth.</summary>
    private const double BeyondRoughSolutions = 1e-6;

    /// <summary>A smooth solution shows itself by this degree.</summary>
    private const int DegreeForSmoothSolutions = 128;

    /// <summary>Whether the mesh is to be used. Throws if nothing else will do, and it cannot be.</summary>
    public static bool IsFor(Problem problem, MethodChoice choice)
    {
        bool isRequired = TwoSidedReach.HasRiesz(problem) || HasOptionalConditions(problem);
        bool isNamed = choice.Name == MethodChoice.MultiDomain;
        if (!TwoSidedReach.IsTwoSided(problem))
        {
            return false;
        }

        bool isFree =
            choice.Degree is null
            && (isNamed || (choice.Name == MethodChoice.Auto && choice.Family == JacobiFamily.Legendre));
        string? obstacle = isFree ? TwoSidedReach.Obstacle(problem) : "a fixed degree or a method on one domain";
        if (obstacle is null || !(isRequired || isNamed))
        {
            return obstacle is null;
        }

        string what = TwoSidedReach.HasRiesz(problem) ? "riesz" : "a condition at each end below order 1";
        Message both = $"A problem with both {what} and {obstacle} is unsupported. Leave one of the two out.";
        Message named = $"multi-domain cannot solve a two-sided problem with {obstacle}. Use collocation, or auto.";
        throw new NoAnswerException(NoAnswerException.Unsupported, isRequired ? both : named);
    }

    public static bool HasFallback(Problem problem, MethodChoice choice) =>
        choice.Name == MethodChoice.Auto && !TwoSidedReach.HasRiesz(problem) && !HasOptionalConditions(problem);

    /// <summary>
    /// The mesh's results and then, if they fall short, those of collocation up to a degree that are better.
    /// </summary>
    public static IEnumerable<EstimatedApproximation> WithFallback(
        IEnumerable<EstimatedApproximation> onMesh,
        Func<int, IEnumerable<EstimatedApproximation>> byCollocation
    )
    {
        EstimatedApproximation? best = null;
        foreach (var result in UntilFailure(onMesh))
        {
            yield return best = result;
        }

        if (best is { Converged: true })
        {
            yield break;
        }

        // With no digit from the mesh, collocation's diagnosis stands.
        bool hasDigits = best?.RelativeEstimate < 1;
        int degree = best?.RelativeEstimate < BeyondRoughSolutions ? DegreeForSmoothSolutions : int.MaxValue;
        foreach (var result in hasDigits ? UntilFailure(byCollocation(degree)) : byCollocation(degree))
        {
            if (!hasDigits || result.Excess < best!.Excess)
            {
                yield return result;
            }
        }
    }

    private static bool HasOptionalConditions(Problem problem) =>
        problem.Conditions.Length > problem.Unknowns.Sum(unknown => unknown.Conditions - unknown.Absent.Count);

    private static IEnumerable<EstimatedApproximation> UntilFailure(IEnumerable<EstimatedApproximation> results)
    {
        using var each = results.GetEnumerator();
        bool Advance()
        {
            try
            {
                return each.MoveNext();
            }
            catch (NoAnswerException failure) when (failure.Code != NoAnswerException.TimeLimit)
            {
                return false;
            }
        }

        while (Advance())
        {
            yield return each.Current;
        }
    }
}
