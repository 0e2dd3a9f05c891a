using PsiFde.Engine.Geometry;
using PsiFde.Engine.Jacobi;
using PsiFde.Engine.Language;
using PsiFde.Engine.Methods.Bases;
using PsiFde.Engine.Methods.MultiDomain;
using PsiFde.Engine.Methods.WholeDomain;
using PsiFde.Engine.Numerics;
using PsiFde.Engine.Problems;
using PsiFde.Engine.Solutions;

namespace PsiFde.Engine.Methods.SingleDomain;

/// <summary>
/// Collocation at the mapped Gauss–Lobatto points (Zhao, Zhao, Li and Li, section 4). Plain collocation seeks a polynomial in τ
/// and takes any equation. Weighted collocation seeks start terms plus τ^μ × a polynomial, and takes one-sided ones of constant order.
/// Either is spectral only if the solution lies smoothly in its space.
/// </summary>
internal static class Collocation
{
    public static Approximation Plain(Run run, int degree, JacobiFamily family, Approximation? earlier)
    {
        var frame = Frame.Whole(run.Problem.Map, run.Problem.Side == Side.Right ? Side.Right : Side.Left);
        var bases = run.Problem.Unknowns.Select(
            Basis (unknown, k) =>
            {
                double[] given = GivenPowers(run.Problem, k, frame.Origin);
                return new PolynomialBasis(
                    frame,
                    Oriented(family, frame),
                    degree,
                    given,
                    [.. unknown.Absent, .. given.Select(power => (frame.Origin, power))]
                );
            }
        );
        return Solve(run, MethodChoice.Collocation, degree, family, [.. bases], Matching.Leading(run.Problem), earlier);
    }

    public static Approximation Weighted(Run run, int degree, JacobiFamily family, Approximation? earlier)
    {
        var frame = Frame.Whole(run.Problem.Map, run.Problem.Side);
        var bases = Array.ConvertAll(run.Problem.Unknowns, Basis (unknown) =>
            new IntegratedBasis(frame, unknown, [new(0, 0, frame.Length)], degree + 1, run.Budget)
        );
        return Solve(
            run,
            MethodChoice.WeightedCollocation,
            degree,
            family,
            bases,
            Array.ConvertAll(bases, _ => Operator.Identity),
            earlier
        );
    }

    public static void RequireWeighted(Problem problem)
    {
        if (MultiDomainMethod.Obstacle(problem) is { } obstacle)
        {
            throw new NoAnswerException(
                NoAnswerException.Unsupported,
                $"weighted-collocation cannot solve a problem with {obstacle}. Use the method collocation."
            );
        }
    }

    /// <summary>α and β belong to b and a. Seen from b they change places.</summary>
    public static JacobiFamily Oriented(JacobiFamily family, Frame frame) =>
        frame.Origin == Side.Right ? family.Mirrored : family;

    /// <summary>The start terms that no polynomial holds and whose coefficients a condition reads.</summary>
    public static double[] GivenPowers(Problem problem, int unknown, Side origin)
    {
        double[] From(Side end) =>
            Array.FindAll(problem.Unknowns[unknown].StartPowers(end), power =>
                !double.IsInteger(power)
                && Array.Exists(problem.ConditionTerms, term =>
                    term.Unknown == unknown
                    && term.At == (end == Side.Left ? problem.Map.A : problem.Map.B).X
                    && term.Operator.Side == end
                    && Floating.SnapToWhole(term.Operator.Order - power) == 0
                )
            );

        return problem.Side == Side.None && From(Side.Left).Length + From(Side.Right).Length > 0
            ? throw new NoAnswerException(
                NoAnswerException.Unsupported,
                $"In a problem with left and right operators, an integral condition at an operator's own end can only be 0. Subtract the start term from the unknown, or use a one-sided problem."
            )
            : From(origin);
    }

    /// <summary>Each equation gives up a point for each condition of its <paramref name="leading"/> operator.</summary>
    private static Approximation Solve(
        Run run,
        string method,
        int degree,
        JacobiFamily family,
        Basis[] bases,
        Operator[] leading,
        Approximation? earlier
    )
    {
        var frame = bases[0].Frame;
        var grid = new Grid(run.Cache, RuleKind.Lobatto, Oriented(family, frame), degree + 1);
        var discretisation = new Discretisation(run, bases, grid, [new(0, 0, frame.Length)]);
        run.Equations.Load(discretisation.Positions, discretisation.Known);
        int last = grid.Points.Length - 1;

        int[] Points(Relation equation, int index)
        {
            var terms = Problem.TermsOf(run.Problem.Graph, [equation]).Where(term => term.At is null).ToArray();
            bool Usable(int point, Side end) =>
                run.Equations.DataIsFiniteAt(point)
                && Array.TrueForAll(terms, term => bases[term.Unknown].IsBounded(term.Operator, end))
                && Vectors.MaxAbs(
                    discretisation
                        .BlockOf(terms.MaxBy(term => term.Operator.Order - run.Problem.Unknowns[term.Unknown].Order)!)
                        .Matrix.Row(point)
                ) > 0;

            int[] nodes =
            [
                Usable(0, frame.Origin) ? 0 : 1,
                .. Enumerable.Range(2, degree - 1),
                Usable(last, frame.Origin == Side.Left ? Side.Right : Side.Left) ? last : last - 1,
            ];
            int count = leading[index].Conditions,
                near = leading[index].Side == Side.None || leading[index].Side == frame.Origin
                    ? (count + 1) / 2
                    : count / 2;
            return nodes[near..^(count - near)];
        }

        var solve = new GlobalSolve(
            run,
            discretisation,
            run.Equations,
            [.. run.Problem.Equations.Select(Points)],
            [.. bases.Select((_, k) => new Term(k, Operator.Identity))],
            degree / 8
        );
        return Discretisation.OneDomain(run, method, degree, family, bases, discretisation.Split(solve.Solve(earlier)));
    }
}
