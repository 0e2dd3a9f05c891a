using System.Text.Json.Serialization;

namespace PsiFde.Engine;

/// <summary>The answer to a problem, with a bound on its error.</summary>
public sealed record Solution : IExperimentResult
{
    /// <summary>
    /// Whether every error estimate is within the tolerance.
    /// If not, this is the best answer found, and the warnings say why.
    /// </summary>
    public required bool Converged { get; init; }

    /// <summary>The method and resolution that gave the answer.</summary>
    public required MethodUsed Method { get; init; }

    /// <summary>The name of the independent variable.</summary>
    public required string Variable { get; init; }

    /// <summary>The output points.</summary>
    public IReadOnlyList<double>? X { get; init; }

    /// <summary>
    /// The method's own points:
    /// the N + 1 mapped Gauss–Lobatto points of one domain, or the ends of the elements of a mesh.
    /// </summary>
    public IReadOnlyList<double>? Nodes { get; init; }

    /// <summary>Each unknown, by name.</summary>
    [JsonPropertyName("solution")]
    public required IReadOnlyDictionary<string, SolvedFunction> Unknowns { get; init; }

    /// <summary>Each derived quantity that was asked for, by name.</summary>
    public IReadOnlyDictionary<string, DerivedQuantity>? Outputs { get; init; }

    /// <summary>The unknowns and outputs sampled finely enough to draw, if curves were included.</summary>
    public Curves? Curves { get; init; }

    /// <summary>Each time that an event fired, in order, if the request had events.</summary>
    public IReadOnlyList<EventOccurrence>? Events { get; init; }

    /// <summary>What was read of the table, if the request had one.</summary>
    public DataReport? Data { get; init; }

    /// <summary>In a fit: for each observed quantity, its residuals, in the order of its observations.</summary>
    public IReadOnlyDictionary<string, IReadOnlyList<double>>? Residuals { get; init; }

    /// <summary>In a fit: for each observed quantity, the model and its confidence band.</summary>
    public IReadOnlyDictionary<string, Band>? Bands { get; init; }

    /// <summary>What to know before relying on the answer.</summary>
    public required IReadOnlyList<Warning> Warnings { get; init; }

    /// <summary>What the solve took.</summary>
    public required SolveStats Stats { get; init; }
}

/// <summary>One unknown of a solution.</summary>
public sealed record SolvedFunction
{
    /// <summary>The values at the output points. An infinite one is null in JSON.</summary>
    public IReadOnlyList<double>? Values { get; init; }

    /// <summary>The values at the nodes.</summary>
    public IReadOnlyList<double>? NodalValues { get; init; }

    /// <summary>An absolute bound on the error at the output points.</summary>
    public required double ErrorEstimate { get; init; }

    /// <summary>The largest distance from the exact solution at the output points, if one was given.</summary>
    public double? Error { get; init; }

    /// <summary>The largest distance from the exact solution at the nodes, if one was given.</summary>
    public double? NodalError { get; init; }

    /// <summary>The solution itself, in τ = ψ(x) − ψ(a): the sum of the terms whose interval holds τ.</summary>
    public IReadOnlyList<ExpansionTerm>? Expansion { get; init; }
}

/// <summary>A quantity derived from a solution.</summary>
public sealed record DerivedQuantity
{
    /// <summary>The values at the output points. An infinite one is null in JSON.</summary>
    public required IReadOnlyList<double> Values { get; init; }

    /// <summary>An absolute bound on their error.</summary>
    public required double ErrorEstimate { get; init; }
}

/// <summary>
/// Samples for a plot, placed by the mesh so that layers and oscillations show. The error estimates do not cover them.
/// </summary>
public sealed record Curves
{
    /// <summary>The sample points, in increasing order.</summary>
    public required IReadOnlyList<double> X { get; init; }

    /// <summary>
    /// The values there of each unknown, and then of each output. One that is not finite is null in JSON.
    /// </summary>
    public required IReadOnlyList<IReadOnlyList<double>> Values { get; init; }
}

/// <summary>A method and its resolution.</summary>
public sealed record MethodUsed
{
    /// <summary>The method's name. It is never auto.</summary>
    public required string Name { get; init; }

    /// <summary>The polynomial degree, on each element if there are several.</summary>
    public required int Degree { get; init; }

    /// <summary>The number of elements, which is 1 for a single-domain method.</summary>
    public required int Elements { get; init; }
}

/// <summary>What a solve took.</summary>
public sealed record SolveStats
{
    /// <summary>The time in the solver.</summary>
    public required double Milliseconds { get; init; }

    /// <summary>Newton steps over all elements and meshes, those for the error estimate included.</summary>
    public required int NewtonIterations { get; init; }
}
