using System.Numerics.Tensors;
using PsiFde.Engine.Numerics;

namespace PsiFde.Engine.Methods.Newton;

/// <summary>
/// Solves J x = b by GMRES, preconditioned on the left, with each unknown measured against its own size. The true
/// residual has the last word: each row of it is compared with the size of what that row sums.
/// </summary>
internal sealed class StepIteration
{
    /// <summary>The steps in a cycle. Orders from 0.1 to 1 in one system take about 15.</summary>
    public const int MostSteps = 40;

    private const int MostRestarts = 5;

    /// <summary>What Gaussian elimination would leave in a row.</summary>
    private const double AtRounding = 4 * Floating.Epsilon;

    /// <summary>A residual that has stopped falling is taken for rounding up to this.</summary>
    private const double NearRounding = 64 * Floating.Epsilon;

    /// <summary>What the change of basis leaves in a row, where the preconditioner is J itself.</summary>
    private const double NearlyExact = 1e-13;

    /// <summary>Such a residual needs no second look if it is this many times below the accuracy.</summary>
    private const double ConditionMargin = 100;

    /// <summary>The first cycle aims no lower, since its own rounding is left to the next.</summary>
    private const double LeastTarget = 1e-14;

    /// <summary>A later cycle reduces its residual at least so far.</summary>
    private const double LaterReduction = 1e-2;

    /// <summary>Below this size, underflow takes digits from an unknown.</summary>
    private const double LeastSize = 1e-280;

    private readonly SlopeProducts products;
    private readonly TriangularJacobian near;
    private readonly double[] columnScales;
    private readonly int points;
    private readonly Gmres gmres;
    private readonly double[] sizes;
    private readonly double[] residual;
    private readonly double[] work;

    public StepIteration(SlopeProducts products, TriangularJacobian near, double[] columnScales, Budget budget)
    {
        this.products = products;
        this.near = near;
        this.columnScales = columnScales;
        points = products.RowScales.Columns;
        gmres = new(columnScales.Length, MostSteps, ApplyPreconditioned, budget);
        sizes = new double[products.RowScales.Rows];
        residual = new double[columnScales.Length];
        work = new double[columnScales.Length];
    }

    /// <summary>Returns whether x has the relative accuracy, or is as good as rounding allows.</summary>
    public bool Solve(ReadOnlySpan<double> b, Span<double> x, double accuracy)
    {
        near.Solve(b, x);
        double error = BackwardError(b, x);
        if (error <= Math.Clamp(accuracy / ConditionMargin, AtRounding, NearlyExact))
        {
            return true;
        }

        // Where the preconditioner is all but J, one step of refinement costs less than GMRES.
        double target = Math.Max(accuracy * Math.Sqrt(points), LeastTarget * Math.Sqrt(x.Length));
        bool metTarget = Precondition() <= target;
        if (metTarget || error <= NearlyExact)
        {
            AddRelative(residual, x);
            if (metTarget && error <= Math.Max(accuracy, NearlyExact))
            {
                return true;
            }
        }
        else if (double.IsFinite(error))
        {
            metTarget = gmres.Solve(residual, target);
            AddRelative(residual, x);
        }

        return Restart(b, x, accuracy, target, metTarget);
    }

    /// <summary>Further cycles, until the true residual is small enough or stops falling.</summary>
    private bool Restart(ReadOnlySpan<double> b, Span<double> x, double accuracy, double target, bool metTarget)
    {
        double lastError = double.PositiveInfinity;
        for (int restarts = 0; ; restarts++)
        {
            double error = BackwardError(b, x);
            bool isStuck = error > lastError / 2;
            if (error <= (isStuck ? NearRounding : AtRounding) || (metTarget && error <= accuracy))
            {
                return true;
            }

            if (restarts == MostRestarts || !double.IsFinite(error) || (isStuck && !metTarget))
            {
                return false;
            }

            double change = Precondition();
            metTarget = gmres.Solve(residual, Math.Min(target, LaterReduction * change));
            AddRelative(residual, x);
            lastError = error;
        }
    }

    /// <summary>Turns the residual into the relative change that it calls for, and returns the norm of that.</summary>
    private double Precondition()
    {
        near.Solve(residual, residual);
        ToRelative(residual);
        return Gmres.Norm(residual);
    }

    /// <summary>Sets the residual, and returns the largest share that it is of a row's parts.</summary>
    private double BackwardError(ReadOnlySpan<double> b, ReadOnlySpan<double> x)
    {
        MeasureUnknowns(x);
        products.Apply(x, residual);
        TensorPrimitives.Subtract(b, residual, residual);
        products.Magnitudes(sizes, work);
        Vectors.AddMagnitudes(1, b, work);
        TensorPrimitives.Add(work, LeastSize, work);
        TensorPrimitives.Divide(residual, work, work);
        return Vectors.MaxAbs(work);
    }

    /// <summary>
    /// Ahead of a front the unknowns fall to nothing. One that is lost in the rounding of the largest is measured
    /// against its expected size, as elimination would measure it.
    /// </summary>
    private void MeasureUnknowns(ReadOnlySpan<double> x)
    {
        double largest = 0;
        double largestScaled = 0;
        for (int u = 0; u < sizes.Length; u++)
        {
            sizes[u] = TensorPrimitives.SumOfMagnitudes(x.Slice(u * points, points));
            largest = Math.Max(largest, sizes[u]);
            largestScaled = Math.Max(largestScaled, sizes[u] / columnScales[u * points]);
        }

        for (int u = 0; u < sizes.Length; u++)
        {
            double floor = Math.Min(Floating.Epsilon * largest, largestScaled * columnScales[u * points]);
            sizes[u] = Math.Max(sizes[u], floor) + LeastSize;
        }
    }

    private void ApplyPreconditioned(ReadOnlySpan<double> x, Span<double> y)
    {
        Array.Clear(work);
        AddRelative(x, work);
        products.Apply(work, y);
        near.Solve(y, y);
        ToRelative(y);
    }

    private void ToRelative(Span<double> x)
    {
        for (int u = 0; u < sizes.Length; u++)
        {
            var own = x.Slice(u * points, points);
            TensorPrimitives.Multiply(own, 1 / sizes[u], own);
        }
    }

    private void AddRelative(ReadOnlySpan<double> relative, Span<double> x)
    {
        for (int u = 0; u < sizes.Length; u++)
        {
            Vectors.AddScaled(sizes[u], relative.Slice(u * points, points), x[(u * points)..]);
        }
    }
}
