using System.Numerics.Tensors;
using MathNet.Numerics.LinearAlgebra.Double;
using PsiFde.Engine.Numerics;

namespace PsiFde.Engine.Fitting.LeastSquares;

/// <summary>A singular triple of the Jacobian, with its columns scaled to the norm 1.</summary>
/// <param name="Strength">The singular value.</param>
/// <param name="Move">The right vector, with an entry for every parameter.</param>
/// <param name="Effect">The left vector, in the coordinates of the triangle.</param>
/// <param name="IsFlat">Whether the strength is within the errors of the slopes, and so may be 0.</param>
internal sealed record Direction(double Strength, double[] Move, double[] Effect, bool IsFlat);

/// <summary>
/// The residuals near a trial as r + J δ. With J = QR, all that matters of them is Qᵀr + R δ, which has as many entries
/// as there are parameters.
/// </summary>
internal sealed class Linearisation
{
    /// <summary>The columns of R.</summary>
    private readonly double[][] triangle;

    /// <summary>Qᵀr.</summary>
    private readonly double[] projected;

    private Direction[]? all;

    public Linearisation(ITrial trial, double[] centre, SlopeColumn[] columns)
    {
        Trial = trial;
        Centre = centre;
        Columns = columns;

        // A column that is all noise says that the parameter does nothing.
        int count = trial.Residuals.Length;
        double[][] slopes = Array.ConvertAll(columns, each =>
            each.Error < 1 ? each.Slopes[..count] : new double[count]
        );
        double[][] factors = Triangulate([.. slopes, [.. trial.Residuals]]);
        triangle = factors[..^1];
        projected = factors[^1];
        Norms = Array.ConvertAll(triangle, column => TensorPrimitives.Norm<double>(column));
        Gradient = Array.ConvertAll(triangle, column => Vectors.Dot(column, projected));
    }

    public ITrial Trial { get; }

    /// <summary>The model's vector, of which <see cref="Columns"/> are the slopes.</summary>
    public double[] Centre { get; }

    public SlopeColumn[] Columns { get; }

    /// <summary>The norm of each column of J.</summary>
    public double[] Norms { get; }

    /// <summary>Jᵀr.</summary>
    public double[] Gradient { get; }

    /// <summary>The directions of all the parameters together.</summary>
    public Direction[] Directions => all ??= Decompose([.. Enumerable.Range(0, Norms.Length)]);

    /// <summary>Null if slopes cannot be taken there.</summary>
    public static Linearisation? At(IResiduals model, Box box, ITrial trial, bool isSecondOrder) =>
        trial.Surroundings() is { } near
        && new Differences(model, box, trial.Values, near, isSecondOrder).Columns() is { } columns
            ? new(trial, near.Centre, columns)
            : null;

    /// <summary>The directions in which some of the parameters can move.</summary>
    public Direction[] DirectionsOf(int[] free) => free.Length == Norms.Length ? Directions : Decompose(free);

    /// <summary>Qᵀr + R δ.</summary>
    public double[] After(double[] step)
    {
        double[] result = [.. projected];
        for (int j = 0; j < step.Length; j++)
        {
            Vectors.AddScaled(step[j], triangle[j], result);
        }

        return result;
    }

    /// <summary>By how much a step would lower the sum of squares.</summary>
    public double Gain(double[] step) =>
        TensorPrimitives.SumOfSquares<double>(projected) - TensorPrimitives.SumOfSquares<double>(After(step));

    /// <summary>
    /// The norm of the part of the residuals that the free parameters could remove. Over the noise, it bounds the
    /// Gauss–Newton step of each in its standard errors.
    /// </summary>
    public double Offset(int[] free) =>
        Math.Sqrt(
            DirectionsOf(free).Where(each => !each.IsFlat).Sum(each => Math.Pow(Vectors.Dot(each.Effect, projected), 2))
        );

    /// <summary>What a column is divided by, to have the norm 1.</summary>
    public double ScaleOf(int parameter) => Norms[parameter] > 0 ? Norms[parameter] : 1;

    /// <summary>
    /// Modified Gram–Schmidt, which is stable for least squares with r as a last column. It overwrites them.
    /// </summary>
    private static double[][] Triangulate(double[][] columns)
    {
        int size = columns.Length - 1;
        double[][] factors = Array.ConvertAll(columns, _ => new double[size]);
        for (int i = 0; i < size; i++)
        {
            double norm = TensorPrimitives.Norm<double>(columns[i]);
            if (norm == 0)
            {
                continue;
            }

            factors[i][i] = norm;
            TensorPrimitives.Divide(columns[i], norm, columns[i]);
            for (int j = i + 1; j < columns.Length; j++)
            {
                factors[j][i] = Vectors.Dot(columns[i], columns[j]);
                Vectors.AddScaled(-factors[j][i], columns[i], columns[j]);
            }
        }

        return factors;
    }

    private Direction[] Decompose(int[] free)
    {
        if (free.Length == 0)
        {
            return [];
        }

        var svd = DenseMatrix
            .Create(Norms.Length, free.Length, (i, j) => triangle[free[j]][i] / ScaleOf(free[j]))
            .Svd();
        var directions = new Direction[free.Length];
        for (int i = 0; i < free.Length; i++)
        {
            double[] move = new double[Norms.Length];
            double error = 0;
            foreach (var (j, parameter) in free.Index())
            {
                move[parameter] = svd.VT[i, j];
                error += Math.Abs(move[parameter]) * Columns[parameter].Error;
            }

            directions[i] = new(svd.S[i], move, svd.U.Column(i).ToArray(), IsFlat: svd.S[i] <= error);
        }

        return directions;
    }
}
