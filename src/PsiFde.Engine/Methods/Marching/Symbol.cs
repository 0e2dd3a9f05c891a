using System.Numerics;
using System.Numerics.Tensors;
using PsiFde.Engine.Kernels;
using PsiFde.Engine.Language;
using PsiFde.Engine.Methods.Newton;
using PsiFde.Engine.Numerics;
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
    private readonly Budget budget;

    /// <summary>For each term, the first with the same kernel.</summary>
    private readonly int[] firstAlike;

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
        budget = problem.Budget;
        IsLarge = ElementJacobians.IsLarge(problem);
        matrix = IsLarge ? [] : new Complex[size * size];
        Dictionary<Kernel, int> firsts = [];
        firstAlike = [.. kernels.Select((kernel, t) => firsts.TryAdd(kernel, t) ? t : firsts[kernel])];
        HighestOrder = equations
            .Terms.Zip(kernels, (term, kernel) =>
                kernel.Order + term.Operator.Order - problem.LeastOrderOf(term.Operator)
            )
            .Max();
    }

    /// <summary>Whether M is kept as a band, and its determinant as factors.</summary>
    public bool IsLarge { get; }

    /// <summary>How many kernels are multiplied in a factor of the <see cref="Determinant"/>.</summary>
    public int Degree => IsLarge ? 1 : size;

    /// <summary>How far back each term looks, which the caller sets. A lag d is a factor e^(−sd).</summary>
    public double[] Lags { get; }

    /// <summary>The highest order of a kernel. K(s) falls like s to the minus that.</summary>
    public double HighestOrder { get; }

    private BandOrder Order => field ??= StructuredJacobian.OrderOf(equations);

    private ComplexBand Band => field ??= Order.NewMatrix();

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

        Span<bool> leads = stackalloc bool[size];
        for (int row = 0; row < size; row++)
        {
            if (!(2 * leading[row] > total[row]) || leads[leader[row]])
            {
                return false;
            }

            leads[leader[row]] = true;
        }

        return true;
    }

    /// <summary>Whether no row of M differs by more than a share of its size, at |s| = e^logRadius.</summary>
    public bool HasNearRows(ReadOnlySpan<double> slopes, ReadOnlySpan<double> others, double share, double logRadius)
    {
        Transform(logRadius);
        Span<double> excess = stackalloc double[size];
        for (int k = 0; k < slopes.Length; k++)
        {
            var (relation, term) = equations.Slopes[k];
            double beyondShare = Math.Abs(slopes[k] - others[k]) - share * Math.Abs(others[k]);
            excess[relation] += beyondShare * Math.Abs(transforms[term].Real);
        }

        return TensorPrimitives.Max<double>(excess) <= 0;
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
            firstAlike[t] = t;
        }
    }

    /// <summary>det M(s). The first point of a contour chooses the order of elimination for the others.</summary>
    public Determinant DeterminantAt(ReadOnlySpan<double> slopes, Complex logS, bool isFirst)
    {
        Transform(logS);
        return IsLarge ? Factors(slopes, logS, isFirst) : new(LogDeterminant(slopes, logS));
    }

    private Determinant Factors(ReadOnlySpan<double> slopes, Complex logS, bool isFirst)
    {
        var (band, rows, columns) = (Band, Order.RowPlaces, Order.ColumnPlaces);
        band.Clear();
        for (int k = 0; k < slopes.Length; k++)
        {
            var (relation, term) = equations.Slopes[k];
            band[rows[relation], columns[equations.Terms[term].Unknown]] +=
                signs[term] * slopes[k] * Lagged(term, logS);
        }

        bool isRegular = band.Factor(budget, repeatsExchanges: !isFirst);
        budget.Check();
        return isRegular ? new(0, band.Pivots()) : Determinant.NotFinite;
    }

    /// <summary>log det M(s), up to a multiple of 2πi.</summary>
    private Complex LogDeterminant(ReadOnlySpan<double> slopes, Complex logS)
    {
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
            transforms[t] = firstAlike[t] < t ? transforms[firstAlike[t]] : kernels[t].Transform(logS);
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
