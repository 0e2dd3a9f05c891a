using System.Diagnostics.CodeAnalysis;
using PsiFde.Api.Requests;
using PsiFde.Engine;

namespace PsiFde.Api.Sweep;

/// <summary>
/// One problem for many parameter values or degrees. Every combination runs: the last-named parameter varies fastest,
/// and degrees fastest of all.
/// </summary>
public sealed record SweepSpec
{
    /// <summary>The problem. Its include defaults to the values alone.</summary>
    public required ProblemSpec Problem { get; init; }

    /// <summary>For each parameter to vary, its values. They replace those in the problem.</summary>
    public IReadOnlyDictionary<string, double[]>? Parameters { get; init; }

    /// <summary>The degrees to solve at, with the problem's method.</summary>
    public IReadOnlyList<int>? Degrees { get; init; }

    [MemberNotNullWhen(true, nameof(Degrees))]
    internal bool IsOverDegrees => Degrees is not null;

    /// <summary>The number of combinations, which may be past any int.</summary>
    internal double Size
    {
        get
        {
            int[] counts = [Degrees?.Count ?? 1, .. Parameters?.Values.Select(values => values.Length) ?? []];

            // The product may overflow before it meets an empty list, and infinity times 0 is NaN.
            return counts.Contains(0) ? 0 : counts.Aggregate(1.0, (size, count) => size * count);
        }
    }

    internal static SweepSpec Read(Field root)
    {
        var fields = root.Object("problem", "parameters", "degrees");
        var problem = fields.Required("problem", "{\"domain\": ..., \"equations\": ...}");
        return new()
        {
            Problem = problem is null ? new() { Domain = [], Equations = [] } : SpecReader.Problem(problem.Value),
            Parameters = fields["parameters"]?.Map(ReadValues),
            Degrees = fields["degrees"]?.List(degree => degree.Whole() ?? 1, orOne: true),
        };
    }

    /// <summary>A combination, as a line with no result yet, and its problem.</summary>
    internal (SweepLine Line, ProblemSpec Problem) At(int index)
    {
        var chosen = ValuesAt(index);
        var parameters = Problem.Parameters?.ToDictionary() ?? [];
        foreach (var (name, value) in chosen)
        {
            parameters[name] = value;
        }

        var method = Problem.Method;
        if (IsOverDegrees)
        {
            method = (method ?? new()) with { Degree = Degrees[index % Degrees.Count] };
        }

        var line = new SweepLine
        {
            Index = index,
            Total = (int)Size,
            Parameters = chosen,
            Degree = method?.Degree,
        };
        var problem = Problem with
        {
            Parameters = parameters,
            Method = method,
            Include = Problem.Include ?? ["values"],
        };
        return (line, problem);
    }

    private static double[] ReadValues(Field values) => values.List(value => value.Number() ?? 0, orOne: true) ?? [0];

    /// <summary>
    /// The index is a number in mixed radix, with a digit for each parameter and the last for the degree.
    /// </summary>
    private OrderedDictionary<string, double> ValuesAt(int index)
    {
        OrderedDictionary<string, double> chosen = [];
        int stride = (int)Size;
        foreach (var (name, values) in Parameters ?? new Dictionary<string, double[]>())
        {
            stride /= values.Length;
            chosen[name] = values[index / stride % values.Length];
        }

        return chosen;
    }
}
