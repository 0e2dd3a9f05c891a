using PsiFde.Engine.Jacobi;
using PsiFde.Engine.Methods.Bases;
using PsiFde.Engine.Methods.Newton;
using PsiFde.Engine.Methods.WholeDomain;
using PsiFde.Engine.Problems;
using PsiFde.Engine.Solutions;

namespace PsiFde.Engine.Methods.SingleDomain;

/// <summary>
/// The Galerkin scheme for linear initial value problems, with polynomials as trial and test functions under the weight
/// (1 − s)^(α+μ). D^μ of a polynomial is (1 + s)^(−μ) times a polynomial, so the Gauss–Jacobi rule for (α + μ, −μ)
/// integrates it exactly, and the load too if the solution is smooth. With that rule the scheme is collocation at its
/// nodes. Each condition that the polynomial must meet takes a node away, and puts a factor 1 + s in the test
/// functions.
/// </summary>
internal sealed class Galerkin : IScheme
{
    private readonly Problem problem;
    private readonly CompiledRelations relations;
    private readonly OneDomain domain;
    private readonly OperatorCache cache;
    private readonly WholeDomainSolver solver;

    public Galerkin(
        Problem problem,
        CompiledRelations relations,
        OneDomain domain,
        OperatorCache cache,
        IterationCounter counter
    )
    {
        LinearProblem.Require(problem, relations, MethodChoice.Galerkin, takesBoundaryValues: false);
        this.problem = problem;
        this.relations = relations;
        this.domain = domain;
        this.cache = cache;
        solver = new(problem, relations, counter);
    }

    public Approximation Solve(int degree, Approximation? earlier)
    {
        var unknown = problem.Unknowns[0];

        // Below order 1, a condition under rl or hilfer concerns the start term alone, and leaves the polynomial free.
        bool isFree = unknown.HighestDerivative is { IsCaputo: false, Conditions: 1 };
        int imposed = isFree ? 0 : unknown.HighestDerivative.Conditions;
        var basis = isFree
            ? new PolynomialBasis(domain.Frame, domain.Family, degree, domain.GivenPowers(0), [])
            : domain.Polynomials(0, degree);

        var weight = new JacobiFamily(domain.Family.Alpha + unknown.Order, imposed - unknown.Order);
        var grid = new Grid(cache, RuleKind.Gauss, weight, degree + 1 - imposed);
        var discretisation = new Discretisation(problem, relations, [basis], grid, domain.Elements);
        var plan = domain.Plan(
            [
                [.. Enumerable.Range(0, grid.Rule.Count)],
            ],
            degree
        );
        var solved = solver.Solve(discretisation, plan, earlier);
        return domain.ApproximationOf(MethodChoice.Galerkin, degree, [basis], [solved.Coefficients]);
    }
}
