using PsiFde.Engine;

namespace PsiFde.Api.Formats;

/// <summary>
/// A line in a plot. Lines of one <paramref name="Style"/> look alike and share an entry in the legend.
/// </summary>
internal sealed record Curve(string Quantity, string Label, int Style, IReadOnlyList<double> X, IReadOnlyList<double> Y)
{
    public double Magnitude => Y.Where(double.IsFinite).Select(Math.Abs).DefaultIfEmpty().Max();

    /// <summary>The unknowns and then the outputs, each in a style of its own.</summary>
    public static Curve[] Of(Solution solution)
    {
        var samples = solution.Curves!;
        string[] names = [.. solution.Unknowns.Keys, .. solution.Outputs?.Keys ?? []];
        return [.. names.Select((name, k) => new Curve(name, name, Style: k, samples.X, samples.Values[k]))];
    }
}
