namespace PsiFde.Engine;

/// <summary>The values of an expression.</summary>
public sealed record Evaluation : IExperimentResult
{
    /// <summary>Whether the error estimate is within the tolerance.</summary>
    public required bool Converged { get; init; }

    /// <summary>The name of the independent variable.</summary>
    public required string Variable { get; init; }

    /// <summary>The output points.</summary>
    public required IReadOnlyList<double> X { get; init; }

    /// <summary>The values there. An infinite one is null in JSON.</summary>
    public required IReadOnlyList<double> Values { get; init; }

    /// <summary>An absolute bound on their error.</summary>
    public required double ErrorEstimate { get; init; }

    /// <summary>What was read of the table, if the request had one.</summary>
    public DataReport? Data { get; init; }

    /// <summary>In a fit: for each observed quantity, its residuals, in the order of its observations.</summary>
    public IReadOnlyDictionary<string, IReadOnlyList<double>>? Residuals { get; init; }

    /// <summary>In a fit: for each observed quantity, the model and its confidence band.</summary>
    public IReadOnlyDictionary<string, Band>? Bands { get; init; }

    /// <summary>What to know before relying on the values.</summary>
    public required IReadOnlyList<Warning> Warnings { get; init; }
}
