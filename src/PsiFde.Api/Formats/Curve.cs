using PsiFde.Engine;

namespace PsiFde.Api.Formats;

/// <summary>A line in a plot. Lines of one <paramref name="Style"/> look alike and share an entry in the legend.</summary>
internal sealed record Curve(string Quantity, string Label, int Style, IReadOnlyList<double> X, IReadOnlyList<double> Y)
{
    public double Magnitude => Y.Where(double.IsFinite).Select(Math.Abs).DefaultIfEmpty().Max();

    public static Curve[] Of(Solution solution) =>
        [
            .. solution
                .Unknowns.Keys.Concat(solution.Outputs?.Keys ?? [])
                .Select((name, k) => new Curve(name, name, k, solution.Curves!.X, solution.Curves.Values[k])),
        ];
}
