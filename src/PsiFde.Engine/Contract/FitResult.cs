using System.Text.Json.Serialization;

namespace PsiFde.Engine;

/// <summary>The parameters that fit the measurements best, and how well the measurements fix them.</summary>
public sealed record FitResult
{
    /// <summary>
    /// Whether a minimum was reached, to far less than the standard errors, and the solves there converged.
    /// If not, this is the best point found, and the warnings say why.
    /// </summary>
    public required bool Converged { get; init; }

    /// <summary>Each fitted parameter, in the order of the request.</summary>
    public required IReadOnlyDictionary<string, ParameterEstimate> Parameters { get; init; }

    /// <summary>
    /// The correlations of the parameters, in their order. Those of an unidentifiable one are NaN, and null in JSON.
    /// </summary>
    public required IReadOnlyList<IReadOnlyList<double>> Correlation { get; init; }

    /// <summary>The sum of the squared residuals, each divided by its sigma if that was given.</summary>
    public required double SumOfSquares { get; init; }

    /// <summary>The number of residuals less the number of parameters.</summary>
    public required int DegreesOfFreedom { get; init; }

    /// <summary>
    /// Akaike's criterion for n residuals and k parameters: n ln(sumOfSquares/n) + 2k, or sumOfSquares + 2k under
    /// sigma.
    /// </summary>
    public required double Aic { get; init; }

    /// <summary>For each experiment, its solution or evaluation at the best values, with residuals and bands.</summary>
    public required IReadOnlyList<IExperimentResult> Results { get; init; }

    /// <summary>What to know before relying on the parameters.</summary>
    public required IReadOnlyList<Warning> Warnings { get; init; }

    /// <summary>What the fit took.</summary>
    public required FitStats Stats { get; init; }
}

/// <summary>One fitted parameter.</summary>
public sealed record ParameterEstimate
{
    /// <summary>Its best value.</summary>
    public required double Value { get; init; }

    /// <summary>Its standard error, or null if the data cannot fix it.</summary>
    [JsonIgnore(Condition = JsonIgnoreCondition.Never)]
    public required double? StandardError { get; init; }

    /// <summary>The ends of its 95% confidence interval, or null if the data cannot fix it.</summary>
    [JsonIgnore(Condition = JsonIgnoreCondition.Never)]
    public required IReadOnlyList<double>? Interval { get; init; }
}

/// <summary>What a <see cref="Solution"/> and an <see cref="Evaluation"/> have in common as results of a fit.</summary>
[JsonDerivedType(typeof(Solution))]
[JsonDerivedType(typeof(Evaluation))]
[JsonDerivedType(typeof(PdeSolution))]
public interface IExperimentResult
{
    /// <summary>Whether every error estimate is within the tolerance.</summary>
    bool Converged { get; }

    /// <summary>The name of the independent variable.</summary>
    string Variable { get; }

    /// <summary>What was read of the table, with the observations.</summary>
    DataReport? Data { get; }

    /// <summary>For each observed quantity, model − data or ln(model/data), over sigma, at its observations.</summary>
    IReadOnlyDictionary<string, IReadOnlyList<double>>? Residuals { get; }

    /// <summary>For each observed quantity, the model and its confidence band.</summary>
    IReadOnlyDictionary<string, Band>? Bands { get; }

    /// <summary>What to know before relying on the values.</summary>
    IReadOnlyList<Warning> Warnings { get; }
}

/// <summary>A fitted model and its 95% confidence band, on points fine enough to draw.</summary>
public sealed record Band
{
    /// <summary>The points, in increasing order.</summary>
    public required IReadOnlyList<double> X { get; init; }

    /// <summary>The model there. A value that is not finite is null in JSON, here and in the edges.</summary>
    public required IReadOnlyList<double> Values { get; init; }

    /// <summary>The band's lower edge.</summary>
    public required IReadOnlyList<double> Low { get; init; }

    /// <summary>The band's upper edge.</summary>
    public required IReadOnlyList<double> High { get; init; }
}

/// <summary>What a fit took.</summary>
public sealed record FitStats
{
    /// <summary>The time from its start to its end.</summary>
    public required double Milliseconds { get; init; }

    /// <summary>The iterations, from all starts.</summary>
    public required int Iterations { get; init; }

    /// <summary>The solves of one experiment at one set of values, those for slopes included.</summary>
    public required int Solves { get; init; }
}

/// <summary>Where a fit stands after an iteration.</summary>
public sealed record FitProgress
{
    /// <summary>The iteration, counted from 1 over all starts.</summary>
    public required int Iteration { get; init; }

    /// <summary>The least sum of squares so far.</summary>
    public required double SumOfSquares { get; init; }

    /// <summary>The values that gave it.</summary>
    public required IReadOnlyDictionary<string, double> Parameters { get; init; }
}
