using System.ComponentModel.DataAnnotations;
using PsiFde.Engine.Estimates;
using PsiFde.Engine.Fitting;
using PsiFde.Engine.Fitting.Models;
using PsiFde.Engine.Jacobi;
using PsiFde.Engine.Methods;
using PsiFde.Engine.Methods.Newton;
using PsiFde.Engine.Methods.SingleDomain;
using PsiFde.Engine.Numerics;
using PsiFde.Engine.Problems;
using PsiFde.Engine.Replies;

namespace PsiFde.Engine;

/// <summary>
/// Solves ψ-fractional differential equations. A solver is thread-safe and owns a cache of matrices, so make one and
/// share it. The same request gives the same numbers, whatever was asked before and whatever runs beside it.
/// </summary>
/// <remarks>
/// Every method throws <see cref="InvalidRequestException"/> for a request that is wrong,
/// <see cref="NoAnswerException"/> for one that has no answer, and <see cref="OperationCanceledException"/> when it is
/// cancelled.
/// </remarks>
public sealed class Solver
{
    private readonly SolverLimits limits;
    private int running;

    /// <summary>Creates a solver with the default limits.</summary>
    public Solver()
        : this(new()) { }

    /// <summary>Creates a solver.</summary>
    /// <param name="limits">What it accepts.</param>
    /// <exception cref="ValidationException">A limit is out of range.</exception>
    public Solver(SolverLimits limits)
    {
        Validator.ValidateObject(limits, new(limits), validateAllProperties: true);
        this.limits = limits;
        Cache = new((long)limits.CacheMegabytes << 20);
    }

    /// <summary>How often a rule or matrix was found in the cache.</summary>
    public long CacheHits => Cache.Hits;

    /// <summary>How many rules and matrices were built.</summary>
    public long CacheMisses => Cache.Builds;

    private OperatorCache Cache { get; }

    /// <summary>Solves a problem to its tolerance, or returns the best answer found with a warning.</summary>
    /// <param name="spec">The problem.</param>
    /// <param name="cancellation">Stops the work.</param>
    public Solution Solve(ProblemSpec spec, CancellationToken cancellation = default) =>
        Within(budget => Solve(spec, budget), cancellation);

    /// <summary>
    /// Solves a problem in time and space to its tolerance, or returns the best found with a warning.
    /// </summary>
    /// <param name="spec">The problem.</param>
    /// <param name="cancellation">Stops the work.</param>
    public PdeSolution SolvePde(PdeSpec spec, CancellationToken cancellation = default) =>
        Within<PdeSolution>(
            _ => throw new InvalidRequestException([new("space", "value", $"{spec.Space} is not solved yet.")]),
            cancellation
        );

    /// <summary>Evaluates an expression, fractional operators included, on known functions.</summary>
    /// <param name="spec">The expression and where to evaluate it.</param>
    /// <param name="cancellation">Stops the work.</param>
    public Evaluation Evaluate(EvaluationSpec spec, CancellationToken cancellation = default) =>
        Within(budget => new Evaluator(spec, limits, budget).Evaluate(), cancellation);

    /// <summary>Fits parameters to measurements by least squares, or returns the best found with a warning.</summary>
    /// <param name="spec">The model, its measurements and the parameters.</param>
    /// <param name="progress">Is called after each iteration, on the caller's thread.</param>
    /// <param name="cancellation">Stops the work.</param>
    public FitResult Fit(FitSpec spec, Action<FitProgress>? progress = null, CancellationToken cancellation = default)
    {
        var run = StartFit(spec, cancellation);
        while (run.Advance() is { } reached)
        {
            progress?.Invoke(reached);
        }

        return run.Result!;
    }

    /// <summary>The same fit, to be taken forward one iteration at a time. This call does no work.</summary>
    /// <param name="spec">The model, its measurements and the parameters.</param>
    /// <param name="cancellation">Stops the work.</param>
    public FitRun StartFit(FitSpec spec, CancellationToken cancellation = default)
    {
        Fitter? fitter = null;
        Fitter Begin()
        {
            IModel model =
                spec.Problem is ProblemSpec ? new EquationModel(limits, Cache, Solve) : new ExpressionModel(limits);
            return new(spec, model, limits, new(limits, IdleCores, cancellation));
        }

        return new(() => Within(_ => (fitter ??= Begin()).Advance(), cancellation));
    }

    /// <summary>Returns the nodes, weights and operator matrix of a collocation grid.</summary>
    /// <param name="spec">The operator and the grid.</param>
    /// <param name="cancellation">Stops the work.</param>
    public OperatorMatrix Matrix(MatrixSpec spec, CancellationToken cancellation = default) =>
        Within(budget => new GridOperator(spec, limits, budget).Build(Cache), cancellation);

