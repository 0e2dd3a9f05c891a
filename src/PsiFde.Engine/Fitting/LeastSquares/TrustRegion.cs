using System.Numerics.Tensors;
using MathNet.Numerics.LinearAlgebra;
using MathNet.Numerics.LinearAlgebra.Double;
using PsiFde.Engine.Numerics;

namespace PsiFde.Engine.Fitting.LeastSquares;

/// <summary>
/// The region ‖D δ‖ ≤ Δ in which a linearisation is believed, and the best step within it. As in Moré's form of
/// Levenberg–Marquardt, D holds the largest norm that each column has had.
/// </summary>
internal sealed class TrustRegion(int parameters, Curvature curvature)
{
    /// <summary>The region shrinks after a step that gains less than this share of what was predicted.</summary>
    private const double PoorGain = 0.25;

    /// <summary>It grows after one that gains more than this share.</summary>
    private const double GoodGain = 0.75;

    private const double Shrinkage = 0.25;

    private const double Growth = 2;

    /// <summary>A step may be so many times the radius. Fitting it more closely gains nothing.</summary>
    private const double Slack = 1.05;

    /// <summary>Newton's method finds the damping in a handful.</summary>
    private const int MostDampingSteps = 50;

    private readonly double[] scales = new double[parameters];
    private double radius = double.NaN;

    /// <summary>Takes in new slopes. The first region lets each value change by about its own size.</summary>
    public void Rescale(Linearisation linear)
    {
        TensorPrimitives.Max(scales, linear.Norms, scales);
        if (double.IsNaN(radius))
        {
            double size = Length(linear.Trial.Values);
            double residual = Math.Sqrt(linear.Trial.SumOfSquares);
            radius = size > Math.Sqrt(Floating.Epsilon) * residual ? size : residual;
        }
    }

    /// <summary>After a step that gained this share of what was predicted.</summary>
    public void Resize(double[] step, double gainRatio)
    {
        if (!(gainRatio >= PoorGain))
        {
            radius = Shrinkage * Math.Min(radius, Length(step));
        }
        else if (gainRatio > GoodGain)
        {
            radius = Math.Max(radius, Growth * Length(step));
        }
    }

    /// <summary>
    /// The best values in the region. The first parameter to leave the box is put on its bound, and the others are
    /// found again.
    /// </summary>
    public double[] Target(Linearisation linear, Box box)
    {
        double[] values = linear.Trial.Values;
        double[] target = [.. values];
        double[] pinned = new double[parameters];
        int[] free = box.Free(values, linear.Gradient);
        while (true)
        {
            double[] step = Step(linear, free, linear.After(pinned));
            Array.ForEach(free, j => target[j] = box.Clamp(j, values[j] + step[j]));
            int[] leaving = Array.FindAll(free, j => !box.Holds(j, values[j] + step[j]));
            if (leaving.Length == 0)
            {
                return target;
            }

            int first = leaving.MinBy(j => (target[j] - values[j]) / step[j]);
            pinned[first] = target[first] - values[first];
            free = Array.FindAll(free, j => j != first);
        }
    }

    private double Length(double[] step) => Math.Sqrt(step.Select((each, j) => Math.Pow(scales[j] * each, 2)).Sum());

    /// <summary>Minimises ‖r + J δ‖² + λ‖D δ‖², with the flat directions of J taken as exactly flat.</summary>
    private double[] Step(Linearisation linear, int[] free, double[] residuals)
    {
        double[] step = new double[parameters];
        var firm = Array.FindAll(linear.DirectionsOf(free), direction => !direction.IsFlat);
        if (firm.Length == 0)
        {
            return step;
        }

        double Entry(int i, int j) =>
            scales[j] > 0 ? firm[i].Strength * firm[i].Move[j] * linear.Norms[j] / scales[j] : 0;
        Matrix<double> rows = DenseMatrix.Create(firm.Length, parameters, Entry);
        Vector<double> right = DenseVector.Create(firm.Length, i => -Vectors.Dot(firm[i].Effect, residuals));
        if (curvature.IsInUse)
        {
            (rows, right) = curvature.Fold(linear, firm, rows, right);
        }

        var svd = rows.Svd();
        double[] lengths = DampedLengths([.. svd.S], [.. svd.U.TransposeThisAndMultiply(right)]);
        foreach (int j in free.Where(j => linear.Norms[j] > 0))
        {
            step[j] = lengths.Select((length, i) => length * svd.VT[i, j]).Sum() / scales[j];
        }

        return step;
    }

    /// <summary>
    /// The step σb/(σ² + λ) along each singular vector, for the least λ that keeps it in the region. Newton's method on
    /// 1/‖step‖ rises to that λ from 0 without passing it.
    /// </summary>
    private double[] DampedLengths(double[] strengths, double[] right)
    {
        double[] lengths = new double[strengths.Length];
        double damping = 0;
        for (int iteration = 0; iteration < MostDampingSteps; iteration++)
        {
            double slope = 0;
            for (int i = 0; i < lengths.Length; i++)
            {
                double denominator = strengths[i] * strengths[i] + damping + Floating.Epsilon * Floating.Epsilon;
                lengths[i] = strengths[i] * right[i] / denominator;
                slope += lengths[i] * lengths[i] / denominator;
            }

            double length = TensorPrimitives.Norm<double>(lengths);
            if (length <= Slack * radius)
            {
                break;
            }

            damping += (length / radius - 1) * length * length / slope;
        }

        return lengths;
    }
}
