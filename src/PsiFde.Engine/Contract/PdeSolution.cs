using System.Text.Json.Serialization;

namespace PsiFde.Engine;

/// <summary>The answer to a problem in time and space, with a bound on its error.</summary>
public sealed record PdeSolution : IExperimentResult
{
    /// <summary>
    /// Whether every error estimate is within the tolerance.
    /// If not, this is the best answer found, and the warnings say why.
    /// </summary>
    public required bool Converged { get; init; }

    /// <summary>The method and resolution in time.</summary>
    public required MethodUsed Method { get; init; }

    /// <summary>The method and resolution in space.</summary>
    public required MethodUsed SpaceMethod { get; init; }

    /// <summary>The name of the variable of time.</summary>
    public required string Variable { get; init; }

    /// <summary>The name of the variable of space.</summary>
    public required string SpaceVariable { get; init; }

    /// <summary>The output times.</summary>
    public required IReadOnlyList<double> T { get; init; }

    /// <summary>The output places.</summary>
    public required IReadOnlyList<double> X { get; init; }

    /// <summary>Each unknown, by name.</summary>
    [JsonPropertyName("solution")]
    public required IReadOnlyDictionary<string, SolvedField> Unknowns { get; init; }

    /// <summary>Each derived quantity that was asked for, by name, at the output times.</summary>
    public IReadOnlyDictionary<string, DerivedQuantity>? Outputs { get; init; }

    /// <summary>The unknowns and outputs sampled finely enough to draw, if curves were included.</summary>
    public Surfaces? Curves { get; init; }

    /// <summary>Each time that an event fired, in order, if the request had events. They list no values.</summary>
    public IReadOnlyList<EventOccurrence>? Events { get; init; }

    /// <summary>What was read of the table, if the request had one.</summary>
    public DataReport? Data { get; init; }

    /// <summary>In a fit: for each observed output, its residuals, in the order of its observations.</summary>
    public IReadOnlyDictionary<string, IReadOnlyList<double>>? Residuals { get; init; }

    /// <summary>In a fit: for each observed output, the model and its confidence band.</summary>
    public IReadOnlyDictionary<string, Band>? Bands { get; init; }

    /// <summary>What to know before relying on the answer.</summary>
    public required IReadOnlyList<Warning> Warnings { get; init; }

    /// <summary>What the solve took.</summary>
    public required SolveStats Stats { get; init; }
}

/// <summary>One unknown of a solution in time and space.</summary>
public sealed record SolvedField
{
    /// <summary>For each output time, the values at the output places.</summary>
    public IReadOnlyList<IReadOnlyList<double>>? Values { get; init; }

    /// <summary>An absolute bound on their error, from time and space together.</summary>
    public required double ErrorEstimate { get; init; }

    /// <summary>Their largest distance from the exact solution, if one was given.</summary>
    public double? Error { get; init; }
}

/// <summary>Samples for a plot, on an even grid over time and space. The error estimates do not cover them.</summary>
public sealed record Surfaces
{
    /// <summary>The times, in increasing order.</summary>
    public required IReadOnlyList<double> T { get; init; }

    /// <summary>The places, in increasing order.</summary>
    public required IReadOnlyList<double> X { get; init; }

    /// <summary>For each unknown and each time, the values at the places.</summary>
    public required IReadOnlyList<IReadOnlyList<IReadOnlyList<double>>> Values { get; init; }

    /// <summary>For each output, the values at the times.</summary>
    public required IReadOnlyList<IReadOnlyList<double>> Outputs { get; init; }
}
