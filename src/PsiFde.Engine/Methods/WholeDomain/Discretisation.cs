using System.Numerics.Tensors;
using PsiFde.Engine.Geometry;
using PsiFde.Engine.Jacobi;
using PsiFde.Engine.Language;
using PsiFde.Engine.Methods.Bases;
using PsiFde.Engine.Methods.Newton;
using PsiFde.Engine.Numerics;
using PsiFde.Engine.Problems;
using PsiFde.Engine.Solutions;

namespace PsiFde.Engine.Methods.WholeDomain;

/// <summary>
/// A problem on the whole domain at once, with a basis for each unknown and a dense Jacobian.
/// </summary>
internal sealed class Discretisation : SystemBuilder
{
    private readonly Problem problem;
    private readonly Grid grid;

    public Discretisation(Problem problem, CompiledRelations relations, Basis[] bases, Grid grid, Element[] elements)
        : base(problem, relations, bases[0].Frame, grid, elements)
    {
        this.problem = problem;
        this.grid = grid;
        Bases = bases;

        int[] counts = Array.ConvertAll(bases, basis => basis.Count);
        Columns = Sums.Before(counts);
        problem.Budget.Require(Cost(problem, counts.Sum(), counts.Max()), "The matrices");
    }

    public Basis[] Bases { get; }

    public override int[] Columns { get; }

    /// <summary>Known start terms, which are an offset of every block.</summary>
    public Jump[] Jumps { get; init; } = [];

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

    public override int SmoothCount(int unknown) => Bases[unknown].SmoothCount;

    public override void ScaleColumns(NonlinearSystem system, Func<int, double> magnitude)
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

    /// <summary>The nodes of a rule, as points x of the domain.</summary>
    public static double[] Nodes(PsiMap map, QuadratureRule rule)
    {
        double[] fractions = Array.ConvertAll(rule.Nodes, s => (1 + s) / 2);
        var positions = Frame.Whole(map, Side.Left).Spread(fractions, needsX: true);
        return Array.ConvertAll(positions, position => position.X);
    }

    protected override TermBlock NewBlock(Term term)
    {
        bool sameEverywhere = term is { At: null, Operator.Varying: null };
        var (scale, matrix) = sameEverywhere ? Bases[term.Unknown].OnGrid(term.Operator, grid) : (1, RowByRow(term));
        var block = new TermBlock(term, matrix, Columns[term.Unknown], scale);
        if (Jumps.Length > 0)
        {
            var jumps = new JumpSums(Jumps.Where(jump => jump.Unknown == term.Unknown), Frame, problem.Budget);
            foreach (var (row, place) in PlacesOf(term).Index())
            {
                problem.Budget.CheckEvery(row);
                block.Offset[row] += jumps.Under(term.Operator, place);
            }
        }

        return block;
    }

    protected override IEnumerable<TermBlock> Constraints() =>
        Bases.SelectMany(
            (basis, k) => basis.Constraints.Select(row => new TermBlock(new(k, Operator.Identity), row, Columns[k]))
        );

    protected override Jacobian NewJacobian(int size) => new DenseJacobian(new(size, size, problem.Budget));

    private Place[] PlacesOf(Term term) =>
        term.At is { } x ? Frame.Places([x]) : [.. Enumerable.Range(0, Positions.Length).Select(PlaceOf)];

    /// <summary>A term at a point, or one whose order changes from point to point.</summary>
    private Matrix RowByRow(Term term)
    {
        var places = PlacesOf(term);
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
