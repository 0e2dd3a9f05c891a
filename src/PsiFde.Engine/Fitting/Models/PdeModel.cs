using PsiFde.Engine.Jacobi;
using PsiFde.Engine.Numerics;
using PsiFde.Engine.Problems;
using PsiFde.Engine.Solutions;
using PsiFde.Engine.Space;
using PsiFde.Engine.Tables;

namespace PsiFde.Engine.Fitting.Models;

/// <summary>
/// A problem in space as a model, observed through its outputs. A sketch refines the mesh in space until the outputs
/// settle, and those that hold it keep both of its meshes.
/// </summary>
internal sealed class PdeModel(SolverLimits limits, OperatorCache cache) : IModel
{
    /// <summary>The rounding of a march, as the second derivative in space magnifies it.</summary>
    private const double LeastRoughness = 1e-12;

    /// <summary>The finer of two meshes that agree so well is far better than their distance.</summary>
    private const double AgreementInTolerances = 10;

    /// <summary>A sketch need not converge: the answer at the end says whether the model does.</summary>
    private const int MostRefinements = 5;

    public CommonFields Read(RequestSpec spec, Sheet? sheet, Budget budget) =>
        new SpaceMethod((PdeSpec)spec, limits, cache, budget).Check(sheet).Common;

    public Sketch Sketch(RequestSpec spec, Sheet sheet, double tolerance, Sketch? held, Budget budget)
    {
        PdeReader ReadAgain() => new((PdeSpec)spec, limits, budget, sheet);

        var request = ReadAgain();
        if (held is SpaceSketch earlier && earlier.Pieces[^1].Segment == request.Anchors.Length - 2)
        {
            return OnMesh(request, earlier.Pieces, tolerance, earlier.InTime);
        }

        var sketch = OnMesh(request, request.FirstPieces(SpaceControl.FirstNodes(new(tolerance, 0))), tolerance, null);
        for (int refinements = 0; refinements < MostRefinements; refinements++)
        {
            var coarser = sketch;
            sketch = OnMesh(ReadAgain(), SpaceControl.Refined(coarser.Pieces, level: null), tolerance, held: null);
            if (Agree(sketch, coarser, AgreementInTolerances * tolerance))
            {
                break;
            }
        }

        return sketch;
    }

    public Answer Answer(RequestSpec spec, Budget budget)
    {
        var solution = new SpaceMethod((PdeSpec)spec, limits, cache, budget).Solve();
        var outputs = (solution.Outputs?.Values ?? []).Select(each => (each.Values, each.ErrorEstimate));
        return new(solution, solution.T, [.. outputs]);
    }

    private static bool Agree(Sketch sketch, Sketch coarser, double tolerance)
    {
        bool IsClose(double[] values, double[] others) =>
            values.Length == others.Length
            && SampledApproximation.Distance(values, others) <= tolerance * SampledApproximation.LargestFinite(values);

        double[] rows = sketch.Fields.Points;
        return sketch.At(rows).Zip(coarser.At(rows), IsClose).All(isClose => isClose);
    }

    private SpaceSketch OnMesh(PdeReader request, Piece[] pieces, double tolerance, MarchSketch? held)
    {
        var system = new SpaceSystem(request, pieces, cache);
        var inTime = MarchSketch.Of(system, tolerance, held, cache, limits.Degree);
        double[][] At(double[] times)
        {
            var profiles = new Profiles(system, inTime.Sample(times));
            return [.. request.Outputs.Select((_, k) => profiles.Output(k))];
        }

        return new(request.Common, At, Math.Max(LeastRoughness, inTime.Roughness), pieces, inTime)
        {
            Detail = inTime.Detail,
        };
    }

    private sealed record SpaceSketch(
        CommonFields Fields,
        Func<double[], double[][]> At,
        double Roughness,
        Piece[] Pieces,
        MarchSketch InTime
    ) : Sketch(Fields, At, Roughness);
}
