using PsiFde.Engine.Geometry;
using PsiFde.Engine.Jacobi;
using PsiFde.Engine.Language;
using PsiFde.Engine.Methods.Bases;
using PsiFde.Engine.Methods.WholeDomain;
using PsiFde.Engine.Numerics;
using PsiFde.Engine.Problems;
using PsiFde.Engine.Solutions;

namespace PsiFde.Engine.Methods.SingleDomain;

/// <summary>The whole domain as one element, with the Jacobi family that the request chose for its nodes.</summary>
internal sealed class OneDomain(Problem problem, JacobiFamily family, OperatorCache cache)
{
    /// <summary>The first 1/8 of the nodes may lie next to a singularity, and set no term's size.</summary>
    private const int PartsOfGrid = 8;

    /// <summary>From the end where the operators start, or from a if they start from both.</summary>
    public Frame Frame { get; } = Frame.Whole(problem.Map, problem.Side == Side.Right ? Side.Right : Side.Left);

    public Element[] Elements => [new(0, 0, Frame.Length)];

    /// <summary>The family in the frame. α and β belong to b and a, so seen from b they change places.</summary>
    public JacobiFamily Family => Frame.Origin == Side.Right ? family.Mirrored : family;

    public Grid LobattoGrid(int degree) => new(cache, RuleKind.Lobatto, Family, degree + 1);

    /// <summary>Each equation at its own points, with the unknowns themselves as the measure of a step.</summary>
    public CollocationPlan Plan(int[][] points, int degree) =>
        new(points, [.. problem.Unknowns.Select((_, k) => new Term(k, Operator.Identity))], degree / PartsOfGrid);

    /// <summary>
    /// The start terms of an unknown that no polynomial holds, and whose coefficients a condition reads.
    /// </summary>
    public double[] GivenPowers(int unknown)
    {
        if (
            problem.Side == Side.None
            && GivenPowers(unknown, Side.Left).Length + GivenPowers(unknown, Side.Right).Length > 0
        )
        {
            throw new NoAnswerException(
                NoAnswerException.Unsupported,
                $"In a problem with left and right operators, an integral condition at an operator's own end can only "
                    + $"be 0. Subtract the start term from the unknown, or use a one-sided problem."
            );
        }

        return GivenPowers(unknown, Frame.Origin);
    }

    /// <summary>
    /// Polynomials and the given start terms. The polynomials may imitate neither those nor the absent ones.
    /// </summary>
    public PolynomialBasis Polynomials(int unknown, int degree)
    {
        double[] given = GivenPowers(unknown);
        var fixedTerms = problem.Unknowns[unknown].Absent.Concat(given.Select(power => (Frame.Origin, power)));
        return new(Frame, Family, degree, given, [.. fixedTerms]);
    }

    /// <summary>The nodes that it reports are the family's Lobatto points.</summary>
    public Approximation ApproximationOf(string method, int degree, Basis[] bases, double[][] coefficients) =>
        new(
            new()
            {
                Name = method,
                Degree = degree,
                Elements = 1,
            },
            [.. bases.Select((basis, k) => basis.Expand(coefficients[k]))],
            (k, op, place) => bases[k].Apply(op, place, coefficients[k]),
            () => Discretisation.Nodes(problem.Map, cache.Rule(RuleKind.Lobatto, family, degree + 1))
        );

    private double[] GivenPowers(int unknown, Side end)
    {
        double x = (end == Side.Left ? problem.Map.A : problem.Map.B).X;
        var atEnd = problem.ConditionTerms.Where(term =>
            term.Unknown == unknown && term.At == x && term.Operator.Side == end
        );
        bool IsRead(double power) => atEnd.Any(term => Floating.SnapToWhole(term.Operator.Order - power) == 0);

        return Array.FindAll(problem.Unknowns[unknown].StartPowers(end), power =>
            !double.IsInteger(power) && IsRead(power)
        );
    }
}
