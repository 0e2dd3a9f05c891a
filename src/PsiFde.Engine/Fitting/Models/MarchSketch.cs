using PsiFde.Engine.Estimates;
using PsiFde.Engine.Jacobi;
using PsiFde.Engine.Methods;
using PsiFde.Engine.Problems;
using PsiFde.Engine.Solutions;

namespace PsiFde.Engine.Fitting.Models;

/// <summary>
/// A problem solved with no estimate. A march is sketched by one loose pass, whose mesh is then held. Where a mesh
/// cannot be held, sketches are made tightly enough that their differences mean something without that.
/// </summary>
internal sealed record MarchSketch(Problem Problem, Approximation Approximation, Pass? Pass, double Roughness)
{
    /// <summary>What rounding and Newton's method leave on a held mesh.</summary>
    private const double HeldRoughness = 1e-13;

    /// <summary>The tolerance, and so the noise, of sketches that each choose their own mesh.</summary>
    private const double UnheldRoughness = 1e-10;

    /// <summary>About how many points it takes to draw.</summary>
    public int Detail => Approximation.Method.Elements * Approximation.Method.Degree;

    private int? Degree => Approximation.Method.Name == MethodChoice.MultiDomain ? null : Approximation.Method.Degree;

    public static MarchSketch Of(
        IReading reading,
        double tolerance,
        MarchSketch? held,
        OperatorCache cache,
        int highestDegree
    )
    {
        var problem = reading.Build();
        var dispatch = new Dispatch(problem, cache, highestDegree, new());
        if (dispatch.ForSinglePasses(reading.Method) is not { } method)
        {
            // On one domain it is the degree that is held.
            var choice = reading.Method with { Degree = reading.Method.Degree ?? held?.Degree };
            return new(problem, dispatch.Solve(choice).Last().Sampled.Approximation, Pass: null, UnheldRoughness);
        }

        var accuracy = problem.Accuracy with { Relative = method.CanHoldMesh ? tolerance : UnheldRoughness };
        var pass = method.SinglePass(accuracy, held?.Pass);
        return new(problem, pass.Approximation, pass, method.CanHoldMesh ? HeldRoughness : UnheldRoughness);
    }

    /// <summary>The quantities at those of the points that the solve reached.</summary>
    public SampledApproximation Sample(double[] points) =>
        new OutputSampler(Problem, Approximation.Reached(points)).Sample(Approximation, Problem.KnownOperators.Coarse);
}
