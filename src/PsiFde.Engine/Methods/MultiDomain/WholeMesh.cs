using PsiFde.Engine.Problems;
using PsiFde.Engine.Solutions;

namespace PsiFde.Engine.Methods;

/// <summary>
/// One pass over a boundary value problem: solve on the whole mesh, split the elements that fail, and repeat.
/// The matrix is block triangular but for the start terms. Marching through it would be shooting, which loses every
/// digit in a boundary layer, so it is factored with pivoting, at the cost of a banded matrix.
/// </summary>
internal sealed class WholeMesh(Layout layout, Resolution resolution)
{
    private const double Depth = 1e-150;
    private const int MostCoefficients = 6000, MostRounds = 60;

    private readonly ElementGrid grid = ElementGrid.ForWholeMesh(layout.Run.Cache, resolution.Points);
    private readonly Dictionary<int, (double Size, double Ratio)> firstElements = [];

    private Run Run => layout.Run;

    public Pass Solve(Approximation? earlier)
    {
        List<(Element Element, double Limit)> mesh = resolution.Coarse is { } coarse
            ? [.. coarse.Elements.Select((element, i) => (element, Resolution.Tightened(element, coarse.Ratios[i]))).SelectMany((entry, i) => Pieces(entry, entry.element.IsFirst && coarse.Ratios[i] > 1e-3 ? 1 : 0))]
            : [.. Run.Problem.Landmarks.FirstMesh(layout.Frame).SelectMany(element => Pieces((element, 1), element.IsFirst ? 2 : 0))];
        for (int round = 0; ; round++)
        {
            (Discretisation, NonlinearSystem, double[]) solved;
            try
            {
                solved = SolveOn(mesh, earlier);
            }
            catch (NoAnswerException failure) when (failure.Code == NoAnswerException.NoConvergence && mesh.Count < 12 && round < 3)
            {
                // A mesh too coarse for a layer may have no solution at all.
                mesh = [.. mesh.SelectMany(entry => Pieces(entry, entry.Element.IsFirst ? 3 : 2))];
                mesh = [.. mesh[..^1], .. TowardEnd(mesh[^1], 5)];
                continue;
            }

            var pass = Judge(solved, mesh, final: false);

            // A layer that is not resolved spoils every element, so layers come first.
            List<(Element, double)> finer = [.. mesh.SelectMany((entry, i) => pass.Ratios[i] > entry.Limit ? Layers(entry, i, i + 1 == mesh.Count || mesh[i + 1].Element.IsFirst) : [entry])];
            finer = finer.Count > mesh.Count ? finer : [.. mesh.SelectMany((entry, i) => Pieces(entry, Splits(entry.Element, pass.Ratios[i] / entry.Limit)))];
            if (finer.Count == mesh.Count || round == MostRounds || !Affordable(finer.Count))
            {
                return mesh.Where((entry, i) => pass.Ratios[i] > entry.Limit).Any() ? Judge(solved, mesh, final: true) : pass;
            }

            (mesh, earlier) = (finer, pass.Approximation);
        }
    }

    /// <summary>Splits a first element so many times toward its start, and any other so many times evenly.</summary>
    private static IEnumerable<(Element Element, double Limit)> Pieces((Element Element, double Limit) entry, int splits)
    {
        List<Element> pieces = [entry.Element];
        for (int k = 0; k < splits; k++)
        {
            pieces = [.. pieces.SelectMany(piece => piece.IsFirst || !entry.Element.IsFirst ? piece.Split() is var (near, far) ? [near, far] : [] : new[] { piece })];
        }

        return pieces.Select(piece => (piece, entry.Limit));
    }

    /// <summary>
    /// Grades an element at either end of a segment down to the width of a layer there: the distance over which
    /// the highest derivative balances a lower term, (F_top/F_term)^(1/ν), from the slopes at the last solution.
    /// </summary>
    private IEnumerable<(Element Element, double Limit)> Layers((Element Element, double Limit) entry, int index, bool isLast)
    {
        var (equations, element) = (Run.Equations, entry.Element);
        int point = index * grid.Width + (element.IsFirst ? 0 : grid.Count - 1);
        var slopes = equations.Slopes.Select((slope, k) => (slope.Relation, Term: equations.Terms[slope.Term], Size: Math.Abs(equations.Slope(k)[point]))).Where(slope => slope.Term.At is null);
        double width = slopes.GroupBy(slope => (slope.Relation, slope.Term.Unknown)).SelectMany(group =>
        {
            var top = group.MaxBy(slope => slope.Term.Operator.Order);
            return group.Where(slope => slope.Term.Operator.Order < top.Term.Operator.Order - 0.2)
                .Select(slope => Math.Pow(top.Size / slope.Size, 1 / (top.Term.Operator.Order - slope.Term.Operator.Order)));
        }).Where(double.IsNormal).DefaultIfEmpty(element.Size).Min();

        int splits = (int)Math.Clamp(Math.Log(element.Size / Math.Max(width, 1e-13 * element.Start) / 4, 4), 0, 16);
        if (element.IsFirst || !isLast || splits < 2)
        {
            return element.IsFirst ? Pieces(entry, splits) : [entry];
        }

        // Large elements may damp the mode that grows into the far layer, so some sixty widths are resolved for it to grow in.
        var graded = TowardEnd(entry, splits - 2).ToArray();
        return [.. graded[..^1], .. Pieces(graded[^1], graded[^1].Element.Size > 128 * width ? 4 : 3)];
    }

