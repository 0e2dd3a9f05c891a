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
using PsiFde.Engine.Space;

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
        Within(budget => new SpaceMethod(spec, limits, Cache, budget).Solve(), cancellation);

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
            IModel model = spec.Problem switch
            {
                ProblemSpec => new EquationModel(limits, Cache, Solve),
                PdeSpec => new PdeModel(limits, Cache),
                _ => new ExpressionModel(limits),
            };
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
        Working<ProblemReader>? best = null;
        var workings = new Workings<ProblemReader>(
            () => new(spec, limits, budget),
            budget,
            Cache,
            limits.Degree,
            counter
        );
        try
        {
            foreach (var working in workings.All())
            {
                best = working;
            }

            return Write(best!, counter);
        }
        catch (NoAnswerException failure) when (failure.Code == NoAnswerException.TimeLimit && best is not null)
        {
            budget.GrantGrace();
            return Write(best with { Answer = best.Answer with { Reason = OutOfTime(best.Answer) } }, counter);
        }
    }

    private static Solution Write(Working<ProblemReader> working, IterationCounter counter) =>
        SolutionWriter.Of(working.Problem, working.Answer, working.Reading.Parts, counter.Total) with
        {
            Data = working.Reading.Common.Report(),
        };

    private Warning OutOfTime(EstimatedApproximation best) =>
        Warning.Of(
            "time-limit",
            $"The time limit of {limits.Seconds} s (Seconds) ended the refinement at a relative accuracy of about "
                + $"{best.RelativeEstimate:0.0e0}. Loosen the tolerance, or shorten the domain."
        );

    /// <summary>Reading a request checks it, and does none of the work.</summary>
    private object Read(RequestSpec spec, Budget budget) =>
        spec switch
        {
            ProblemSpec problem => new ProblemReader(problem, limits, budget),
            PdeSpec inSpace => new SpaceMethod(inSpace, limits, Cache, budget).Check(),
            _ => new Evaluator((EvaluationSpec)spec, limits, budget),
        };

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
}
