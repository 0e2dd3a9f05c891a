using System.Collections;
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
            .. Of(solution.Outputs),
        ];

    /// <summary>A row for each time and place. The place varies fastest, and an output repeats along it.</summary>
    public static Column[] Of(PdeSolution solution)
    {
        return
        [
            OverGrid(solution.Variable, (time, _) => solution.T[time]),
            OverGrid(solution.SpaceVariable, (_, place) => solution.X[place]),
            .. solution.Unknowns.Select(unknown =>
                OverGrid(unknown.Key, (time, place) => unknown.Value.Values![time][place])
            ),
            .. Of(solution.Outputs).Select(output => OverGrid(output.Name, (time, _) => output.Values[time])),
        ];

        Column OverGrid(string name, Func<int, int, double> at) =>
            new(name, new Grid(solution.T.Count, solution.X.Count, at));
    }

    public static IEnumerable<Column> Of(IReadOnlyDictionary<string, DerivedQuantity>? outputs) =>
        outputs?.Select(output => new Column(output.Key, output.Value.Values)) ?? [];

    /// <summary>A view, since a copy of each column would take several times the memory of the solution.</summary>
    private sealed class Grid(int times, int places, Func<int, int, double> at) : IReadOnlyList<double>
    {
        public int Count => times * places;

        public double this[int index] => at(index / places, index % places);

        public IEnumerator<double> GetEnumerator() => Enumerable.Range(0, Count).Select(i => this[i]).GetEnumerator();

        IEnumerator IEnumerable.GetEnumerator() => GetEnumerator();
    }
}
