using System.Numerics.Tensors;
using PsiFde.Engine.Jacobi;
using PsiFde.Engine.Methods.Bases;
using PsiFde.Engine.Methods.Newton;
using PsiFde.Engine.Methods.WholeDomain;
using PsiFde.Engine.Numerics;
using PsiFde.Engine.Problems;
using PsiFde.Engine.Solutions;

namespace PsiFde.Engine.Methods.SingleDomain;

/// <summary>
/// The Petrov–Galerkin schemes of Zhao, Zhao, Li and Li, sections 4.1.1 and 4.2.1, with u = start terms + I^μ φ.
/// For initial values, φ has degree N and the test functions are the Legendre polynomials. For boundary values, u lies
/// in τ^(μ−1) × polynomials of degree N − 1, so φ has degree N − 2, and the test functions are (1 − s²) Pⱼ^(1,1).
/// </summary>
internal sealed class PetrovGalerkin : IScheme
{
    /// <summary>The system, its stiffness and mass matrices, and the three factors that make one of those.</summary>
    private const double MatricesAtOnce = 6;

    private readonly Problem problem;
    private readonly CompiledRelations relations;
    private readonly OneDomain domain;
    private readonly OperatorCache cache;
    private readonly LinearProblem linear;
    private readonly JacobiFamily tests;
    private readonly LoadVector load;

    public PetrovGalerkin(Problem problem, CompiledRelations relations, OneDomain domain, OperatorCache cache)
    {
        LinearProblem.Require(problem, relations, MethodChoice.PetrovGalerkin, takesBoundaryValues: true);
        this.problem = problem;
        this.relations = relations;
        this.domain = domain;
        this.cache = cache;
        linear = LinearProblem.Of(problem);
        tests = problem.IsInitialValue ? JacobiFamily.Legendre : new(1, 1);
        load = new(problem, linear.Load, domain.Frame, tests, cache);
    }

    public Approximation Solve(int degree, Approximation? earlier)
    {
        int count = problem.IsInitialValue ? degree + 1 : degree - 1;
        var basis = new IntegratedBasis(domain.Frame, problem.Unknowns[0], domain.Elements, count, problem.Budget);
        int size = basis.Count;
        problem.Budget.Require(MatricesAtOnce * size * size, "The matrices");

        var matrix = new Matrix(size, size);
        AddEquation(matrix, basis.Powers, count);
        double[] residual = new double[size];
        (problem.IsInitialValue ? load.Interpolated(count) : load.OnGradedPanels(count)).CopyTo(residual, 0);

        var conditions = Discretisation.OfConditions(problem, relations, [basis], cache).ConditionRows();
        conditions.Evaluate(residual.AsSpan(count));
        conditions.AddJacobian(matrix, count, problem.Budget);
        return domain.ApproximationOf(MethodChoice.PetrovGalerkin, degree, [basis], [RootOf(matrix, residual)]);
    }

    private static void Add(Matrix target, int column, double factor, Matrix source)
    {
        for (int i = 0; i < source.Rows; i++)
        {
            Vectors.AddScaled(factor, source.Row(i), target.Row(i)[column..]);
        }
    }

    /// <summary>The first rows: each test function against lead · φ + mass · (start terms + I^μ φ).</summary>
    private void AddEquation(Matrix matrix, double[] startPowers, int count)
    {
        Add(matrix, startPowers.Length, linear.Lead, Products(0, count, count, integrated: true));
        if (linear.Mass == 0)
        {
            return;
        }

        double order = problem.Unknowns[0].Order;
        double halfLength = domain.Frame.Length / 2;
        Add(
            matrix,
            startPowers.Length,
            linear.Mass * Math.Pow(halfLength, order),
            Products(order, count, count, integrated: true)
        );
        foreach (var (k, power) in startPowers.Index())
        {
            double factor = linear.Mass * Math.Pow(halfLength, power) * Gamma.Reciprocal(power + 1);
            Add(matrix, k, factor, Products(power, count, 1, integrated: false));
        }
    }

    /// <summary>The x with matrix · x + residual = 0. Both arguments are overwritten.</summary>
    private double[] RootOf(Matrix matrix, double[] residual)
    {
        for (int i = 0; i < matrix.Rows; i++)
        {
            double scale = 1 / Vectors.MaxAbs(matrix.Row(i));
            TensorPrimitives.Multiply(matrix.Row(i), scale, matrix.Row(i));
            residual[i] *= -scale;
        }

        var lu = new LuFactorization(matrix);
        if (!lu.Factor(problem.Budget))
        {
            throw Diagnosis.Singular(problem.Variable);
        }

        lu.Solve(residual);
        return residual;
    }

    /// <summary>Test functions in rows against I^power Pₖ in columns, or against (1 + s)^power alone.</summary>
    private Matrix Products(double power, int rows, int columns, bool integrated) =>
        cache.Matrix(new(nameof(PetrovGalerkin), rows, tests, power, integrated ? 1 : 0), _ =>
            Integrate(power, rows, new(JacobiFamily.Legendre, integrated ? power : 0, columns), columns)
        );

    /// <summary>By the Gauss–Jacobi rule whose weight holds (1 + s)^power, which is exact.</summary>
    private Matrix Integrate(double power, int rows, WeightedJacobi trial, int columns)
    {
        var rule = QuadratureRule.Create(RuleKind.Gauss, tests with { Beta = tests.Beta + power }, rows);
        var test = new JacobiPolynomials(tests, rows);
        var testValues = new Matrix(rows, rows);
        var weightedTrialValues = new Matrix(rows, columns);
        for (int j = 0; j < rows; j++)
        {
            problem.Budget.CheckEvery(j);
            test.Values(rule.Nodes[j], testValues.Row(j));
            trial.Values(rule.Nodes[j], 1, weightedTrialValues.Row(j));
            TensorPrimitives.Multiply(weightedTrialValues.Row(j), rule.Weights[j], weightedTrialValues.Row(j));
        }

        return MatrixProduct.Multiply(testValues.Transpose(), weightedTrialValues, problem.Budget);
    }
}
