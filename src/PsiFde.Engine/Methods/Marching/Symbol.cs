using System.Numerics;
using PsiFde.Engine.Kernels;
using PsiFde.Engine.Language;
using PsiFde.Engine.Methods.Newton;
using PsiFde.Engine.Problems;

namespace PsiFde.Engine.Methods.Marching;

/// <summary>
/// With the slopes frozen at one point, the equations have a mode e^(st) at each zero of det M(s), where
/// M(s) = Σ (∂F/∂term) K(s), and K is the Laplace transform of the term's kernel on φ.
/// </summary>
internal sealed class Symbol
{
    /// <summary>A product of pivots is moved into its logarithm before it leaves this range.</summary>
    private const double WidestProduct = 1e100;

    private readonly Residuals equations;
    private readonly Kernel[] kernels;
    private readonly double[] signs;
    private readonly int size;
    private readonly Complex[] transforms;
    private readonly Complex[] matrix;

    public Symbol(Residuals equations, Problem problem)
    {
        var unknowns = problem.Unknowns;
        this.equations = equations;
        size = unknowns.Length;
        kernels = Array.ConvertAll(equations.Terms, term =>
            term.Operator.Kernel.AfterIntegral(unknowns[term.Unknown].Order)
        );
        signs = Array.ConvertAll(equations.Terms, term => term.Operator.SignFrom(problem.Side));
        transforms = new Complex[kernels.Length];
        Lags = new double[kernels.Length];
        matrix = new Complex[size * size];
        HighestOrder = equations
            .Terms.Zip(kernels, (term, kernel) =>
                kernel.Order + term.Operator.Order - problem.LeastOrderOf(term.Operator)
            )
            .Max();
    }

    public int Size => size;

    /// <summary>How far back each term looks, which the caller sets. A lag d is a factor e^(−sd).</summary>
    public double[] Lags { get; }

    /// <summary>The highest order of a kernel. K(s) falls like s to the minus that.</summary>
    public double HighestOrder { get; }

    /// <summary>
    /// Whether in every equation one φ outweighs all the other terms for |s| ≥ e^logRadius, a different φ in each.
    /// Then M is diagonally dominant there, and has no zero.
    /// </summary>
    public bool IsDominatedByPhi(ReadOnlySpan<double> slopes, double logRadius)
    {
        Transform(logRadius);
        Span<double> leading = stackalloc double[size];
        Span<double> total = stackalloc double[size];
        Span<int> leader = stackalloc int[size];
        for (int k = 0; k < slopes.Length; k++)
        {
            var (relation, term) = equations.Slopes[k];
            double weight = double.IsFinite(Lags[term]) ? Math.Abs(slopes[k] * transforms[term].Real) : 0;
            total[relation] += weight;
            if (kernels[term].Order == 0 && Lags[term] == 0 && weight > leading[relation])
            {
                leading[relation] = weight;
                leader[relation] = equations.Terms[term].Unknown;
            }
        }

        for (int row = 0; row < size; row++)
        {
            if (!(2 * leading[row] > total[row]) || leader[..row].Contains(leader[row]))
            {
                return false;
            }
        }

        return true;
    }

    /// <summary>
    /// Freezes variable orders, as the slopes are. Each φ becomes the highest of these derivatives of its unknown,
    /// which scales a column of M and moves no zero.
    /// </summary>
    public void Freeze(Operator[] operators)
    {
        Span<double> highest = stackalloc double[size];
        foreach (var (t, op) in operators.Index())
        {
            int unknown = equations.Terms[t].Unknown;
            highest[unknown] = Math.Max(highest[unknown], op.Order);
        }

        foreach (var (t, op) in operators.Index())
        {
            kernels[t] = op.Kernel.AfterIntegral(highest[equations.Terms[t].Unknown]);
        }
    }

    /// <summary>log det M(s), up to a multiple of 2πi.</summary>
    public Complex LogDeterminant(ReadOnlySpan<double> slopes, Complex logS)
    {
        Transform(logS);
        Array.Clear(matrix);
        for (int k = 0; k < slopes.Length; k++)
        {
            var (relation, term) = equations.Slopes[k];
            matrix[relation * size + equations.Terms[term].Unknown] += signs[term] * slopes[k] * Lagged(term, logS);
        }

        Complex logarithm = 0;
        Complex product = 1;
        for (int k = 0; k < size; k++)
        {
            product *= Eliminate(k);
            if (k == size - 1 || Norm(product) is > WidestProduct or < 1 / WidestProduct)
            {
                logarithm += Complex.Log(product);
                product = 1;
            }
        }

        return logarithm;
    }

    private static double Norm(Complex z) => Math.Abs(z.Real) + Math.Abs(z.Imaginary);

    private Complex Lagged(int term, Complex logS) =>
        Lags[term] switch
        {
            0 => transforms[term],
            double.PositiveInfinity => 0,
            var lag => transforms[term] * Complex.Exp(-lag * Complex.Exp(logS)),
        };

    private void Transform(Complex logS)
    {
        for (int t = 0; t < kernels.Length; t++)
        {
            bool isRepeated = t > 0 && kernels[t] == kernels[t - 1];
            transforms[t] = isRepeated ? transforms[t - 1] : kernels[t].Transform(logS);
        }
    }

    /// <summary>
    /// One step of Gaussian elimination. An exchange of rows negates one, which keeps the determinant.
    /// </summary>
    private Complex Eliminate(int k)
    {
        int best = k;
        for (int i = k + 1; i < size; i++)
        {
            best = Norm(matrix[i * size + k]) > Norm(matrix[best * size + k]) ? i : best;
        }

        for (int j = k; j < size && best != k; j++)
        {
            (matrix[k * size + j], matrix[best * size + j]) = (matrix[best * size + j], -matrix[k * size + j]);
        }

        var pivot = matrix[k * size + k];
        for (int i = k + 1; i < size; i++)
        {
            if (matrix[i * size + k] == 0)
            {
                continue;
            }

            var factor = matrix[i * size + k] / pivot;
            for (int j = k + 1; j < size; j++)
            {
                matrix[i * size + j] -= factor * matrix[k * size + j];
            }
        }

        return pivot;
    }
}
