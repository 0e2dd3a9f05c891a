using PsiFde.Engine.Numerics;

namespace PsiFde.Engine.Methods;

/// <summary>
/// Puts the error of integrate's rule into the estimates. The request is worked under a coarser rule too, and then
/// under finer ones for as long as the caller asks for more.
/// </summary>
internal static class RuleCheck
{
    /// <summary>
    /// Half as many points again must take a fifth off the error, for this many times the distance to bound what is
    /// left.
    /// </summary>
    private const double Safety = 4;

    public static Warning Unsettled =>
        Warning.Of(
            "slow-convergence",
            $"The rule for integrate did not settle, as happens when its term is singular or has a sharp peak. "
                + $"Split the range there, change the variable of integration, or loosen the tolerance."
        );

    /// <summary>
    /// Answers under finer and finer rules, each with the error that its rule may leave in each quantity.
    /// </summary>
    /// <param name="rules">The request's level.</param>
    /// <param name="usual">The answer at the usual level.</param>
    /// <param name="work">Reads and works the request again.</param>
    /// <param name="distances">How far the quantities of two answers are apart.</param>
    public static IEnumerable<(T Answer, double[] Errors)> Refinements<T>(
        RuleLevel rules,
        T usual,
        Func<T> work,
        Func<T, T, double[]> distances
    )
        where T : class
    {
        (T, double[]) Judged(T answer, T coarser) =>
            (answer, Array.ConvertAll(distances(answer, coarser), distance => Safety * distance));

        if (WorkAt(RuleLevel.Usual - 1, rules, work) is { } coarsest)
        {
            yield return Judged(usual, coarsest);
        }

        var latest = usual;
        for (int level = RuleLevel.Usual + 1; level <= RuleLevel.Finest; level++)
        {
            if (WorkAt(level, rules, work) is not { } finer)
            {
                yield break;
            }

            yield return Judged(finer, latest);
            latest = finer;
        }
    }

    /// <summary>Whether the rule is the larger part of some error, so that a finer one could help.</summary>
    public static bool Dominates(double[] errors, double[] ownEstimates) =>
        errors.Zip(ownEstimates).Any(each => each.First > each.Second);

    /// <summary>Null if there is no answer at this level, as when its terms pass a limit.</summary>
    private static T? WorkAt<T>(int level, RuleLevel rules, Func<T> work)
        where T : class
    {
        rules.Level = level;
        try
        {
            return work();
        }
        catch (Exception failure)
            when (failure is InvalidRequestException or NoAnswerException { Code: not NoAnswerException.TimeLimit })
        {
            return null;
        }
        finally
        {
            rules.Level = RuleLevel.Usual;
        }
    }
}
