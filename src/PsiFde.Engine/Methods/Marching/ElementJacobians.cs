using PsiFde.Engine.Geometry;
using PsiFde.Engine.Language;
using PsiFde.Engine.Methods.Newton;
using PsiFde.Engine.Numerics;
using PsiFde.Engine.Problems;

namespace PsiFde.Engine.Methods.Marching;

/// <summary>Chooses how a march solves with the Jacobians of its elements.</summary>
internal static class ElementJacobians
{
    /// <summary>Up to so many unknowns, dense factors cost less than an iteration.</summary>
    private const int MostDenseUnknowns = 8;

    public static bool IsLarge(Problem problem) => problem.Unknowns.Length > MostDenseUnknowns;

    public static IJacobian For(Problem problem, Residuals equations, TermBlock[] blocks, ElementGrid grid)
    {
        if (IsLarge(problem))
        {
            var basis = BasisFor(grid, HighestIntegral(problem, equations));
            return new StructuredJacobian(equations, blocks, basis, problem.Budget);
        }

        int size = problem.Unknowns.Length * grid.Count;
        problem.Budget.Require(Math.Pow(size, 2), "The matrix of one element");
        return new DenseJacobian(new(size, size, problem.Budget));
    }

    /// <summary>The basis in which the integral of this order is triangular.</summary>
    public static SchurBasis BasisFor(ElementGrid grid, double order)
    {
        Matrix Integral(double of) =>
            Operator.Identity.Kernel.AfterIntegral(of).OnElement(grid.Grid, grid.Count)(1).Matrix;
        var values = Integral(0);
        var integrals = Integral(order);
        return grid.Grid.Cached(
            nameof(SchurBasis),
            order,
            () => new SchurBasis(values, integrals),
            basis => basis.Bytes
        );
    }

    /// <summary>Lower integrals are nearly triangular in the basis of a higher one, more than the reverse.</summary>
    private static double HighestIntegral(Problem problem, Residuals equations)
    {
        double highest = equations.Terms.Max(term =>
            term.Operator.WithOrder(problem.LeastOrderOf(term.Operator))
                .Kernel.AfterIntegral(problem.Unknowns[term.Unknown].Order)
                .Order
        );
        return highest > 0 ? highest : 1;
    }
}
