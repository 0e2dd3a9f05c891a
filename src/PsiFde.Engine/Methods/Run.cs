using PsiFde.Engine.Estimates;
using PsiFde.Engine.Jacobi;
using PsiFde.Engine.Methods.Newton;
using PsiFde.Engine.Numerics;
using PsiFde.Engine.Problems;
using PsiFde.Engine.Solutions;

namespace PsiFde.Engine.Methods;

/// <summary>One solve in progress: the problem, what the methods share, and the best answer so far.</summary>
internal sealed class Run(Problem problem, OperatorCache cache, SolverLimits limits)
{
    public Problem Problem => problem;

    public OperatorCache Cache => cache;

    public int HighestDegree => limits.Degree;

    public Budget Budget => problem.Graph.Budget;

    public OutputSampler OutputSampler { get; } = new(problem, problem.Points);

    public Residuals Equations => field ??= new(problem.Graph, problem.Equations);

    public Residuals Conditions => field ??= new(problem.Graph, problem.Conditions);

    public int NewtonIterations { get; set; }

    /// <summary>What is returned if time runs out.</summary>
    public EstimatedApproximation? Best { get; set; }

    public SampledApproximation Observe(Approximation approximation) =>
        OutputSampler.Observe(approximation, problem.Landmarks.Known.Fine);
}
