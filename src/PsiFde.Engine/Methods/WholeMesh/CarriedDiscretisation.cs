using System.Numerics.Tensors;
using PsiFde.Engine.Geometry;
using PsiFde.Engine.Language;
using PsiFde.Engine.Methods.Newton;
using PsiFde.Engine.Methods.WholeDomain;
using PsiFde.Engine.Problems;
using PsiFde.Engine.Solutions;

namespace PsiFde.Engine.Methods.WholeMesh;

/// <summary>
/// A problem of whole orders on a mesh, with each unknown a <see cref="CarriedUnknown"/>. Values at points that tie
/// distant elements together are carried along as constants. So no row reaches beyond the next element, whatever the
/// conditions are, and pivoting cannot grow along a border as it can under periodic ones.
/// </summary>
internal sealed class CarriedDiscretisation : SystemBuilder, IMeshDiscretisation
{
    private readonly Problem problem;
    private readonly MeshSetting setting;
    private readonly CarriedUnknown[] unknowns;
    private readonly bool conditionsAreSeparated;

    public CarriedDiscretisation(Problem problem, CompiledRelations relations, MeshSetting setting, Term[] monitored)
        : base(problem, relations, setting.Frame, setting.Grid.Grid, setting.Mesh)
    {
        this.problem = problem;
        this.setting = setting;
        KnownTerms = setting.KnownTerms;
        conditionsAreSeparated = Array.TrueForAll(problem.Conditions, LiesOnOneElement);

        Term[] terms = [.. problem.EquationTerms, .. problem.ConditionTerms, .. monitored];
        Term[] tying = conditionsAreSeparated ? problem.EquationTerms : terms;
        unknowns = [.. problem.Unknowns.Select((_, k) => Carry(k, terms, tying))];
        Columns = Sums.Before(Array.ConvertAll(unknowns, unknown => unknown.Stride * setting.Mesh.Length));
    }

    public SystemBuilder Builder => this;

    public override int[] Columns { get; }

    /// <summary>Whether every operator that the solve needs is a whole derivative or integral.</summary>
    public static bool Suits(Problem problem, Term[] monitored) =>
        problem.EquationTerms.Concat(problem.ConditionTerms).Concat(monitored).All(IsWhole)
        && Array.TrueForAll(problem.Unknowns, unknown => unknown.StartPowers(problem.Side).Length == unknown.Order);

    /// <summary>About the doubles that a system takes: on each element a front, and a matrix for each term.</summary>
    public static double Cost(Problem problem, double elements, int points)
    {
        int count = problem.Unknowns.Length;
        int atPoints = problem.EquationTerms.Concat(problem.ConditionTerms).Count(term => term.At is not null);
        double width = count * points + 2 * (problem.Unknowns.Sum(unknown => unknown.Order) + atPoints);
        int terms = problem.EquationTerms.Length + problem.OutputTerms.Length + 2 * count;
        return elements * width * (width + (double)terms * points / count);
    }

    public int PhiColumn(int unknown, int element) =>
        Columns[unknown] + element * unknowns[unknown].Stride + unknowns[unknown].States;

    /// <summary>A sum of φ over all earlier elements would lose the relative precision that the states keep.</summary>
    public Approximation Sharpen(Approximation approximation, double[] coefficients)
    {
        // The solution must not keep this object alive, with all its matrices.
        var carried = unknowns;
        int[] columns = Columns;
        return approximation with
        {
            Apply = (k, op, place) =>
                carried[k].Holds(op) && place != default
                    ? carried[k].Apply(op, place, coefficients.AsSpan(columns[k]))
                    : approximation.Apply(k, op, place),
        };
    }

    public override int SmoothCount(int unknown) => unknowns[unknown].Order;

    public override void ScaleColumns(NonlinearSystem system, Func<int, double> magnitude)
    {
        foreach (var (k, unknown) in unknowns.Index())
        {
            double[] scales = unknown.Scales();
            TensorPrimitives.Multiply(scales, magnitude(k), scales);
            for (int e = 0; e < setting.Mesh.Length; e++)
            {
                scales.CopyTo(system.ColumnScales, Columns[k] + e * unknown.Stride);
            }
        }
    }

    protected override TermBlock NewBlock(Term term) =>
        term.At is null
            ? unknowns[term.Unknown].OnGrid(term, Columns[term.Unknown], problem.Budget)
            : unknowns[term.Unknown].FromCopies(term, Columns[term.Unknown], Positions.Length);

    protected override TermBlock BlockInConditions(Term term) =>
        conditionsAreSeparated
            ? unknowns[term.Unknown].AtPoint(term, Columns[term.Unknown])
            : unknowns[term.Unknown].FromCopies(term, Columns[term.Unknown], points: 1);

    protected override IEnumerable<TermBlock> Constraints() =>
        unknowns.SelectMany((unknown, k) => unknown.Constraints(new(k, Operator.Identity), Columns[k], problem.Budget));

    /// <summary>On each element the columns of every φ come first, and then all the states.</summary>
    protected override Jacobian NewJacobian(int size)
    {
        int points = setting.Grid.Count;
        int[] states = Array.ConvertAll(unknowns, unknown => unknown.States);
        int[] statesBefore = Sums.Before(states);
        var columns = new (int Element, int Slot)[size];
        foreach (var (k, unknown) in unknowns.Index())
        {
            int firstState = unknowns.Length * points + statesBefore[k];
            for (int j = 0; j < unknown.Stride * setting.Mesh.Length; j++)
            {
                var (element, own) = Math.DivRem(j, unknown.Stride);
                columns[Columns[k] + j] = (element, own < states[k] ? firstState + own : k * points + own - states[k]);
            }
        }

        return new StaircaseJacobian(columns, setting.Mesh.Length, states.Sum());
    }

    private static bool IsWhole(Term term) =>
        double.IsInteger(term.Operator.Order) && term.Operator is { IsPowerLaw: true, Varying: null };

    private CarriedUnknown Carry(int unknown, Term[] terms, Term[] tying)
    {
        double lowest = terms.Where(term => term.Unknown == unknown).Min(term => term.Operator.Order);
        return new(
            Frame,
            setting.Mesh,
            setting.Grid,
            ((int)problem.Unknowns[unknown].Order, (int)Math.Max(0, -lowest)),
            [.. tying.Where(term => term.Unknown == unknown && term.At is not null).Distinct()],
            setting.Jumps.Where(jump => jump.Unknown == unknown)
        );
    }

    private bool LiesOnOneElement(Relation condition)
    {
        int ElementOf(Term term) => Element.Find(setting.Mesh, Frame.Places([term.At!.Value])[0]);

        return Problem.TermsOf(problem.Graph, [condition]).Select(ElementOf).Distinct().Count() <= 1;
    }
}
