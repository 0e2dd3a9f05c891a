using System.Text.Json.Serialization;
using PsiFde.Api.Formats;
using PsiFde.Engine;

namespace PsiFde.Api.Sweep;

/// <summary>One line of a sweep's reply. It holds either a result or a problem.</summary>
public sealed record SweepLine
{
    /// <summary>The number of this combination, from 0.</summary>
    public required int Index { get; init; }

    /// <summary>The number of combinations. A stream with fewer lines was cut short.</summary>
    public required int Total { get; init; }

    /// <summary>The values of the parameters that vary.</summary>
    public required IReadOnlyDictionary<string, double> Parameters { get; init; }

    /// <summary>The degree that was asked for, or null.</summary>
    [JsonIgnore(Condition = JsonIgnoreCondition.Never)]
    public int? Degree { get; init; }

    /// <summary>
    /// The solution, if there is one. Its data leaves out observations that are the same as those last given.
    /// </summary>
    public IExperimentResult? Result { get; init; }

    /// <summary>The error, if there is no solution.</summary>
    public ErrorBody? Problem { get; init; }
}