    private static IEnumerable<(Element Element, double Limit)> TowardEnd((Element Element, double Limit) entry, int splits)
    {
        var rest = entry.Element;
        for (int k = 0; k < splits; k++)
        {
            double cut = rest.End - rest.Size / 4;
            yield return (rest with { Size = cut - rest.Start }, entry.Limit);
            rest = rest with { Start = cut, Size = rest.End - cut };
        }

        yield return (rest, entry.Limit);
    }

    /// <summary>A first pass leaves room for the one that checks it.</summary>
    private bool Affordable(int elements)
    {
        double each = elements * grid.Count * (resolution.Coarse is null ? 1.5 : 1), size = each * Run.Problem.Unknowns.Length;
        return size <= MostCoefficients && Run.Budget.Affords(2 * Discretisation.Cost(Run, size, each));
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

        double exponent = firstElements.TryGetValue(element.Segment, out var before) && before.Size > element.Size
            ? Math.Log(before.Ratio / excess) / Math.Log(before.Size / element.Size) : 2 * layout.Watches.Min(watch => watch.Smoothing);
        firstElements[element.Segment] = (element.Size, excess);
        return (int)Math.Clamp(Math.Ceiling(Math.Log(1.5 * excess, 4) / (exponent > 0.05 ? exponent : 0.05)), 1, Math.Max(4, Math.Log(layout.Frame.Length / element.Size, 4) * 1.5));
    }

    private (Discretisation, NonlinearSystem, double[]) SolveOn(List<(Element Element, double Limit)> mesh, Approximation? earlier)
    {
        Element[] elements = [.. mesh.Select(entry => entry.Element)];
        var bases = Array.ConvertAll(Run.Problem.Unknowns, Basis (unknown) => new IntegratedBasis(layout.Frame, unknown, elements, grid.Count, Run.Budget));
        var discretisation = new Discretisation(Run, bases, grid.Grid, elements) { Known = resolution.Known(Run.Problem) };
        foreach (var term in Run.Equations.Terms.Where(term => term.Operator.Order < Run.Problem.Unknowns[term.Unknown].Order))
        {
            discretisation.BlockOf(term).Scale *= resolution.Bias;
        }

        int[] all = [.. Enumerable.Range(0, discretisation.Positions.Length).Where(point => point % grid.Width < grid.Count)];
        int firstTypical = Element.Find(elements, new(0, Math.Min(layout.FirstOutput[0], layout.Frame.Length / 100))) * grid.Width + grid.Count / 2;
        var solve = new GlobalSolve(Run, discretisation, Run.Equations, Array.ConvertAll(bases, _ => all), Array.ConvertAll(layout.Watches, watch => watch.Term), firstTypical);
        double[] coefficients = solve.Solve(earlier);
        return (discretisation, solve.System, coefficients);
    }

    private Pass Judge((Discretisation, NonlinearSystem, double[]) solved, List<(Element Element, double Limit)> mesh, bool final)
    {
        var (discretisation, system, coefficients) = solved;
        var bases = discretisation.Bases;
        var pass = new Pass(layout, grid, resolution, [.. bases.Select((basis, k) => coefficients.AsSpan(discretisation.Columns[k], basis.Powers.Length).ToArray())]);
        ElementView View(int e) =>
            new(mesh[e].Element, coefficients, [.. bases.Select((basis, k) => discretisation.Columns[k] + basis.Powers.Length + e * grid.Count)], system.Watched, e * grid.Width, grid,
                HasNext: e + 1 < mesh.Count && !mesh[e + 1].Element.IsFirst);

        for (int e = mesh.Count - 1; e >= 0; e--)
        {
            pass.Gauge.Sight(View(e));
        }

        double[]? noise = null;
        for (int e = 0; e < mesh.Count; e++)
        {
            var view = View(e);
            double ratio = pass.Gauge.Measure(view);
            ratio = ratio > mesh[e].Limit && pass.Gauge.LooksNoisy ? pass.Gauge.Measure(view, noise ??= system.Noise(coefficients)) : ratio;
            pass.Append(view, ratio, unresolved: final && ratio > mesh[e].Limit);
        }

        return pass;
    }

    /// <summary>The coefficients of the start terms of an initial value problem, from its conditions alone.</summary>
    public static double[][] StartCoefficients(Layout layout)
    {
        var run = layout.Run;
        var bases = Array.ConvertAll(run.Problem.Unknowns, Basis (unknown) => new IntegratedBasis(layout.Frame, unknown, [], 0, run.Budget));
        var discretisation = Discretisation.OfConditions(run, bases);
        return discretisation.Split(run.Problem.Conditions.Length == 0 ? [] : new GlobalSolve(run, discretisation, null, [], run.Conditions.Terms).Solve(null));
    }
}
