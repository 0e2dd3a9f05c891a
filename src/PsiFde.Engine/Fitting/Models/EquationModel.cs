using PsiFde.Engine.Jacobi;
using PsiFde.Engine.Numerics;
using PsiFde.Engine.Problems;
using PsiFde.Engine.Tables;

namespace PsiFde.Engine.Fitting.Models;

/// <summary>A problem in one variable as a model.</summary>
internal sealed class EquationModel(SolverLimits limits, OperatorCache cache, Func<ProblemSpec, Budget, Solution> solve)
    : IModel
{
    public CommonFields Read(RequestSpec spec, Sheet? sheet, Budget budget) =>
        new ProblemReader((ProblemSpec)spec, limits, budget, sheet).Common;

    public Sketch Sketch(RequestSpec spec, Sheet sheet, double tolerance, Sketch? held, Budget budget)
    {
        var reader = new ProblemReader((ProblemSpec)spec, limits, budget, sheet);
        var march = MarchSketch.Of(reader, tolerance, (held as MeshSketch)?.March, cache, limits.Degree);
        return new MeshSketch(reader.Common, march) { Detail = march.Detail };
    }

    public Answer Answer(RequestSpec spec, Budget budget)
    {
        var solution = solve((ProblemSpec)spec, budget);
        var unknowns = solution.Unknowns.Values.Select(each => (each.Values ?? [], each.ErrorEstimate));
        var outputs = (solution.Outputs?.Values ?? []).Select(each => (each.Values, each.ErrorEstimate));
        return new(solution, solution.X ?? [], [.. unknowns, .. outputs]);
    }

    private sealed record MeshSketch(CommonFields Fields, MarchSketch March)
        : Sketch(Fields, points => March.Sample(points).Values, March.Roughness);
}
