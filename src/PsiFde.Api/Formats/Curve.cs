using PsiFde.Engine;

namespace PsiFde.Api.Formats;

/// <summary>
/// A line in a plot. Lines of one <paramref name="Style"/> look alike and share an entry in the legend.
/// </summary>
internal sealed record Curve(string Quantity, string Label, int Style, IReadOnlyList<double> X, IReadOnlyList<double> Y)
{
    /// <summary>Markers on more events than this would run together and hide the curve.</summary>
    private const int MostMarkedEvents = 100;

    /// <summary>The points of the line at which an event fired.</summary>
    public IReadOnlyList<(double X, double Y)> Events { get; init; } = [];

    /// <summary>Measurements of the quantity, which are drawn as dots.</summary>
    public Observation? Observed { get; init; }

    /// <summary>Whether the dots belong to all the lines of the panel, and so have the colour of none.</summary>
    public bool SharesDots { get; init; }

    /// <summary>The colours of its family, among which the style is then its index.</summary>
    public ColourScale? Scale { get; init; }

    public Member? Member => Member.Of(Quantity);

    public double Magnitude =>
        Y.Concat(Observed?.Values ?? []).Where(double.IsFinite).Select(Math.Abs).DefaultIfEmpty().Max();

    /// <summary>The unknowns and then the outputs, each in a style of its own.</summary>
    public static Curve[] Of(Solution solution)
    {
        var samples = solution.Curves!;
        string[] names = [.. solution.Unknowns.Keys, .. solution.Outputs?.Keys ?? []];
        return
        [
            .. names.Select(
                (name, k) =>
                    new Curve(name, name, Style: k, samples.X, samples.Values[k])
                    {
                        Events = EventsOn(name, solution),
                        Observed = solution.Data?.Observations?.GetValueOrDefault(name),
                    }
            ),
        ];
    }

    /// <summary>An event holds the values of the unknowns alone, so outputs get no markers.</summary>
    private static (double X, double Y)[] EventsOn(string name, Solution solution) =>
        solution.Events is { Count: <= MostMarkedEvents } events && solution.Unknowns.ContainsKey(name)
            ? [.. events.Select(fired => (fired.At, fired.Values[name]))]
            : [];
}
