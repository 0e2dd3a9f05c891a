using PsiFde.Engine.Estimates;
using PsiFde.Engine.Jacobi;
using PsiFde.Engine.Methods;
using PsiFde.Engine.Numerics;
using PsiFde.Engine.Problems;
using PsiFde.Engine.Solutions;
using PsiFde.Engine.Tables;

namespace PsiFde.Engine.Fitting.Models;

/// <summary>
/// A problem as a model. A march is sketched by one loose pass, whose mesh is then held. Where a mesh cannot be held,
/// sketches are made tightly enough that their differences mean something without that.
/// </summary>
internal sealed class EquationModel(SolverLimits limits, OperatorCache cache, Func<ProblemSpec, Budget, Solution> solve)
    : IModel
{
    /// <summary>What rounding and Newton's method leave on a held mesh.</summary>
    private const double HeldRoughness = 1e-13;

    /// <summary>The tolerance, and so the noise, of sketches that each choose their own mesh.</summary>
    private const double UnheldRoughness = 1e-10;

    public CommonFields Read(RequestSpec spec, Sheet? sheet, Budget budget) =>
        new ProblemReader((ProblemSpec)spec, limits, budget, sheet).Common;

    public Sketch Sketch(RequestSpec spec, Sheet sheet, double tolerance, Sketch? held, Budget budget)
    {
        var reader = new ProblemReader((ProblemSpec)spec, limits, budget, sheet);
        var problem = reader.Build();
        var dispatch = new Dispatch(problem, cache, limits.Degree, new());
        var earlier = held as MeshSketch;
        if (dispatch.ForSinglePasses(reader.Method) is not { } method)
        {
            // On one domain it is the degree that is held.
            var choice = reader.Method with { Degree = reader.Method.Degree ?? earlier?.Degree };
            return Of(dispatch.Solve(choice).Last().Sampled.Approximation, pass: null, UnheldRoughness);
        }

        var accuracy = problem.Accuracy with { Relative = method.CanHoldMesh ? tolerance : UnheldRoughness };
        var pass = method.SinglePass(accuracy, earlier?.Pass);
        return Of(pass.Approximation, pass, method.CanHoldMesh ? HeldRoughness : UnheldRoughness);

        MeshSketch Of(Approximation approximation, Pass? pass, double roughness)
        {
            double[][] At(double[] points) =>
                new OutputSampler(problem, approximation.Reached(points))
                    .Sample(approximation, problem.KnownOperators.Coarse)
                    .Values;

            var used = approximation.Method;
            int? degree = used.Name == MethodChoice.MultiDomain ? null : used.Degree;
            return new(reader.Common, At, roughness, pass, degree) { Detail = used.Elements * used.Degree };
        }
    }

    public Answer Answer(RequestSpec spec, Budget budget)
    {
        var solution = solve((ProblemSpec)spec, budget);
        var unknowns = solution.Unknowns.Values.Select(each => (each.Values ?? [], each.ErrorEstimate));
        var outputs = (solution.Outputs?.Values ?? []).Select(each => (each.Values, each.ErrorEstimate));
        return new(solution, solution.X ?? [], [.. unknowns, .. outputs]);
    }

    private sealed record MeshSketch(
        CommonFields Fields,
        Func<double[], double[][]> At,
        double Roughness,
        Pass? Pass,
        int? Degree
    ) : Sketch(Fields, At, Roughness);
}
