using PsiFde.Engine;

namespace PsiFde.Api.Formats;

/// <summary>One unknown over time and space, as it is drawn: times and places increase, and may be uneven.</summary>
internal sealed class Surface
{
    /// <summary>Output points show the whole solution if there are this many each way. They may be graded.</summary>
    private const int LeastOwnPoints = 30;

    private readonly IReadOnlyList<IReadOnlyList<double>> values;
    private readonly int[] rows;
    private readonly int[] columns;

    private Surface(IReadOnlyList<double> t, IReadOnlyList<double> x, IReadOnlyList<IReadOnlyList<double>> values)
    {
        this.values = values;
        rows = Increasing(t);
        columns = Increasing(x);
        T = Array.ConvertAll(rows, row => t[row]);
        X = Array.ConvertAll(columns, column => x[column]);
    }

    public double[] T { get; }

    public double[] X { get; }

    public double this[int time, int place] => values[rows[time]][columns[place]];

    /// <summary>The solution must include its values and its curves.</summary>
    public static Surface Of(PdeSolution solution, int unknown) =>
        HasEnoughPoints(solution)
            ? new(solution.T, solution.X, solution.Unknowns.Values.ElementAt(unknown).Values!)
            : new(solution.Curves!.T, solution.Curves.X, solution.Curves.Values[unknown]);

    /// <summary>Each output against time, on the even grid and at the output times together.</summary>
    public static IEnumerable<Curve> Outputs(PdeSolution solution)
    {
        double[] times = [.. solution.T, .. solution.Curves!.T];
        int[] order = Increasing(times);
        double[] t = Array.ConvertAll(order, i => times[i]);
        foreach (var (k, (name, output)) in solution.Outputs?.Index() ?? [])
        {
            double[] both = [.. output.Values, .. solution.Curves.Outputs[k]];
            yield return new(name, name, Style: k, t, Array.ConvertAll(order, i => both[i]))
            {
                Observed = solution.Data?.Observations?.GetValueOrDefault(name),
            };
        }
    }

    public double[] Profile(int time) => Array.ConvertAll(columns, column => values[rows[time]][column]);

    private static bool HasEnoughPoints(PdeSolution solution) =>
        new[] { solution.T, solution.X }.All(points => points.Distinct().Skip(LeastOwnPoints - 1).Any());

    /// <summary>The indices that sort the points, without repeats.</summary>
    private static int[] Increasing(IReadOnlyList<double> points) =>
        [.. Enumerable.Range(0, points.Count).DistinctBy(i => points[i]).OrderBy(i => points[i])];
}
