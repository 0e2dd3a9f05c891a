namespace PsiFde.Engine.Fitting.LeastSquares;

/// <summary>
/// Residuals as a function of parameters. This is all that the search and the statistics know of a model.
/// </summary>
internal interface IResiduals
{
    /// <summary>The number of residuals.</summary>
    int Count { get; }

    /// <summary>The norm of the data in the units of the residuals, against which rounding is measured.</summary>
    double Signal { get; }

    /// <summary>Whether the residuals are divided by their known standard deviations.</summary>
    bool HasKnownNoise { get; }

    /// <summary>The same residuals from cheaper solves, for exploring.</summary>
    IResiduals Rough { get; }

    /// <summary>Whether the model means anything at these values. It is cheap, and solves nothing.</summary>
    bool Allows(double[] values);

    /// <summary>Null if the values are not allowed, or the model has no finite solution there.</summary>
    ITrial? At(double[] values);

    /// <summary>Runs independent pieces of work, on idle cores too if they are slow.</summary>
    void ForEach(int count, Action<int> piece);
}

/// <summary>A model at one set of values.</summary>
internal interface ITrial
{
    double[] Values { get; }

    double[] Residuals { get; }

    double SumOfSquares { get; }

    /// <summary>Null if slopes cannot be taken here.</summary>
    Neighbourhood? Surroundings();
}

/// <summary>
/// A model near one set of values, worked in the same way throughout, so that its differences are smooth. Each vector
/// holds the residuals, and then any other numbers whose slopes the model wants back.
/// </summary>
/// <param name="Centre">The vector at the values themselves.</param>
/// <param name="At">The vector at values nearby, or null where there is none. It is thread-safe.</param>
/// <param name="Roughness">The noise in the vectors, relative to the signal.</param>
internal sealed record Neighbourhood(double[] Centre, Func<double[], double[]?> At, double Roughness);
