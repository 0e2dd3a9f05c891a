using System.Numerics.Tensors;
using PsiFde.Engine.Geometry;
using PsiFde.Engine.Jacobi;
using PsiFde.Engine.Language;
using PsiFde.Engine.Methods.Bases;
using PsiFde.Engine.Methods.WholeDomain;
using PsiFde.Engine.Numerics;
using PsiFde.Engine.Problems;
using PsiFde.Engine.Solutions;

namespace PsiFde.Engine.Methods.SingleDomain;

/// <summary>
/// The Petrov–Galerkin schemes of Zhao, Zhao, Li and Li, sections 4.1.1 and 4.2.1, with u = start terms + I^μ φ.
/// For initial values, φ has degree N, the test functions are the Legendre polynomials, and the load is interpolated at the Lobatto points.
/// For boundary values, u lies in τ^(μ−1) × polynomials of degree N − 1, so φ has degree N − 2, and the test functions
/// are (1 − s²) Pⱼ^(1,1). That load may hold powers of τ, and is integrated on panels graded toward both ends.
/// </summary>
internal sealed class PetrovGalerkin(Run run, LinearProblem linear)
{
    private readonly Frame frame = Frame.Whole(run.Problem.Map, run.Problem.Side);
    private readonly JacobiFamily tests = run.Problem.IsInitialValue ? JacobiFamily.Legendre : new(1, 1);

    public Approximation Solve(int degree, JacobiFamily family)
    {
        var unknown = run.Problem.Unknowns[0];
        int count = run.Problem.IsInitialValue ? degree + 1 : degree - 1;
        Basis[] bases = [new IntegratedBasis(frame, unknown, [new(0, 0, frame.Length)], count, run.Budget)];
        int starts = bases[0].Powers.Length,
            size = starts + count;
        run.Budget.Require(6.0 * size * size, "The matrices");

        var lu = new LuFactorization(new(size, size));
        Add(lu.Matrix, starts, linear.Lead, Products(0, count, count, integrated: true));
        if (linear.Mass != 0)
        {
            Add(
                lu.Matrix,
                starts,
                linear.Mass * Math.Pow(frame.Length / 2, unknown.Order),
                Products(unknown.Order, count, count, integrated: true)
            );
            foreach (var (k, power) in bases[0].Powers.Index())
            {
                Add(
                    lu.Matrix,
                    k,
                    linear.Mass * Math.Pow(frame.Length / 2, power) * Gamma.Reciprocal(power + 1),
                    Products(power, count, 1, integrated: false)
                );
            }
        }

        double[] right =
        [
            .. run.Problem.IsInitialValue ? InterpolatedLoad(count) : GradedLoad(count),
            .. new double[starts],
        ];
        var conditions = Discretisation.OfConditions(run, bases).ConditionRows();
        conditions.Evaluate(right.AsSpan(count));
        conditions.Linearise(lu.Matrix, count, default, run.Budget);
        for (int i = 0; i < size; i++)
        {
            double scale = 1 / Vectors.MaxAbs(lu.Matrix.Row(i));
            TensorPrimitives.Multiply(lu.Matrix.Row(i), scale, lu.Matrix.Row(i));
            right[i] *= -scale;
        }

        if (!lu.Factor(run.Budget))
        {
            throw Diagnosis.Singular(run.Problem.Variable);
        }

        lu.Solve(right);
        return Discretisation.OneDomain(run, MethodChoice.PetrovGalerkin, degree, family, bases, [right]);
    }

    private static void Add(Matrix target, int column, double factor, Matrix source)
    {
        for (int i = 0; i < source.Rows; i++)
        {
            Vectors.AddScaled(factor, source.Row(i), target.Row(i)[column..]);
        }
    }

    /// <summary>Test functions in rows against I^power Pₖ in columns, or against (1 + s)^power alone, by a Gauss–Jacobi rule that is exact.</summary>
    private Matrix Products(double power, int rows, int columns, bool integrated) =>
        run.Cache.Matrix(new(nameof(PetrovGalerkin), rows, tests, power, integrated ? 1 : 0), _ =>
        {
            var rule = QuadratureRule.Create(RuleKind.Gauss, tests with { Beta = tests.Beta + power }, rows);
            var (test, trial) = (
                new JacobiPolynomials(tests, rows),
                new WeightedJacobi(JacobiFamily.Legendre, integrated ? power : 0, columns)
            );
            Matrix left = new(rows, rows),
                right = new(rows, columns);
            for (int j = 0; j < rows; j++)
            {
                run.Budget.CheckEvery(j);
                test.Values(rule.Nodes[j], left.Row(j));
                trial.Values(rule.Nodes[j], 1, right.Row(j));
                TensorPrimitives.Multiply(right.Row(j), rule.Weights[j], right.Row(j));
            }

            return MatrixProduct.Multiply(left.Transpose(), right, run.Budget);
        });

    /// <summary>Where the load is unbounded at an end, the Gauss points stand in for the Lobatto points.</summary>
    private double[] InterpolatedLoad(int count)
    {
        var rule = run.Cache.Rule(RuleKind.Lobatto, tests, count);
        double[] values = Load(Array.ConvertAll(rule.Nodes, s => (1 + s) / 2), required: false),
            load = new double[count];
        var kind = Vectors.AllFinite(values) ? RuleKind.Lobatto : RuleKind.Gauss;
        if (kind == RuleKind.Gauss)
        {
            rule = run.Cache.Rule(kind, tests, count);
            values = Load(Array.ConvertAll(rule.Nodes, s => (1 + s) / 2), required: true);
        }

        run.Cache.Matrix(new(nameof(rule.Transform), count, tests, Variant: (int)kind), _ => rule.Transform(count))
            .Apply(values, load);
        return [.. load.Zip(tests.SquaredNorms(count), (coefficient, norm) => coefficient * norm)];
    }

    private double[] GradedLoad(int count)
    {
        double[] cuts =
        [
            0,
            .. Enumerable.Range(0, 26).Select(k => Math.ScaleB(1, 2 * k - 52)),
            .. Enumerable.Range(1, 12).Select(k => 1 - Math.ScaleB(1, -2 * k)),
            1,
        ];
        double[] load = new double[count],
            values = new double[count];
        var polynomials = new JacobiPolynomials(tests, count);
        foreach (var (from, to) in cuts.Zip(cuts.Skip(1)))
        {
            var rule = run.Cache.Rule(RuleKind.Gauss, JacobiFamily.Legendre, 24 + (int)(count * Math.Sqrt(to - from)));
            double[] fractions = Array.ConvertAll(rule.Nodes, s => double.Lerp(from, to, (1 + s) / 2));
            foreach (var (j, value) in Load(fractions, required: true).Index())
            {
                polynomials.Values(2 * fractions[j] - 1, values);
                Vectors.AddScaled(
                    value * 4 * fractions[j] * (1 - fractions[j]) * rule.Weights[j] * (to - from),
                    values,
                    load
                );
            }
        }

        return load;
    }

    private Sampler Sampler => field ??= new(run.Problem.Graph, [linear.Load], run.Problem.Landmarks.Known.Fine);

    private double[] Load(double[] fractions, bool required)
    {
        double[] values = Sampler.Sample(frame.Spread(fractions, Sampler.NeedsX)).Data;
        return required && Array.FindIndex(values, value => !double.IsFinite(value)) is >= 0 and var bad
            ? throw Diagnosis.NotANumber(
                $"{run.Problem.Equations[0].Source}",
                run.Problem.Variable,
                frame.X(new(0, fractions[bad] * frame.Length))
            )
            : values;
    }
}
