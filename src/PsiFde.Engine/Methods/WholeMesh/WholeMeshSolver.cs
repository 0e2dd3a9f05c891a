using PsiFde.Engine.Estimates;
using PsiFde.Engine.Geometry;
using PsiFde.Engine.Jacobi;
using PsiFde.Engine.Methods.Bases;
using PsiFde.Engine.Methods.Newton;
using PsiFde.Engine.Methods.Passes;
using PsiFde.Engine.Methods.WholeDomain;
using PsiFde.Engine.Problems;
using PsiFde.Engine.Solutions;

namespace PsiFde.Engine.Methods.WholeMesh;

/// <summary>
/// Solves a boundary value problem: on the whole mesh at once, then again with the elements that fail split.
/// The matrix is block triangular but for the start terms. Marching through it would be shooting, which loses every
/// digit in a boundary layer, so it is factored with pivoting, at the cost of a banded matrix.
/// </summary>
internal sealed class WholeMeshSolver(
    Problem problem,
    CompiledRelations relations,
    ErrorTargets targets,
    OperatorCache cache,
    IterationCounter counter
) : IPassSolver
{
    /// <summary>A dense matrix of this size takes 288 MB, and seconds to factor.</summary>
    private const int MostCoefficients = 6000;

    /// <summary>Enough to halve an element down to rounding.</summary>
    private const int MostMeshes = 60;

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
            var layers = new LayerWidths(relations.Equations, grid);
            var finer = refiner.Refine(mesh, excesses, layers.At);
            if (finer.Length == mesh.Length || count == MostMeshes || !IsAffordable(finer.Length * grid.Count * room))
            {
                return (
                    excesses.Max() > 1 ? Judge(solution, grid, resolution, limits, isLastMesh: true) : pass
                ).Build();
            }

            mesh = finer;
            earlier = pass.Build().Approximation;
        }
    }

    private bool IsAffordable(double coefficientsPerUnknown)
    {
        double size = coefficientsPerUnknown * problem.Unknowns.Length;
        double doubles = MemoryOverhead * Discretisation.Cost(problem, size, coefficientsPerUnknown);
        return size <= MostCoefficients && problem.Budget.Affords(doubles);
    }

    private MeshSolution SolveOn(Element[] mesh, ElementGrid grid, PassKind kind, Approximation? earlier)
    {
        var bases = Array.ConvertAll(problem.Unknowns, Basis (unknown) =>
            new IntegratedBasis(frame, unknown, mesh, grid.Count, problem.Budget)
        );
        var discretisation = new Discretisation(problem, relations, bases, grid.Grid, mesh)
        {
            KnownTerms = kind.Quadrature(problem.KnownOperators),
        };
        foreach (var term in relations.Equations.Terms)
        {
            if (term.Operator.Order < problem.Unknowns[term.Unknown].Order)
            {
                discretisation.BlockOf(term).Scale *= kind.Bias;
            }
        }

        return new(mesh, grid, discretisation, solver.Solve(discretisation, PlanFor(mesh, grid), earlier));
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
            Array.ConvertAll(targets.Terms, monitored => monitored.Term),
            Element.Find(mesh, typicalFrom) * grid.Width + grid.Count / 2
        );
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

        var test = new LocalErrorTest(targets, grid, resolution.Goal, resolution.Levels);
        for (int e = 0; e < limits.Length; e++)
        {
            var onElement = solution.On(e);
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