    /// <summary>Lists what is wrong with a problem or an evaluation, without doing the work.</summary>
    /// <param name="spec">The request.</param>
    /// <param name="cancellation">Stops the check.</param>
    public IReadOnlyList<Fault> Check(RequestSpec spec, CancellationToken cancellation = default)
    {
        try
        {
            Within(budget => Read(spec, budget), cancellation);
        }
        catch (InvalidRequestException invalid)
        {
            return invalid.Faults;
        }
        catch (NoAnswerException)
        {
            // Having no answer is not a fault of the request.
        }

        return [];
    }

    private Solution Solve(ProblemSpec spec, Budget budget)
    {
        var counter = new IterationCounter();
        Working? best = null;
        try
        {
            foreach (var working in Workings(spec, budget, counter))
            {
                best = working;
            }

            return best!.Write(counter);
        }
        catch (NoAnswerException failure) when (failure.Code == NoAnswerException.TimeLimit && best is not null)
        {
            budget.GrantGrace();
            return (best with { Answer = best.Answer with { Reason = OutOfTime(best.Answer) } }).Write(counter);
        }
    }

    /// <summary>
    /// Better and better answers. Until integrate's rule has been checked, nothing is known of their error.
    /// </summary>
    private IEnumerable<Working> Workings(ProblemSpec spec, Budget budget, IterationCounter counter)
    {
        Working? usual = null;
        foreach (var working in UnderOneRule(spec, budget, counter))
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

        Working Again() => UnderOneRule(spec, budget, counter).Last();
        foreach (
            var (working, errors) in RuleCheck.Refinements(budget.Rules, usual!, Again, (one, other) =>
                Apart(one.Answer, other.Answer)
            )
        )
        {
            var judged = working.WithRuleErrors(errors);
            yield return judged;
            if (judged.Answer.Converged || !RuleCheck.Dominates(errors, working.Answer.Estimates))
            {
                yield break;
            }
        }
    }

    private IEnumerable<Working> UnderOneRule(ProblemSpec spec, Budget budget, IterationCounter counter)
    {
        var reader = new ProblemReader(spec, limits, budget);
        var problem = reader.Build();
        EstimatedApproximation? best = null;
        foreach (var result in new Dispatch(problem, Cache, limits.Degree, counter).Solve(reader.Method))
        {
            best = result;
            yield return new(reader, problem, result);
        }

        yield return new(reader, problem, WithDoubts(best!, spec, problem));
    }

    private static double[] Apart(EstimatedApproximation answer, EstimatedApproximation other)
    {
        bool stopsAlike = other.Sampled.Points.Length == answer.Sampled.Points.Length;
        return stopsAlike ? answer.Sampled.Distances(other.Sampled) : answer.Sampled.Magnitudes;
    }

    /// <summary>The answer, with the errors of ml, jacobi and ψ's increments in its estimates.</summary>
    private EstimatedApproximation WithDoubts(EstimatedApproximation answer, ProblemSpec spec, Problem problem)
    {
        double[] Rerun()
        {
            var reader = new ProblemReader(spec, limits, problem.Budget);
            var again = new Dispatch(reader.Build(), Cache, limits.Degree, new()).Solve(reader.Method).Last();
            return Apart(answer, again);
        }

        double[] errors = SecondOpinion.Errors(problem.Budget, problem.Accuracy, answer.Sampled.Magnitudes, Rerun);
        return answer.Widened(errors, problem.Accuracy);
    }

    private Warning OutOfTime(EstimatedApproximation best) =>
        Warning.Of(
            "time-limit",
            $"The time limit of {limits.Seconds} s (Seconds) ended the refinement at a relative accuracy of about "
                + $"{best.RelativeEstimate:0.0e0}. Loosen the tolerance, or shorten the domain."
        );

    /// <summary>Reading a request checks it, and does none of the work.</summary>
    private object Read(RequestSpec spec, Budget budget) =>
        spec is ProblemSpec problem
            ? new ProblemReader(problem, limits, budget)
            : new Evaluator((EvaluationSpec)spec, limits, budget);

    private int IdleCores() => Math.Max(0, Environment.ProcessorCount - Volatile.Read(ref running));

    private T Within<T>(Func<Budget, T> work, CancellationToken cancellation)
    {
        Interlocked.Increment(ref running);
        try
        {
            return work(new(limits.Seconds, (long)limits.SolveMegabytes << 20, IdleCores, cancellation));
        }
        finally
        {
            Interlocked.Decrement(ref running);
        }
    }

    /// <summary>An answer, and the reading of the request that it belongs to.</summary>
    private sealed record Working(ProblemReader Reader, Problem Problem, EstimatedApproximation Answer)
    {
        public Working WithRuleErrors(double[] errors)
        {
            var widened = Answer.Widened(errors, Problem.Accuracy);
            return this with
            {
                Answer =
                    Answer.Converged && !widened.Converged ? widened with { Reason = RuleCheck.Unsettled } : widened,
            };
        }

        public Solution Write(IterationCounter counter) =>
            SolutionWriter.Of(Problem, Answer, Reader.Parts, counter.Total) with
            {
                Data = Reader.Common.Report(),
            };
    }
}
