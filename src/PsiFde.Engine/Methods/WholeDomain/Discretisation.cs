using System.Numerics.Tensors;
using PsiFde.Engine.Geometry;
using PsiFde.Engine.Jacobi;
using PsiFde.Engine.Language;
using PsiFde.Engine.Methods.Bases;
using PsiFde.Engine.Methods.Newton;
using PsiFde.Engine.Numerics;
using PsiFde.Engine.Problems;

namespace PsiFde.Engine.Methods.WholeDomain;

/// <summary>
/// A problem on the whole domain at once: a basis for each unknown, and a grid on each element to collocate at.
/// It gives each term its block, and so makes a system of any relations.
/// </summary>
internal sealed class Discretisation
{
    private readonly Dictionary<Term, TermBlock> blocks = [];
    private readonly Problem problem;
    private readonly CompiledRelations relations;
    private readonly Grid grid;
    private readonly Element[] elements;

    public Discretisation(Problem problem, CompiledRelations relations, Basis[] bases, Grid grid, Element[] elements)
    {
        this.problem = problem;
        this.relations = relations;
        this.grid = grid;
        this.elements = elements;
        Bases = bases;
        KnownTerms = problem.KnownOperators.Fine;

        int[] counts = Array.ConvertAll(bases, basis => basis.Count);
        Columns = Sums.Before(counts);
        problem.Budget.Require(Cost(problem, counts.Sum(), counts.Max()), "The matrices");
        Positions = LocatePoints();
    }

    public Basis[] Bases { get; }

    /// <summary>Where each unknown's coefficients start.</summary>
    public int[] Columns { get; }

    /// <summary>The grid's points on each element in turn.</summary>
    public Position[] Positions { get; }

    public Frame Frame => Bases[0].Frame;

    /// <summary>The quadrature for operators on known functions.</summary>
    public KnownTermValues KnownTerms { get; init; }

    /// <summary>The doubles that a system takes: its Jacobian, and a matrix for each term.</summary>
    public static double Cost(Problem problem, double size, double perUnknown)
    {
        int terms = problem.EquationTerms.Length + problem.OutputTerms.Length + problem.Unknowns.Length;
        return size * size + terms * perUnknown * perUnknown;
    }

    /// <summary>For the conditions alone, which need no collocation points.</summary>
    public static Discretisation OfConditions(
        Problem problem,
        CompiledRelations relations,
        Basis[] bases,
        OperatorCache cache
    ) => new(problem, relations, bases, new(cache, RuleKind.Radau, JacobiFamily.Legendre, 1), []);

    public TermBlock BlockOf(Term term)
    {
        if (blocks.TryGetValue(term, out var known))
        {
            return known;
        }

        problem.Budget.Check();
        bool sameEverywhere = term is { At: null, Operator.Varying: null };
        var (scale, matrix) = sameEverywhere ? Bases[term.Unknown].OnGrid(term.Operator, grid) : (1, RowByRow(term));
        return blocks[term] = new(term, matrix, Columns[term.Unknown], scale);
    }

    /// <summary>Equation i at the points <paramref name="points"/>[i].</summary>
    public RelationRows EquationRows(Residuals equations, int[][] points) => Rows(equations, points, Positions);

    public RelationRows ConditionRows()
    {
        var conditions = relations.Conditions;
        int[][] onePointEach = Array.ConvertAll(conditions.Relations, _ => new int[1]);
        return Rows(conditions, onePointEach, [default]);
    }

    /// <summary>The system of some rows, followed by the constraints of the bases.</summary>
    public NonlinearSystem SystemOf(RelationRows[] parts, Term[] monitored, int firstTypicalPoint)
    {
        List<TermBlock> constraints = [];
        foreach (var (k, basis) in Bases.Index())
        {
            constraints.AddRange(
                basis.Constraints.Select(row => new TermBlock(new(k, Operator.Identity), row, Columns[k]))
            );
        }

        return new(parts, [.. constraints], Array.ConvertAll(monitored, BlockOf), problem.Budget)
        {
            FirstTypicalPoint = firstTypicalPoint,
        };
    }

    /// <summary>Tells a system how large its coefficients are, for unknowns of these magnitudes.</summary>
    public void ScaleColumns(NonlinearSystem system, Func<int, double> magnitude)
    {
        for (int k = 0; k < Bases.Length; k++)
        {
            var scales = system.ColumnScales.AsSpan(Columns[k], Bases[k].Count);
            Bases[k].Scales(scales);
            TensorPrimitives.Multiply(scales, magnitude(k), scales);
        }
    }

    /// <summary>The coefficients of each unknown.</summary>
    public double[][] Split(double[] coefficients) =>
        [.. Bases.Select((basis, k) => coefficients.AsSpan(Columns[k], basis.Count).ToArray())];

    public Place PlaceOf(int point)
    {
        var (index, within) = Math.DivRem(point, grid.Points.Length);
        var element = elements[index];
        return new(element.Segment, element.Start + element.Size * grid.Fractions[within]);
    }

    /// <summary>The nodes of a rule, as points x of the domain.</summary>
    public static double[] Nodes(PsiMap map, QuadratureRule rule)
    {
        double[] fractions = Array.ConvertAll(rule.Nodes, s => (1 + s) / 2);
        var positions = Frame.Whole(map, Side.Left).Spread(fractions, needsX: true);
        return Array.ConvertAll(positions, position => position.X);
    }

    private Position[] LocatePoints()
    {
        int width = grid.Points.Length;
        var positions = new Position[elements.Length * width];
        bool needsX = elements.Length > 0 && (relations.Equations.NeedsX || Guess.IsGiven(problem));
        bool inside = grid.Kind != RuleKind.Lobatto;
        foreach (var (e, element) in elements.Index())
        {
            Frame.Locate(
                element.Origin,
                element.Size,
                grid.Fractions,
                positions.AsSpan(e * width, width),
                needsX,
                inside
            );
        }

        return positions;
    }

    private RelationRows Rows(Residuals residuals, int[][] points, Position[] positions)
    {
        var rows = new RelationRows(
            residuals,
            Array.ConvertAll(residuals.Terms, BlockOf),
            points,
            positions,
            KnownTerms
        );
        rows.Load();
        return rows;
    }

    /// <summary>A term at a point, or one whose order changes from point to point.</summary>
    private Matrix RowByRow(Term term)
    {
        var places = term.At is { } x ? Frame.Places([x]) : [.. Enumerable.Range(0, Positions.Length).Select(PlaceOf)];
        var operators = OperatorsAt(term, places.Length);
        var basis = Bases[term.Unknown];
        var matrix = new Matrix(places.Length, basis.Count);
        for (int i = 0; i < places.Length; i++)
        {
            problem.Budget.Check();
            basis.Row(operators[i], places[i], matrix.Row(i));
        }

        return matrix;
    }

    /// <summary>The operator of constant order that a term is at each of its points.</summary>
    private Operator[] OperatorsAt(Term term, int count)
    {
        if (term.Operator.Varying is not { } order)
        {
            return [.. Enumerable.Repeat(term.Operator, count)];
        }

        var positions = term.At is { } x ? Frame.Positions([x]) : Positions;
        double[] orders = new Sampler(problem.Graph, [order]).Sample(positions).Data;
        return Array.ConvertAll(orders, term.Operator.WithOrder);
    }
}
