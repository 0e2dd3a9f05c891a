using PsiFde.Engine.Estimates;
using PsiFde.Engine.Geometry;
using PsiFde.Engine.Jacobi;
using PsiFde.Engine.Language;
using PsiFde.Engine.Methods.Newton;
using PsiFde.Engine.Methods.Passes;
using PsiFde.Engine.Methods.WholeDomain;
using PsiFde.Engine.Problems;
using PsiFde.Engine.Solutions;

namespace PsiFde.Engine.Methods.WholeMesh;

/// <summary>
/// Solves a boundary value problem: on the whole mesh at once, then again with the elements that fail split.
/// Whole orders give an almost block diagonal system, and any others a dense one.
/// </summary>
internal sealed class WholeMeshSolver(
    Problem problem,
    CompiledRelations relations,
    ErrorTargets targets,
    OperatorCache cache,
    IterationCounter counter
) : IPassSolver
{
    /// <summary>Enough to grade toward a layer, and then to halve an element down to rounding.</summary>
    private const int MostMeshes = 90;

    /// <summary>
    /// Modes that the solution lacks are followed while a system takes fewer doubles than this, which is 32 MB.
    /// </summary>
    private const double MostCostForModes = 4e6;

    /// <summary>A degree that the request fixed lower than this has no tail to judge a mode by.</summary>
    private const int FewestPointsForModes = 8;

    /// <summary>A coarse pass leaves room for the fine one, which has about so many times its coefficients.</summary>
    private const double RoomForFinePass = 1.5;

    /// <summary>The memory of a solve, over that of its matrices.</summary>
    private const double MemoryOverhead = 1.2;

    /// <summary>
    /// Where Newton's method fails on so few elements, among the first meshes, the mesh may be to blame.
    /// </summary>
    private const int FewElements = 12;

    private const int EarlyMeshes = 3;

    /// <summary>
    /// Terms are sized from the first output point on, or from 1/100 of the domain if that comes first.
    /// </summary>
    private const double PartsOfDomain = 100;

    private readonly Frame frame = targets.Frame;
    private readonly WholeDomainSolver solver = new(problem, relations, counter);
    private readonly Term[] monitored = Array.ConvertAll(targets.Terms, each => each.Term);
    private readonly Jump[] jumps = ImpulseJumps.Of(problem, targets.Frame);

    private bool IsCarried => CarriedDiscretisation.Suits(problem, monitored);

    public Pass Coarse(Resolution resolution, Approximation? earlier)
    {
        var mesh = MeshRefiner.Graded(problem.Landmarks.FirstMesh(frame));
        return Adapt(resolution, mesh, earlier, limitOf: _ => 1, RoomForFinePass);
    }

    public Pass Fine(Resolution resolution, Pass coarse)
    {
        double LimitOf(Element element)
        {
            int parent = Element.Find(coarse.Elements, new(element.Segment, element.Start + element.Size / 2));
            return FineLimit.For(element, coarse.ErrorRatios[parent]);
        }

        return Adapt(resolution, MeshRefiner.Deepened(coarse), coarse.Approximation, LimitOf, room: 1);
    }

    /// <summary><paramref name="limitOf"/> gives the error over the goal that an element may have.</summary>
    private Pass Adapt(
        Resolution resolution,
        Element[] mesh,
        Approximation? earlier,
        Func<Element, double> limitOf,
        double room
    )
    {
        var grid = ElementGrid.ForWholeMesh(cache, resolution.Points);
        var refiner = new MeshRefiner(frame.Length, targets.LeastIntegralOrder);
        for (int count = 0; ; count++)
        {
            MeshSolution solution;
            try
            {
                solution = SolveOn(mesh, grid, resolution.Kind, earlier);
            }
            catch (NoAnswerException failure)
                when (failure.Code == NoAnswerException.NoConvergence
                    && mesh.Length < FewElements
                    && count < EarlyMeshes
                )
            {
                mesh = MeshRefiner.ForUnseenLayers(mesh);
                continue;
            }

            double[] limits = [.. mesh.Select(limitOf)];
            var pass = Judge(solution, grid, resolution, limits, isLastMesh: false);
            double[] excesses = [.. pass.ErrorRatios.Zip(limits, (ratio, limit) => ratio / limit)];
            var probe = new MeshProbe(problem, relations.Equations, targets, solution);
            bool followsModes =
                resolution.Kind.ChoosesMesh
                && grid.Count >= FewestPointsForModes
                && Cost(mesh.Length, grid) < MostCostForModes;
            double[] modeExcesses = followsModes ? probe.ModeExcesses() : new double[mesh.Length];
            var finer = refiner.Refine(mesh, excesses, modeExcesses, new LayerWidths(relations.Equations, grid));
            bool isAffordable = problem.Budget.Affords(MemoryOverhead * Cost(finer.Length * room, grid));
            if (finer.Length == mesh.Length || count == MostMeshes || !isAffordable)
            {
                if (solution.IsNearlySingular)
                {
                    throw Diagnosis.Singular(problem.Variable);
                }

                var last = excesses.Max() > 1 ? Judge(solution, grid, resolution, limits, isLastMesh: true) : pass;
                return solution.Complete(last) with
                {
                    AmplifiedErrors = resolution.Kind.ChoosesMesh
                        ? []
                        : probe.AmplifiedErrors(refactor: IsCarried && !solution.Solved.System.IsLinear),
                };
            }

            mesh = finer;
            earlier = solution.Complete(pass).Approximation;
        }
    }

    private double Cost(double elements, ElementGrid grid) =>
        IsCarried
            ? CarriedDiscretisation.Cost(problem, elements, grid.Count)
            : DenseDiscretisation.Cost(problem, elements, grid.Count);

    private MeshSolution SolveOn(Element[] mesh, ElementGrid grid, PassKind kind, Approximation? earlier)
    {
        var setting = new MeshSetting(frame, mesh, grid, jumps, kind.Quadrature(problem.KnownOperators));
        var discretisation = Discretise(setting);
        foreach (var term in relations.Equations.Terms)
        {
            if (term.Operator.Order < problem.Unknowns[term.Unknown].Order)
            {
                discretisation.Builder.BlockOf(term).Scale *= kind.Bias;
            }
        }

        return new(setting, discretisation, solver.Solve(discretisation.Builder, PlanFor(mesh, grid), earlier));
    }

    private IMeshDiscretisation Discretise(MeshSetting setting)
    {
        if (!IsCarried)
        {
            return new DenseDiscretisation(problem, relations, setting);
        }

        problem.Budget.Require(Cost(setting.Mesh.Length, setting.Grid), "The matrices");
        return new CarriedDiscretisation(problem, relations, setting, monitored);
    }

    private CollocationPlan PlanFor(Element[] mesh, ElementGrid grid)
    {
        int[] gaussPoints =
        [
            .. Enumerable.Range(0, mesh.Length * grid.Width).Where(point => point % grid.Width < grid.Count),
        ];
        var typicalFrom = new Place(0, Math.Min(targets.FirstOutput(0), frame.Length / PartsOfDomain));
        return new(
            Array.ConvertAll(problem.Unknowns, _ => gaussPoints),
            monitored,
            Element.Find(mesh, typicalFrom) * grid.Width + grid.Count / 2
        )
        {
            IsAdaptive = true,
        };
    }

    /// <summary>Tests every element. On the last mesh, one that is above its limit stays unresolved.</summary>
    private PassBuilder Judge(
        MeshSolution solution,
        ElementGrid grid,
        Resolution resolution,
        double[] limits,
        bool isLastMesh
    )
    {
        var pass = new PassBuilder(problem, targets, grid, resolution, solution.StartCoefficients());
        for (int e = limits.Length - 1; e >= 0; e--)
        {
            pass.Scales.Preview(solution.On(e), isSolved: true);
        }

        var jumpsBySegment = jumps.ToLookup(jump => jump.Segment);
        var hidden = new HiddenFeatures(problem, targets, grid, problem.Equations, modes: []);
        var test = new LocalErrorTest(targets, grid, resolution.Goal, hidden.ErrorRatio);
        for (int e = 0; e < limits.Length; e++)
        {
            var onElement = solution.On(e);
            foreach (var jump in onElement.Element.IsFirst ? jumpsBySegment[onElement.Element.Segment] : [])
            {
                pass.Add(jump);
            }

            var neighbours = new Neighbours(pass.LastEdges, solution.EdgesAfter(e, targets.Terms));
            var error = test.Measure(onElement, neighbours, pass.Scales, PlainRounding.Level);
            if (error.Ratio > limits[e] && error.LooksLikeNoise)
            {
                error = test.Measure(onElement, neighbours, pass.Scales, solution.Rounding);
            }

            pass.Append(onElement, neighbours, error.Ratio, isResolved: !isLastMesh || error.Ratio <= limits[e]);
        }

        return pass;
    }
}
