using System.Numerics.Tensors;
using MathNet.Numerics.LinearAlgebra;
using MathNet.Numerics.LinearAlgebra.Double;
using PsiFde.Engine.Numerics;

namespace PsiFde.Engine.Fitting.LeastSquares;

/// <summary>
/// The part S = Σ rᵢ ∇²rᵢ of the Hessian that Gauss–Newton leaves out. Where a model misses its data, steps without it
/// zigzag or creep. It is learnt from the change in the slopes, at no cost in solves, as in Dennis, Gay and Welsch's
/// NL2SOL, and is used while it predicts steps better than 0 does.
/// </summary>
internal sealed class Curvature(int parameters)
{
    /// <summary>
    /// A step that gains a larger share of the sum of squares is far from where the residuals settle.
    /// </summary>
    private const double MostGainShare = 0.1;

    /// <summary>S may make a step at most ten times as long as that of Gauss–Newton.</summary>
    private const double LeastEigenvalue = 0.1;

    private Matrix<double> estimate = new DenseMatrix(parameters, parameters);

    public bool IsInUse { get; private set; }

    /// <summary>What S takes from the gain of a step, if it is in use.</summary>
    public double Loss(double[] step) => IsInUse ? Along(step) : 0;

    /// <summary>After a step that gained so much, where the linearisation alone predicted so much.</summary>
    public void Judge(double[] step, double gain, double linearGain, double sumOfSquares) =>
        IsInUse =
            Math.Abs(gain) < MostGainShare * sumOfSquares
            && Math.Abs(linearGain - Along(step) - gain) < Math.Abs(linearGain - gain);

    /// <summary>The least change that makes S s = (J₊ − J)ᵀr₊ hold for the step s between two linearisations.</summary>
    public void Learn(Linearisation before, Linearisation after)
    {
        double[] residuals = after.Trial.Residuals;
        double OldSlope(int j) =>
            TensorPrimitives.Dot<double>(before.Columns[j].Slopes.AsSpan(0, residuals.Length), residuals);
        var step = DenseVector.Create(parameters, j => after.Trial.Values[j] - before.Trial.Values[j]);
        var wanted = DenseVector.Create(parameters, j => after.Gradient[j] - OldSlope(j));
        var change = DenseVector.Create(parameters, j => after.Gradient[j] - before.Gradient[j]);
        if (!(change * step > 0))
        {
            return;
        }

        // S shrinks with the residuals, which the update alone would be slow to follow.
        double held = Math.Abs(Along(step.Values));
        var sized = held > 0 ? Math.Min(1, Math.Abs(step * wanted) / held) * estimate : estimate;
        var miss = wanted - sized * step;
        var dual = change / (change * step);
        var updated = sized + miss.OuterProduct(dual) + dual.OuterProduct(miss) - miss * step * dual.OuterProduct(dual);
        estimate = updated.ForAll(double.IsFinite) ? updated : new DenseMatrix(parameters, parameters);
    }

    /// <summary>
    /// Turns ‖A δ − b‖² + δᵀS δ into a plain least-squares problem. Row i of A is direction i's share of J δ. In those
    /// shares the Hessian is I + W = V Λ Vᵀ, so A becomes Λ^½ VᵀA and b becomes Λ^−½ Vᵀb.
    /// </summary>
    public (Matrix<double> Rows, Vector<double> Right) Fold(
        Linearisation linear,
        Direction[] firm,
        Matrix<double> rows,
        Vector<double> right
    )
    {
        var moves = DenseMatrix.Create(parameters, firm.Length, (j, i) =>
            firm[i].Move[j] / firm[i].Strength / linear.ScaleOf(j)
        );
        var hessian = DenseMatrix.CreateIdentity(firm.Length) + moves.TransposeThisAndMultiply(estimate * moves);
        if (!Vectors.AllFinite(hessian.ToColumnMajorArray()))
        {
            return (rows, right);
        }

        var eigen = hessian.Evd(Symmetricity.Symmetric);
        var roots = DenseVector.Create(firm.Length, i => Math.Sqrt(Math.Max(eigen.D[i, i], LeastEigenvalue)));
        var turned = eigen.EigenVectors.TransposeThisAndMultiply(rows);
        return (
            turned.MapIndexed((i, _, entry) => roots[i] * entry),
            eigen.EigenVectors.TransposeThisAndMultiply(right).PointwiseDivide(roots)
        );
    }

    private double Along(double[] step)
    {
        var vector = new DenseVector(step);
        return vector * (estimate * vector);
    }
}
