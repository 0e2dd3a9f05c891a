using System.Runtime.InteropServices;
using PsiFde.Engine.Geometry;
using PsiFde.Engine.Methods.Bases;
using PsiFde.Engine.Methods.Newton;
using PsiFde.Engine.Methods.Passes;
using PsiFde.Engine.Methods.WholeDomain;
using PsiFde.Engine.Solutions;

namespace PsiFde.Engine.Methods.WholeMesh;

/// <summary>
/// One pass over a boundary value problem: solve on the whole mesh, split the elements that fail, and repeat.
/// The matrix is block triangular but for the start terms. Marching through it would be shooting, which loses every
/// digit in a boundary layer, so it is factored with pivoting, at the cost of a banded matrix.
/// </summary>
internal sealed class WholeMeshSolver(Layout layout, Resolution resolution)
{
    private const double Depth = 1e-150;
    private const int MostCoefficients = 6000,
        MostRounds = 60;

    private readonly ElementGrid grid = ElementGrid.ForWholeMesh(layout.Run.Cache, resolution.Points);
    private readonly Dictionary<int, (double Size, double Ratio)> firstElements = [];

    private Run Run => layout.Run;

    public Pass Solve(Approximation? earlier)
    {
        Element[] mesh = resolution.Coarse is { } coarse
            ?
            [
                .. coarse.Elements.SelectMany(
                    (element, i) => Grading.Split(element, element.IsFirst && coarse.Ratios[i] > 1e-5 ? 1 : 0)
                ),
            ]
            :
            [
                .. Run
                    .Problem.Landmarks.FirstMesh(layout.Frame)
                    .SelectMany(element => Grading.Split(element, element.IsFirst ? 2 : 0)),
            ];
        for (int round = 0; ; round++)
        {
            Solved solved;
            try
            {
                solved = SolveOn(mesh, earlier);
            }
            catch (NoAnswerException failure)
                when (failure.Code == NoAnswerException.NoConvergence && mesh.Length < 12 && round < 3)
            {
                // A mesh too coarse for a layer may have no solution at all.
                mesh = [.. mesh.SelectMany(element => Grading.Split(element, element.IsFirst ? 3 : 2))];
                mesh = [.. mesh[..^1], .. Grading.TowardEnd(mesh[^1], 5)];
                continue;
            }

            var pass = Judge(solved, final: false);
            double[] excess = [.. mesh.Select((element, i) => pass.Ratios[i] / Limit(element))];

            // A layer that is not resolved spoils every element, so layers come first.
            Element[] finer =
            [
                .. mesh.SelectMany(
                    (element, i) =>
                        excess[i] > 1 && (element.IsFirst || i + 1 == mesh.Length || mesh[i + 1].IsFirst)
                            ? Grading.ForLayer(element, LayerWidth(element, i))
                            : [element]
                ),
            ];
            finer =
                finer.Length > mesh.Length
                    ? finer
                    : [.. mesh.SelectMany((element, i) => Grading.Split(element, Splits(element, excess[i])))];
            if (finer.Length == mesh.Length || round == MostRounds || !Affordable(finer.Length))
            {
                return excess.Max() > 1 ? Judge(solved, final: true) : pass;
            }

            (mesh, earlier) = (finer, pass.Approximation);
        }
    }

    /// <summary>The error over the goal that an element may have.</summary>
    private double Limit(Element element) =>
        resolution.Coarse is { } coarse
            ? Resolution.Tightened(
                element,
                coarse.Ratios[
                    Element.Find(
                        CollectionsMarshal.AsSpan(coarse.Elements),
                        new(element.Segment, element.Start + element.Size / 2)
                    )
                ]
            )
            : 1;

    /// <summary>The distance over which the highest derivative balances a lower term, (F_top/F_term)^(1/ν), from the slopes at the last solution.</summary>
    private double LayerWidth(Element element, int index)
    {
        var equations = Run.Equations;
        int point = index * grid.Width + (element.IsFirst ? 0 : grid.Count - 1);
        var slopes = equations
            .Slopes.Select(
                (slope, k) =>
                    (slope.Relation, Term: equations.Terms[slope.Term], Size: Math.Abs(equations.Slope(k)[point]))
            )
            .Where(slope => slope.Term.At is null);
        return slopes
            .GroupBy(slope => (slope.Relation, slope.Term.Unknown))
            .SelectMany(group =>
            {
                var top = group.MaxBy(slope => slope.Term.Operator.Order);
                return group
                    .Where(slope => slope.Term.Operator.Order < top.Term.Operator.Order - 0.2)
                    .Select(slope =>
                        Math.Pow(top.Size / slope.Size, 1 / (top.Term.Operator.Order - slope.Term.Operator.Order))
                    );
            })
            .Where(double.IsNormal)
            .DefaultIfEmpty(element.Size)
            .Min();
    }

