using System.Numerics;
using System.Numerics.Tensors;
using PsiFde.Engine.Methods.Newton;
using PsiFde.Engine.Problems;

namespace PsiFde.Engine.Methods.Marching;

/// <summary>
/// Finds modes that grow faster than an element resolves. Collocation would damp them, in both passes alike, and a
/// solution that leaves an equilibrium from 1e-20 away would be reported as staying there. With the slopes frozen at
/// the element's end, a mode e^(st) is a zero of det Σ (∂F/∂term) s^(−ν). Zeros with Re s > 0 and |s| beyond the
/// element's reach are counted by the argument principle.
/// </summary>
internal sealed class Stability(Problem problem, Residuals equations, int points)
{
    /// <summary>Beyond this the determinants would cost more than the solve.</summary>
    private const int MostUnknowns = 16;

    /// <summary>Just short of the imaginary axis, on which an undamped oscillation lies.</summary>
    private const double Edge = Math.PI / 2 - 1e-3;

    private readonly int count = problem.Unknowns.Length;
    private readonly double[] smoothing = Array.ConvertAll(equations.Terms, term =>
        problem.Unknowns[term.Unknown].Order - term.Operator.Order
    );
    private readonly Complex[] powers = new Complex[equations.Terms.Length];
    private readonly Complex[] matrix = new Complex[
        problem.Unknowns.Length <= MostUnknowns ? problem.Unknowns.Length * problem.Unknowns.Length : 0
    ];

    /// <summary>Uses the slopes of the last evaluation of the equations.</summary>
    public bool HidesGrowth(double size)
    {
        double strongest = TensorPrimitives.Max<double>(smoothing),
            near = Math.Log(points / (2 * size)),
            far = Math.Min(near + 600, 600 / strongest);
        if (count > MostUnknowns || strongest == 0 || !(far > near))
        {
            return false;
        }

        // The contour is a rectangle in log s, of which the upper half is enough. If the highest derivatives dominate
        // already, it holds no zero.
        Complex from = new(near, 0),
            value = Determinant(from),
            limit = Determinant(new(far, 0));
        if (Complex.Abs(value / limit - 1) < 0.5 && Complex.Abs(Determinant(new(near, Edge)) / limit - 1) < 0.5)
        {
            return false;
        }

        double turn = 0;
        void WalkTo(Complex to)
        {
            var next = Determinant(to);
            turn += Turn(from, value, to, next, 40);
            (from, value) = (to, next);
        }

        for (int k = 1; k <= count + 1; k++)
        {
            WalkTo(new(near, Edge * k / (count + 1)));
        }

        for (
            double step = 1 / Math.Max(1, strongest * count);
            from.Real < far && Complex.Abs(value / limit - 1) is not < 0.05;
            step *= 1.2
        )
        {
            WalkTo(new(Math.Min(far, from.Real + step), Edge));
        }

        for (int k = count; k >= 0; k--)
        {
            WalkTo(new(from.Real, Edge * k / (count + 1)));
        }

        // The walk is clockwise.
        return turn < -Math.PI / 2;
    }

    private double Turn(Complex from, Complex start, Complex to, Complex end, int depth)
    {
        double angle = (end / start).Phase;
        if (!(Math.Abs(angle) > 1.2) || depth == 0)
        {
            return double.IsFinite(angle) ? angle : 0;
        }

        Complex middle = (from + to) / 2,
            value = Determinant(middle);
        return Turn(from, start, middle, value, depth - 1) + Turn(middle, value, to, end, depth - 1);
    }

    private Complex Determinant(Complex logS)
    {
        for (int t = 0; t < powers.Length; t++)
        {
            powers[t] =
                smoothing[t] == 0 ? 1
                : t > 0 && smoothing[t] == smoothing[t - 1] ? powers[t - 1]
                : Complex.Exp(-smoothing[t] * logS);
        }

        Array.Clear(matrix);
        for (int k = 0; k < equations.Slopes.Length; k++)
        {
            var (relation, term) = equations.Slopes[k];
            matrix[relation * count + equations.Terms[term].Unknown] += equations.Slope(k)[^1] * powers[term];
        }

        Complex product = 1;
        for (int k = 0; k < count; k++)
        {
            int pivot = k;
            for (int i = k + 1; i < count; i++)
            {
                pivot = Size(matrix[i * count + k]) > Size(matrix[pivot * count + k]) ? i : pivot;
            }

            for (int j = k; j < count && pivot != k; j++)
            {
                (matrix[k * count + j], matrix[pivot * count + j]) = (
                    matrix[pivot * count + j],
                    -matrix[k * count + j]
                );
            }

            product *= matrix[k * count + k];
            for (int i = k + 1; i < count; i++)
            {
                var factor = matrix[i * count + k] / matrix[k * count + k];
                for (int j = k + 1; j < count; j++)
                {
                    matrix[i * count + j] -= factor * matrix[k * count + j];
                }
            }
        }

        return product;
    }

    private static double Size(Complex z) => Math.Abs(z.Real) + Math.Abs(z.Imaginary);
}
