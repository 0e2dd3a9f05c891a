using PsiFde.Engine;

namespace PsiFde.Api.Formats;

/// <summary>A column of numbers under a name that the user chose.</summary>
internal sealed record Column(string Name, IReadOnlyList<double> Values)
{
    /// <summary>The variable, the unknowns and the outputs.</summary>
    public static Column[] Of(Solution solution) =>
        [
            new(solution.Variable, solution.X!),
            .. solution.Unknowns.Select(unknown => new Column(unknown.Key, unknown.Value.Values!)),
            .. solution.Outputs?.Select(output => new Column(output.Key, output.Value.Values)) ?? [],
        ];
}
