using System.Numerics.Tensors;
using PsiFde.Engine.Geometry;
using PsiFde.Engine.Jacobi;
using PsiFde.Engine.Language;
using PsiFde.Engine.Methods.Newton;
using PsiFde.Engine.Methods.WholeDomain;
using PsiFde.Engine.Numerics;
using PsiFde.Engine.Problems;

namespace PsiFde.Engine.Methods.TwoSided;

/// <summary>Every equation at the Gauss points of every cell, with a dense Jacobian.</summary>
internal sealed class TwoSidedSystem : SystemBuilder
{
    private readonly Problem problem;
    private readonly GradedMesh mesh;
    private readonly Spot[] spots;
    private readonly bool needsX;

    public TwoSidedSystem(Problem problem, CompiledRelations relations, PiecewiseBasis[] bases, OperatorCache cache)
        : base(problem, relations, bases[0].Mesh.Frame, new(cache, RuleKind.Gauss, JacobiFamily.Legendre, 1), [])
    {
        this.problem = problem;
        Bases = bases;
        mesh = bases[0].Mesh;
        needsX = relations.Equations.NeedsX || Guess.IsGiven(problem);
        Columns = Sums.Before(Array.ConvertAll(bases, basis => basis.Count));

        IEnumerable<Spot> GaussSpots(Cell cell, int index) =>
            cache.Rule(RuleKind.Gauss, JacobiFamily.Legendre, cell.Points).Nodes.Select(s => mesh.SpotAt(index, s));

        spots = [.. mesh.Cells.SelectMany(GaussSpots)];
    }

    public PiecewiseBasis[] Bases { get; }

    public override int[] Columns { get; }

    public CollocationPlan Plan =>
        new(
            Array.ConvertAll(problem.Equations, _ => Enumerable.Range(0, spots.Length).ToArray()),
            [.. Bases.Select((_, k) => new Term(k, Operator.Identity))],
            FirstTypicalPoint: 0
        )
        {
            IsAdaptive = true,
        };

    public Spot[] Spots => spots;

    public override int SmoothCount(int unknown) => Bases[unknown].Count;

    public override Place PlaceOf(int point) => mesh.PlaceOf(spots[point]);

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

    protected override Position[] LocatePoints() => Array.ConvertAll(spots, spot => mesh.PositionOf(spot, needsX));

    protected override TermBlock NewBlock(Term term)
    {
        Spot[] at = term.At is { } x ? [mesh.SpotOf(Frame.Positions([x])[0])] : spots;
        var rows = new OperatorRows(Bases[term.Unknown], term.Operator);
        var matrix = new Matrix(at.Length, Bases[term.Unknown].Count, problem.Budget);
        for (int i = 0; i < at.Length; i++)
        {
            problem.Budget.CheckEvery(i);
            rows.Write(at[i], matrix.Row(i));
        }

        return new(term, matrix, Columns[term.Unknown]);
    }

    protected override IEnumerable<TermBlock> Constraints() =>
        Bases.SelectMany(
            (basis, k) =>
                basis
                    .Constraints()
                    .Select(each => new TermBlock(new(k, Operator.Identity), each.Rows, Columns[k] + each.Column))
        );

    protected override Jacobian NewJacobian(int size) => new DenseJacobian(new(size, size, problem.Budget));
}
