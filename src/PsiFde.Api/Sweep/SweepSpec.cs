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
    /// <summary>
    /// The problem, for /v1/solve or, if it has space, /v1/pde. Its include defaults to the values alone.
    /// </summary>
    public required RequestSpec Problem { get; init; }

    /// <summary>For each parameter to vary, its values. They replace those in the problem.</summary>
    public IReadOnlyDictionary<string, double[]>? Parameters { get; init; }

    /// <summary>The degrees to solve at, with the problem's method.</summary>
    public IReadOnlyList<int>? Degrees { get; init; }

    [MemberNotNullWhen(true, nameof(Degrees))]
    internal bool IsOverDegrees => Degrees is not null;

    /// <summary>The names, expressions and choices that both kinds of problem have. It is not for solving.</summary>
    internal ProblemSpec InTime =>
        Problem is PdeSpec pde
            ? new()
            {
                Variable = pde.Variable ?? "t",
                Unknowns = pde.Unknowns,
                Equations = pde.Equations,
                Conditions = pde.Conditions,
                History = pde.History,
                Guess = pde.Guess,
                Exact = pde.Exact,
                Outputs = pde.Outputs,
                Events = pde.Events,
                Method = pde.Method,
                Include = pde.Include,
            }
            : (ProblemSpec)Problem;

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
            Problem = problem is null ? new ProblemSpec { Equations = [] } : SpecReader.ProblemOrPde(problem.Value),
            Parameters = fields["parameters"]?.Map(ReadValues),
            Degrees = fields["degrees"]?.List(degree => degree.Whole() ?? 1, orOne: true),
        };
    }

    /// <summary>A combination, as a line with no result yet, and its problem.</summary>
    internal (SweepLine Line, RequestSpec Problem) At(int index)
    {
        var chosen = ValuesAt(index);
        var parameters = Problem.Parameters?.ToDictionary() ?? [];
        foreach (var (name, value) in chosen)
        {
            parameters[name] = value;
        }

        var shared = InTime;
        var method = shared.Method;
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
        var include = shared.Include ?? ["values"];
        RequestSpec problem = Problem is PdeSpec pde
            ? pde with
            {
                Method = method,
                Include = include,
            }
            : shared with
            {
                Method = method,
                Include = include,
            };
        return (line, problem with { Parameters = parameters });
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