    /// <summary>A first pass leaves room for the one that checks it.</summary>
    private bool Affordable(int elements)
    {
        double each = elements * grid.Count * (resolution.Coarse is null ? 1.5 : 1),
            size = each * Run.Problem.Unknowns.Length;
        return size <= MostCoefficients && Run.Budget.Affords(1.2 * Discretisation.Cost(Run, size, each));
    }

    private int Splits(Element element, double excess)
    {
        if (excess <= 1 || layout.IsSmallest(element, Depth))
        {
            return 0;
        }

        if (!element.IsFirst)
        {
            return 1;
        }

        double exponent =
            firstElements.TryGetValue(element.Segment, out var before) && before.Size > element.Size
                ? Math.Log(before.Ratio / excess) / Math.Log(before.Size / element.Size)
                : 2 * layout.Watches.Min(watch => watch.Smoothing);
        firstElements[element.Segment] = (element.Size, excess);
        return (int)
            Math.Clamp(
                Math.Ceiling(Math.Log(1.5 * excess, 4) / (exponent > 0.05 ? exponent : 0.05)),
                1,
                Math.Max(4, Math.Log(layout.Frame.Length / element.Size, 4) * 1.5)
            );
    }

    private Solved SolveOn(Element[] elements, Approximation? earlier)
    {
        var bases = Array.ConvertAll(Run.Problem.Unknowns, Basis (unknown) =>
            new IntegratedBasis(layout.Frame, unknown, elements, grid.Count, Run.Budget)
        );
        var discretisation = new Discretisation(Run, bases, grid.Grid, elements)
        {
            Known = resolution.Known(Run.Problem),
        };
        foreach (
            var term in Run.Equations.Terms.Where(term =>
                term.Operator.Order < Run.Problem.Unknowns[term.Unknown].Order
            )
        )
        {
            discretisation.BlockOf(term).Scale *= resolution.Bias;
        }

        int[] all =
        [
            .. Enumerable.Range(0, discretisation.Positions.Length).Where(point => point % grid.Width < grid.Count),
        ];
        int firstTypical =
            Element.Find(elements, new(0, Math.Min(layout.FirstOutput[0], layout.Frame.Length / 100))) * grid.Width
            + grid.Count / 2;
        var solve = new GlobalSolve(
            Run,
            discretisation,
            Run.Equations,
            Array.ConvertAll(bases, _ => all),
            Array.ConvertAll(layout.Watches, watch => watch.Term),
            firstTypical
        );
        double[] coefficients = solve.Solve(earlier);
        return new(elements, discretisation, solve.System, coefficients);
    }

    private Pass Judge(Solved solved, bool final)
    {
        var (mesh, discretisation, system, coefficients) = solved;
        var bases = discretisation.Bases;
        var pass = new Pass(
            layout,
            grid,
            resolution,
            [
                .. bases.Select(
                    (basis, k) => coefficients.AsSpan(discretisation.Columns[k], basis.Powers.Length).ToArray()
                ),
            ]
        );
        ElementView View(int e) =>
            new(
                mesh[e],
                coefficients,
                [.. bases.Select((basis, k) => discretisation.Columns[k] + basis.Powers.Length + e * grid.Count)],
                system.Watched,
                e * grid.Width,
                grid,
                HasNext: e + 1 < mesh.Length && !mesh[e + 1].IsFirst
            );

        for (int e = mesh.Length - 1; e >= 0; e--)
        {
            pass.Gauge.Sight(View(e));
        }

        double[]? noise = null;
        for (int e = 0; e < mesh.Length; e++)
        {
            var view = View(e);
            double ratio = pass.Gauge.Measure(view);
            ratio =
                ratio > Limit(mesh[e]) && pass.Gauge.LooksNoisy
                    ? pass.Gauge.Measure(view, noise ??= system.Noise(coefficients))
                    : ratio;
            pass.Append(view, ratio, unresolved: final && ratio > Limit(mesh[e]));
        }

        return pass;
    }

    private sealed record Solved(
        Element[] Mesh,
        Discretisation Discretisation,
        NonlinearSystem System,
        double[] Coefficients
    );
}
