using PsiFde.Engine.Estimates;
using PsiFde.Engine.Jacobi;
using PsiFde.Engine.Methods.Newton;
using PsiFde.Engine.Numerics;
using PsiFde.Engine.Problems;

namespace PsiFde.Engine.Methods;

/// <summary>An answer, and the reading of the request that it belongs to.</summary>
internal sealed record Working<TReading>(TReading Reading, Problem Problem, EstimatedApproximation Answer)
{
    public Working<TReading> WithRuleErrors(double[] errors)
    {
        var widened = Answer.Widened(errors, Problem.Accuracy);
        return this with
        {
            Answer = Answer.Converged && !widened.Converged ? widened with { Reason = RuleCheck.Unsettled } : widened,
        };
    }
}

/// <summary>Solves a request, and reads it again to find the errors that all resolutions share.</summary>
internal sealed class Workings<TReading>(
    Func<TReading> read,
    Budget budget,
    OperatorCache cache,
    int highestDegree,
    IterationCounter counter
)
    where TReading : IReading
{
    /// <summary>
    /// Better and better answers. Until integrate's rule has been checked, nothing is known of their error.
    /// </summary>
    public IEnumerable<Working<TReading>> All()
    {
        Working<TReading>? usual = null;
        foreach (var working in UnderOneRule())
        {
            usual = working;
            yield return budget.Rules.IsUsed
                ? working.WithRuleErrors(Array.ConvertAll(working.Answer.Estimates, _ => double.PositiveInfinity))
                : working;
        }

        if (!budget.Rules.IsUsed)
        {
            yield break;
        }

        var refinements = RuleCheck.Refinements(
            budget.Rules,
            usual!,
            () => UnderOneRule().Last(),
            (one, other) => Apart(one.Answer, other.Answer)
        );
        foreach (var (working, errors) in refinements)
        {
            var judged = working.WithRuleErrors(errors);
            yield return judged;
            if (judged.Answer.Converged || !RuleCheck.Dominates(errors, working.Answer.Estimates))
            {
                yield break;
            }
        }
    }

    private static double[] Apart(EstimatedApproximation answer, EstimatedApproximation other)
    {
        bool stopsAlike = other.Sampled.Points.Length == answer.Sampled.Points.Length;
        return stopsAlike ? answer.Sampled.Distances(other.Sampled) : answer.Sampled.Magnitudes;
    }

    private IEnumerable<Working<TReading>> UnderOneRule()
    {
        var reading = read();
        var problem = reading.Build();
        EstimatedApproximation? best = null;
        foreach (var result in new Dispatch(problem, cache, highestDegree, counter).Solve(reading.Method))
        {
            best = result;
            yield return new(reading, problem, result);
        }

        yield return new(reading, problem, WithDoubts(best!, problem));
    }

    /// <summary>The answer, with the errors of ml, jacobi and ψ's increments in its estimates.</summary>
    private EstimatedApproximation WithDoubts(EstimatedApproximation answer, Problem problem)
    {
        double[] Rerun()
        {
            var reading = read();
            return Apart(
                answer,
                new Dispatch(reading.Build(), cache, highestDegree, new()).Solve(reading.Method).Last()
            );
        }

        double[] errors = SecondOpinion.Errors(budget, problem.Accuracy, answer.Sampled.Magnitudes, Rerun);
        return answer.Widened(errors, problem.Accuracy);
    }
}
