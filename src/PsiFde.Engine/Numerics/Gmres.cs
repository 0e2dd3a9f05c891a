using System.Numerics.Tensors;

namespace PsiFde.Engine.Numerics;

/// <summary>y = A x, for a matrix that is known only by its action.</summary>
internal delegate void LinearMap(ReadOnlySpan<double> x, Span<double> y);

/// <summary>
/// One cycle of Saad and Schultz's GMRES: the x with the least ‖b − A x‖ among the combinations of b, A b, A²b, …
/// </summary>
internal sealed class Gmres(int size, int mostSteps, LinearMap map, Budget budget)
{
    /// <summary>Orthonormal. It grows as far as it is needed.</summary>
    private readonly List<double[]> basis = [];

    /// <summary>Row k holds column k of A in that basis, rotated to a triangle.</summary>
    private readonly Matrix triangle = new(mostSteps, mostSteps + 1);

    private readonly (double Cos, double Sin)[] rotations = new (double, double)[mostSteps];
    private readonly double[] right = new double[mostSteps + 1];

    public static double Norm(ReadOnlySpan<double> x) => Math.Sqrt(Vectors.Dot(x, x));

    /// <summary>Replaces b, which is not 0, by x. Returns whether the residual came within the target.</summary>
    public bool Solve(Span<double> b, double target)
    {
        right[0] = Norm(b);
        TensorPrimitives.Divide(b, right[0], BasisVector(0));
        int steps = 0;
        while (steps < mostSteps && Math.Abs(right[steps]) > target)
        {
            budget.Check();
            Extend(steps);
            Rotate(steps);
            steps++;
        }

        b.Clear();
        for (int k = steps - 1; k >= 0; k--)
        {
            double weight = right[k] / triangle[k, k];
            Vectors.AddScaled(-weight, triangle.Row(k)[..k], right);
            Vectors.AddScaled(weight, basis[k], b);
        }

        return Math.Abs(right[steps]) <= target;
    }

    private double[] BasisVector(int index)
    {
        if (index == basis.Count)
        {
            basis.Add(new double[size]);
        }

        return basis[index];
    }

    /// <summary>Arnoldi's step, by modified Gram–Schmidt.</summary>
    private void Extend(int step)
    {
        double[] next = BasisVector(step + 1);
        var column = triangle.Row(step);
        map(basis[step], next);
        for (int k = 0; k <= step; k++)
        {
            column[k] = Vectors.Dot(next, basis[k]);
            Vectors.AddScaled(-column[k], basis[k], next);
        }

        column[step + 1] = Norm(next);
        TensorPrimitives.Multiply(next, 1 / column[step + 1], next);
    }

    /// <summary>
    /// Givens rotations keep the triangle, and leave the residual's norm in the last entry on the right.
    /// </summary>
    private void Rotate(int step)
    {
        var column = triangle.Row(step);
        for (int k = 0; k < step; k++)
        {
            Apply(rotations[k], column[k..]);
        }

        double length = double.Hypot(column[step], column[step + 1]);
        rotations[step] = (column[step] / length, column[step + 1] / length);
        column[step] = length;
        right[step + 1] = 0;
        Apply(rotations[step], right.AsSpan(step));
    }

    private static void Apply((double Cos, double Sin) by, Span<double> pair) =>
        (pair[0], pair[1]) = (by.Cos * pair[0] + by.Sin * pair[1], by.Cos * pair[1] - by.Sin * pair[0]);
}
