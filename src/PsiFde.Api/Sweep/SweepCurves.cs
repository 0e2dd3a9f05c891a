using PsiFde.Api.Formats;
using PsiFde.Engine;

namespace PsiFde.Api.Sweep;

/// <summary>What one result adds to the plot of a sweep.</summary>
internal static class SweepCurves
{
    /// <summary>For each quantity. All curves are held until the last has come, and this bounds their memory.</summary>
    private const int MostPoints = 1_000_000;

    /// <summary>For each quantity. More markers would hide the curves.</summary>
    private const int MostEvents = 300;

    /// <summary>A problem in space shows its outputs against time, or without any, its last profiles.</summary>
    public static string Variable(SweepSpec sweep) =>
        sweep.Problem is PdeSpec { Outputs: null or { Count: 0 } } pde
            ? pde.SpaceVariable ?? "x"
            : sweep.InTime.Variable ?? "x";

    /// <summary>
    /// The curves of one combination, in a style of its own. A family has one panel, for a few members.
    /// </summary>
    public static IEnumerable<Curve> Overlay(SweepLine line, IExperimentResult result)
    {
        string label = result.Converged ? Label(line) : Label(line) + " (not converged)";
        int members = Math.Max(1, Family.MostCurves / line.Total);
        foreach (var family in CurvesOf(result).GroupBy(curve => curve.Member?.Pattern ?? curve.Quantity))
        {
            var shown = Family.Sample([.. family], members);
            string quantity = shown.Length < family.Count() ? $"{family.Key}, some members" : family.Key;
            int lines = line.Total * shown.Length;
            foreach (var curve in shown)
            {
                yield return Thinned(curve, lines) with
                {
                    Quantity = quantity,
                    Label = label,
                    Style = line.Index,
                    Observed = null,
                    Events = curve.Events.Count * lines <= MostEvents ? curve.Events : [],
                };
            }
        }
    }

    /// <summary>
    /// One point for each unknown, or for the worst of a family: the true error where an exact solution was given, and
    /// the estimate elsewhere.
    /// </summary>
    public static IEnumerable<Curve> Errors(SweepLine line, IExperimentResult result, int degrees)
    {
        var (method, unknowns) = ErrorsOf(result);
        string label = line.Parameters.Count > 0 ? Label(line) : method;

        // Degrees vary fastest, so this is the same for all lines with the same parameters.
        int style = line.Index / degrees;
        foreach (var family in unknowns.GroupBy(unknown => Member.Of(unknown.Name)?.Family ?? unknown.Name))
        {
            bool isKnown = family.All(unknown => unknown.Error is not null);
            double worst = family.Max(unknown => isKnown ? unknown.Error!.Value : unknown.Estimate);
            string quantity = isKnown ? $"error of {family.Key}" : $"error estimate of {family.Key}";
            yield return new(quantity, label, style, [line.Degree!.Value], [worst]);
        }
    }

    private static (string Method, IEnumerable<(string Name, double? Error, double Estimate)>) ErrorsOf(
        IExperimentResult result
    )
    {
        if (result is PdeSolution pde)
        {
            return (
                pde.Method.Name,
                pde.Unknowns.Select(each => (each.Key, each.Value.Error, each.Value.ErrorEstimate))
            );
        }

        var solution = (Solution)result;
        return (
            solution.Method.Name,
            solution.Unknowns.Select(each => (each.Key, each.Value.Error, each.Value.ErrorEstimate))
        );
    }

    private static IEnumerable<Curve> CurvesOf(IExperimentResult result) =>
        result switch
        {
            PdeSolution { Outputs.Count: > 0 } pde => Surface.Outputs(pde),
            PdeSolution pde => pde.Unknowns.Keys.Select((name, index) => LastProfile(name, Surface.Of(pde, index))),
            _ => Curve.Of((Solution)result),
        };

    private static Curve LastProfile(string name, Surface surface) =>
        new($"{name} at the end", name, Style: 0, surface.X, surface.Profile(surface.T.Length - 1));

    private static string Label(SweepLine line) =>
        string.Join(", ", line.Parameters.Select(pair => FormattableString.Invariant($"{pair.Key} = {pair.Value:G6}")));

    private static Curve Thinned(Curve curve, int lines)
    {
        int step = 1 + (int)((long)curve.X.Count * lines / MostPoints);
        if (step == 1)
        {
            return curve;
        }

        return curve with
        {
            X = [.. curve.X.Where((_, i) => i % step == 0)],
            Y = [.. curve.Y.Where((_, i) => i % step == 0)],
        };
    }
}
