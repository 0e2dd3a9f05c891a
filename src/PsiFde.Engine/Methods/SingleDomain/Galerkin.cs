using PsiFde.Engine.Geometry;
using PsiFde.Engine.Jacobi;
using PsiFde.Engine.Language;
using PsiFde.Engine.Methods.Bases;
using PsiFde.Engine.Methods.WholeDomain;
using PsiFde.Engine.Problems;
using PsiFde.Engine.Solutions;

namespace PsiFde.Engine.Methods.SingleDomain;

/// <summary>
/// The Galerkin scheme for linear initial value problems, with polynomials as trial and test functions under the weight (1 − s)^(α+μ).
/// D^μ of a polynomial is (1 + s)^(−μ) times a polynomial, so the Gauss–Jacobi rule for (α + μ, −μ) integrates it exactly, and the
/// load too if the solution is smooth. With that rule the scheme is collocation at its nodes. Each condition that the polynomial
/// must meet takes a node away, and puts a factor 1 + s in the test functions.
/// </summary>
internal static class Galerkin
{
    public static Approximation Solve(Run run, int degree, JacobiFamily family)
    {
        var (frame, unknown) = (Frame.Whole(run.Problem.Map, run.Problem.Side), run.Problem.Unknowns[0]);
        var oriented = Collocation.Oriented(family, frame);
        double[] given = Collocation.GivenPowers(run.Problem, 0, frame.Origin);
        bool natural = unknown.HighestDerivative is { IsCaputo: false, Conditions: 1 };
        int imposed = natural ? 0 : unknown.HighestDerivative.Conditions;
        Basis[] bases =
        [
            new PolynomialBasis(
                frame,
                oriented,
                degree,
                given,
                natural ? [] : [.. unknown.Absent, .. given.Select(power => (frame.Origin, power))]
            ),
        ];

        var grid = new Grid(
            run.Cache,
            RuleKind.Gauss,
            new(oriented.Alpha + unknown.Order, imposed - unknown.Order),
            degree + 1 - imposed
        );
        var discretisation = new Discretisation(run, bases, grid, [new(0, 0, frame.Length)]);
        double[] coefficients = new GlobalSolve(
            run,
            discretisation,
            run.Equations,
            [
                [.. Enumerable.Range(0, grid.Rule.Count)],
            ],
            [new(0, Operator.Identity)],
            degree / 8
        ).Solve(null);
        return Discretisation.OneDomain(run, MethodChoice.Galerkin, degree, family, bases, [coefficients]);
    }
}
