using System.Numerics.Tensors;
using PsiFde.Engine.Geometry;
using PsiFde.Engine.Jacobi;
using PsiFde.Engine.Language;
using PsiFde.Engine.Methods.Bases;
using PsiFde.Engine.Methods.Newton;
using PsiFde.Engine.Numerics;
using PsiFde.Engine.Solutions;

namespace PsiFde.Engine.Methods.WholeDomain;

/// <summary>A problem on the whole domain at once: a basis for each unknown, and a grid on each element to collocate at.</summary>
internal sealed class Discretisation
{
    private readonly Dictionary<Term, TermBlock> blocks = [];
    private readonly Run run;
    private readonly Grid grid;
    private readonly Element[] elements;

    public Discretisation(Run run, Basis[] bases, Grid grid, Element[] elements)
    {
        (this.run, Bases, this.grid, this.elements) = (run, bases, grid, elements);
        Columns = [.. bases.Select((_, k) => bases.Take(k).Sum(basis => basis.Count))];
        int width = grid.Points.Length;
        Positions = new Position[elements.Length * width];
        run.Budget.Require(Cost(run, bases.Sum(basis => basis.Count), bases.Max(basis => basis.Count)), "The matrices");
        bool needsX =
            elements.Length > 0
            && (run.Equations.NeedsX || Array.Exists(run.Problem.Unknowns, unknown => unknown.Guess is not null));
        for (int e = 0; e < elements.Length; e++)
        {
            Frame.Locate(
                elements[e].Origin,
                elements[e].Size,
                grid.Fractions,
                Positions.AsSpan(e * width, width),
                needsX,
                inside: grid.Kind != RuleKind.Lobatto
            );
        }
    }

    public Basis[] Bases { get; }

    /// <summary>Where each unknown's coefficients start.</summary>
    public int[] Columns { get; }

    public Position[] Positions { get; }

    public Frame Frame => Bases[0].Frame;

    public KnownTermValues Known
    {
        get => field ?? run.Problem.Landmarks.Known.Fine;
        init;
    }

    /// <summary>The doubles that a system takes: its Jacobian, and a matrix for each term.</summary>
    public static double Cost(Run run, double size, double perUnknown) =>
        size * size
        + (run.Problem.EquationTerms.Length + run.Problem.OutputTerms.Length + run.Problem.Unknowns.Length)
            * perUnknown
            * perUnknown;

    /// <summary>For the conditions alone, which need no collocation points.</summary>
    public static Discretisation OfConditions(Run run, Basis[] bases) =>
        new(run, bases, new(run.Cache, RuleKind.Radau, default, 1), []);

    public TermBlock BlockOf(Term term)
    {
        if (!blocks.TryGetValue(term, out var block))
        {
            run.Budget.Check();
            var (scale, matrix) = term is { At: null, Operator.Varying: null }
                ? Bases[term.Unknown].OnGrid(term.Operator, grid)
                : (1, RowByRow(term));
            blocks[term] = block = new(term, matrix, Columns[term.Unknown], scale);
        }

        return block;
    }

    /// <summary>The system with equation i collocated at the points <paramref name="points"/>[i], followed by the conditions.</summary>
    public NonlinearSystem System(Residuals? equations, int[][] points, IEnumerable<Term> watched, int firstTypical = 0)
    {
        RelationRows[] parts = equations is null
            ? [ConditionRows()]
            : [Rows(equations, points, Positions), ConditionRows()];
        TermBlock[] constraints =
        [
            .. Bases.SelectMany(
                (basis, k) => basis.Constraints.Select(row => new TermBlock(new(k, Operator.Identity), row, Columns[k]))
            ),
        ];
        var system = new NonlinearSystem(parts, constraints, [.. watched.Select(BlockOf)], run.Budget)
        {
            FirstTypical = firstTypical,
        };
        ScaleColumns(system, _ => 1);
        return system;
    }

    public RelationRows ConditionRows() =>
        Rows(run.Conditions, Array.ConvertAll(run.Conditions.Relations, _ => (int[])[0]), [default]);

    public void ScaleColumns(NonlinearSystem system, Func<int, double> magnitude)
    {
        for (int k = 0; k < Bases.Length; k++)
        {
            var scales = system.ColumnScales.AsSpan(Columns[k], Bases[k].Count);
            Bases[k].Scales(scales);
            TensorPrimitives.Multiply(scales, magnitude(k), scales);
        }
    }

    public double[][] Split(double[] coefficients) =>
        [.. Bases.Select((basis, k) => coefficients.AsSpan(Columns[k], basis.Count).ToArray())];

    public Place PlaceOf(int point)
    {
        var element = elements[point / grid.Points.Length];
        return new(element.Segment, element.Start + element.Size * grid.Fractions[point % grid.Points.Length]);
    }

    /// <summary>The approximation of a single-domain method, whose nodes are the Lobatto points of <paramref name="family"/>.</summary>
    public static Approximation OneDomain(
        Run run,
        string method,
        int degree,
        JacobiFamily family,
        Basis[] bases,
        double[][] coefficients
    ) =>
        new(
            new()
            {
                Name = method,
                Degree = degree,
                Elements = 1,
            },
            [.. bases.Select((basis, k) => basis.Expand(coefficients[k]))],
            (k, op, place) => bases[k].Apply(op, place, coefficients[k]),
            () => Nodes(run.Problem.Map, run.Cache.Rule(RuleKind.Lobatto, family, degree + 1))
        );

    public static double[] Nodes(PsiMap map, QuadratureRule rule) =>
        Array.ConvertAll(
            Frame.Whole(map, Side.Left).Spread(Array.ConvertAll(rule.Nodes, s => (1 + s) / 2), needsX: true),
            position => position.X
        );

    private RelationRows Rows(Residuals residuals, int[][] points, Position[] positions)
    {
        var rows = new RelationRows(residuals, Array.ConvertAll(residuals.Terms, BlockOf), points, positions, Known);
        rows.Load();
        return rows;
    }

    /// <summary>A term at a point, or one whose order changes from point to point.</summary>
    private Matrix RowByRow(Term term)
    {
        var places = term.At is { } x ? Frame.Places([x]) : [.. Enumerable.Range(0, Positions.Length).Select(PlaceOf)];
        double[]? orders = term.Operator.Varying is { } order
            ? new Sampler(run.Problem.Graph, [order])
                .Sample(term.At is { } point ? Frame.Positions([point]) : Positions)
                .Data
            : null;
        var matrix = new Matrix(places.Length, Bases[term.Unknown].Count);
        for (int i = 0; i < places.Length; i++)
        {
            run.Budget.Check();
            Bases[term.Unknown]
                .Row(orders is null ? term.Operator : term.Operator.WithOrder(orders[i]), places[i], matrix.Row(i));
        }

        return matrix;
    }
}
