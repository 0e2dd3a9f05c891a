using PsiFde.Api.Requests;
using PsiFde.Engine;

namespace PsiFde.Api.Sweep;

/// <summary>One problem for many parameter values or degrees. Every combination runs: the last-named parameter varies fastest, and degrees fastest of all.</summary>
public sealed record SweepSpec
{
    /// <summary>The problem. Its include defaults to the values alone.</summary>
    public required ProblemSpec Problem { get; init; }

    /// <summary>For each parameter to vary, its values. They replace those in the problem.</summary>
    public IReadOnlyDictionary<string, double[]>? Parameters { get; init; }

    /// <summary>The degrees to solve at, with the problem's method.</summary>
    public IReadOnlyList<int>? Degrees { get; init; }

    /// <summary>The number of combinations, which may be past any int.</summary>
    internal double Size =>
        (Parameters?.Values ?? []).Aggregate(Degrees?.Count ?? 1.0, (size, values) => size * values.Length);

    internal static SweepSpec Read(Field root)
    {
        var fields = root.Object("problem", "parameters", "degrees");
        return new()
        {
            Problem = fields.Required("problem", "{\"domain\": ..., \"equations\": ...}") is { } problem
                ? SpecReader.Problem(problem)
                : new() { Domain = [], Equations = [] },
            Parameters = fields["parameters"]
                ?.Map(values => values.List(value => value.Number() ?? 0, orOne: true) ?? [0]),
            Degrees = fields["degrees"]?.List(degree => degree.Whole() ?? 1, orOne: true),
        };
    }

    /// <summary>A combination, as a line with no result yet, and its problem.</summary>
    internal (SweepLine Line, ProblemSpec Problem) At(int index)
    {
        int total = (int)Size,
            stride = total;
        OrderedDictionary<string, double> chosen = [];
        Dictionary<string, Formula> parameters = new(Problem.Parameters ?? new Dictionary<string, Formula>());
        foreach (var (name, values) in Parameters ?? new Dictionary<string, double[]>())
        {
            stride /= values.Length;
            parameters[name] = chosen[name] = values[index / stride % values.Length];
        }

        int? degree = Degrees?[index % Degrees.Count];
        var method = degree is null ? Problem.Method : (Problem.Method ?? new()) with { Degree = degree };
        return (
            new()
            {
                Index = index,
                Total = total,
                Parameters = chosen,
                Degree = method?.Degree,
            },
            Problem with
            {
                Parameters = parameters,
                Method = method,
                Include = Problem.Include ?? ["values"],
            }
        );
    }
}
