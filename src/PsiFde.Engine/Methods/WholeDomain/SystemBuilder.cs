using PsiFde.Engine.Geometry;
using PsiFde.Engine.Jacobi;
using PsiFde.Engine.Language;
using PsiFde.Engine.Methods.Newton;
using PsiFde.Engine.Problems;

namespace PsiFde.Engine.Methods.WholeDomain;

/// <summary>
/// Makes a system of any relations on the whole domain at once, with a grid on each element to collocate at.
/// A subclass says what the coefficients are, by giving each term its block.
/// </summary>
internal abstract class SystemBuilder
{
    private readonly Dictionary<Term, TermBlock> blocks = [];
    private readonly Problem problem;
    private readonly CompiledRelations relations;
    private readonly Grid grid;
    private readonly Element[] elements;

    protected SystemBuilder(Problem problem, CompiledRelations relations, Frame frame, Grid grid, Element[] elements)
    {
        this.problem = problem;
        this.relations = relations;
        this.grid = grid;
        this.elements = elements;
        Frame = frame;
        KnownTerms = problem.KnownOperators.Fine;
    }

    /// <summary>Where each unknown's coefficients start. Those of its start terms come first.</summary>
    public abstract int[] Columns { get; }

    /// <summary>The grid's points on each element in turn.</summary>
    public Position[] Positions => field ??= LocatePoints();

    public Frame Frame { get; }

    /// <summary>The quadrature for operators on known functions.</summary>
    public KnownTermValues KnownTerms { get; init; }

    public TermBlock BlockOf(Term term)
    {
        if (blocks.TryGetValue(term, out var known))
        {
            return known;
        }

        problem.Budget.Check();
        return blocks[term] = NewBlock(term);
    }

    /// <summary>Equation i at the points <paramref name="points"/>[i].</summary>
    public RelationRows EquationRows(Residuals equations, int[][] points) =>
        Rows(equations, BlockOf, points, Positions);

    public RelationRows ConditionRows()
    {
        var conditions = relations.Conditions;
        int[][] onePointEach = Array.ConvertAll(conditions.Relations, _ => new int[1]);
        return Rows(conditions, BlockInConditions, onePointEach, [default]);
    }

    /// <summary>The system of some rows, followed by the constraints on the coefficients.</summary>
    public NonlinearSystem SystemOf(RelationRows[] parts, Term[] monitored, int firstTypicalPoint) =>
        new(parts, [.. Constraints()], Array.ConvertAll(monitored, BlockOf), NewJacobian, problem.Budget)
        {
            FirstTypicalPoint = firstTypicalPoint,
        };

    /// <summary>Tells a system how large its coefficients are, for unknowns of these magnitudes.</summary>
    public abstract void ScaleColumns(NonlinearSystem system, Func<int, double> magnitude);

    /// <summary>
    /// So many of an unknown's first coefficients are of its own size, and show a singular problem by growing.
    /// </summary>
    public abstract int SmoothCount(int unknown);

    public virtual Place PlaceOf(int point)
    {
        var (index, within) = Math.DivRem(point, grid.Points.Length);
        var element = elements[index];
        return new(element.Segment, element.Start + element.Size * grid.Fractions[within]);
    }

    protected abstract TermBlock NewBlock(Term term);

    protected virtual TermBlock BlockInConditions(Term term) => BlockOf(term);

    /// <summary>Blocks whose values must be 0.</summary>
    protected abstract IEnumerable<TermBlock> Constraints();

    protected abstract Jacobian NewJacobian(int size);

    protected virtual Position[] LocatePoints()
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

    private RelationRows Rows(
        Residuals residuals,
        Converter<Term, TermBlock> blockOf,
        int[][] points,
        Position[] positions
    )
    {
        var rows = new RelationRows(
            residuals,
            Array.ConvertAll(residuals.Terms, blockOf),
            points,
            positions,
            KnownTerms
        );
        rows.Load();
        return rows;
    }
}
