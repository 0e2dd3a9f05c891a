using PsiFde.Engine.Language;
using PsiFde.Engine.Methods.Bases;
using PsiFde.Engine.Methods.MultiDomain;
using PsiFde.Engine.Methods.Newton;
using PsiFde.Engine.Methods.WholeDomain;
using PsiFde.Engine.Numerics;
using PsiFde.Engine.Problems;
using PsiFde.Engine.Solutions;

namespace PsiFde.Engine.Methods.SingleDomain;

/// <summary>
/// Collocation at the mapped Gauss–Lobatto points (Zhao, Zhao, Li and Li, section 4). Plain collocation seeks a
/// polynomial in τ and takes any equation. Weighted collocation seeks start terms plus τ^μ × a polynomial, and takes
/// one-sided ones of constant order. Either is spectral only if the solution lies smoothly in its space.
/// </summary>
/// <param name="problem">The problem.</param>
/// <param name="relations">Its equations and conditions.</param>
/// <param name="domain">The domain and its nodes.</param>
/// <param name="counter">Counts the Newton steps.</param>
/// <param name="method">The name to report.</param>
/// <param name="basisOf">The basis of an unknown, at a degree.</param>
/// <param name="leading">
/// For each equation, an operator. It gives up a point for each condition that this calls for.
/// </param>
internal sealed class Collocation(
    Problem problem,
    CompiledRelations relations,
    OneDomain domain,
    IterationCounter counter,
    string method,
    Func<int, int, Basis> basisOf,
    Operator[] leading
) : IScheme
{
    public static Collocation Plain(
        Problem problem,
        CompiledRelations relations,
        OneDomain domain,
        IterationCounter counter
    ) =>
        new(
            problem,
            relations,
            domain,
            counter,
            MethodChoice.Collocation,
            domain.Polynomials,
            Matching.Leading(problem)
        );

    public static Collocation Weighted(
        Problem problem,
        CompiledRelations relations,
        OneDomain domain,
        IterationCounter counter
    )
    {
        if (Reach.ObstacleToOnePower(problem) is { } obstacle)
        {
            throw new NoAnswerException(
                NoAnswerException.Unsupported,
                $"weighted-collocation cannot solve a problem with {obstacle}. Use the method collocation."
            );
        }

        Basis BasisOf(int unknown, int degree) =>
            new IntegratedBasis(domain.Frame, problem.Unknowns[unknown], domain.Elements, degree + 1, problem.Budget);

        // The start terms meet the conditions, so no point is given up.
        var leading = Array.ConvertAll(problem.Equations, _ => Operator.Identity);
        return new(problem, relations, domain, counter, MethodChoice.WeightedCollocation, BasisOf, leading);
    }

    public Approximation Solve(int degree, Approximation? earlier)
    {
        Basis[] bases = [.. problem.Unknowns.Select((_, unknown) => basisOf(unknown, degree))];
        var discretisation = new Discretisation(problem, relations, bases, domain.LobattoGrid(degree), domain.Elements);
        relations.Equations.Load(discretisation.Positions, discretisation.KnownTerms);

        int[][] points =
        [
            .. problem.Equations.Select((equation, i) => WithoutEnds(Nodes(discretisation, equation), leading[i])),
        ];
        var solved = new WholeDomainSolver(problem, relations, counter).Solve(
            discretisation,
            domain.Plan(points, degree),
            earlier
        );
        return domain.ApproximationOf(method, degree, bases, discretisation.Split(solved.Coefficients));
    }

    /// <summary>
    /// The Lobatto nodes. Where an end is of no use to an equation, the spare point beside it stands in.
    /// </summary>
    private int[] Nodes(Discretisation discretisation, Relation equation)
    {
        Term[] terms = [.. Problem.TermsOf(problem.Graph, [equation]).Where(term => term.At is null)];
        var highest = terms.MaxBy(term => term.Operator.Order - problem.Unknowns[term.Unknown].Order)!;
        bool IsUsable(int point, Side end) =>
            relations.Equations.DataIsFiniteAt(point)
            && Array.TrueForAll(terms, term => discretisation.Bases[term.Unknown].IsBounded(term.Operator, end))
            && Vectors.MaxAbs(discretisation.BlockOf(highest).Matrix.Row(point)) > 0;

        var origin = domain.Frame.Origin;
        var farEnd = origin == Side.Left ? Side.Right : Side.Left;
        int end = discretisation.Positions.Length - 1;
        int first = IsUsable(0, origin) ? 0 : 1;
        int last = IsUsable(end, farEnd) ? end : end - 1;
        return [first, .. Enumerable.Range(2, end - 3), last];
    }

    /// <summary>Gives up nodes from both ends in turn, starting at the operator's own.</summary>
    private int[] WithoutEnds(int[] nodes, Operator op)
    {
        bool startsAtOrigin = op.Side == Side.None || op.Side == domain.Frame.Origin;
        int atOrigin = startsAtOrigin ? (op.Conditions + 1) / 2 : op.Conditions / 2;
        return nodes[atOrigin..^(op.Conditions - atOrigin)];
    }
}
