using PsiFde.Api.Formats;
using PsiFde.Api.Hosting;
using PsiFde.Engine;

namespace PsiFde.Api.Sweep;

/// <summary>Draws a sweep: its curves over each other, or for a sweep over degrees, error against degree.</summary>
internal static class SweepPlot
{
    /// <summary>For each quantity. All curves are held until the last has come, and this bounds their memory.</summary>
    private const int MostPoints = 1_000_000;

    /// <summary>For each quantity. More markers would hide the curves.</summary>
    private const int MostEvents = 300;

    public static async Task WriteAsync(HttpContext context, SweepSpec sweep, IAsyncEnumerable<SweepLine> lines)
    {
        List<Curve> curves = [];
        HashSet<Warning> warnings = [];
        ErrorBody? firstError = null;
        Dictionary<string, Observation> observed = [];
        int failed = 0;
        int unconverged = 0;
        await foreach (var line in lines)
        {
            if (line.Result is not { } result)
            {
                firstError ??= line.Problem;
                failed++;
                continue;
            }

            if (!result.Converged)
            {
                unconverged++;
            }

            // Where the domain varies, the widest has the most observations.
            foreach (var (name, dots) in result.Data?.Observations ?? new Dictionary<string, Observation>())
            {
                if (dots.X.Count > (observed.GetValueOrDefault(name)?.X.Count ?? 0))
                {
                    observed[name] = dots;
                }
            }

            // The first warning of an answer that did not converge says why, and the count stands for those.
            warnings.UnionWith(result.Warnings.Skip(result.Converged ? 0 : 1));
            curves.AddRange(sweep.IsOverDegrees ? Errors(line, result, sweep.Degrees.Count) : Overlay(line, result));
        }

        int total = (int)sweep.Size;
        if (failed == total)
        {
            await firstError!.WriteAsync(context);
            return;
        }

        List<string> cautions = [];
        if (unconverged > 0)
        {
            cautions.Add($"{unconverged} of {total} not converged");
        }

        if (failed > 0)
        {
            cautions.Add($"{failed} of {total} with no answer ({firstError!.Code})");
        }

        string svg = Draw(sweep, curves, observed, Caption.Of(string.Join("; ", cautions), warnings));
        context.NoteVerdict(converged: cautions.Count == 0);

        // Too much work has gone into this to refuse it, and it is smaller than the curves that it replaces.
        var holding = context.Holding();
        holding.TryHoldResult(svg.Bytes());
        using var wait = holding.WaitForClient();
        await context.WriteSvgAsync(svg);
    }

    private static string Draw(
        SweepSpec sweep,
        List<Curve> curves,
        Dictionary<string, Observation> observed,
        string[] caption
    )
    {
        if (!sweep.IsOverDegrees)
        {
            foreach (var (name, dots) in observed)
            {
                int first = curves.FindIndex(curve => curve.Quantity == name);
                if (first >= 0)
                {
                    curves[first] = curves[first] with { Observed = dots, SharesDots = true };
                }
            }

            return Plot.ByQuantity(sweep.Problem.Variable ?? "x", curves, caption, logarithmic: false);
        }

        var joined = curves.GroupBy(point => (point.Quantity, point.Style)).Select(Joined);
        return Plot.ByQuantity("degree N", joined, caption, logarithmic: true);
    }

    /// <summary>The curves of one combination, in a style of its own.</summary>
    private static IEnumerable<Curve> Overlay(SweepLine line, Solution result)
    {
        string label = result.Converged ? Label(line) : Label(line) + " (not converged)";
        foreach (var curve in Curve.Of(result))
        {
            yield return Thinned(curve, line.Total) with
            {
                Label = label,
                Style = line.Index,
                Observed = null,
                Events = curve.Events.Count * line.Total <= MostEvents ? curve.Events : [],
            };
        }
    }

    /// <summary>
    /// One point for each unknown: the true error where an exact solution was given, and the estimate elsewhere.
    /// </summary>
    private static IEnumerable<Curve> Errors(SweepLine line, Solution result, int degrees)
    {
        string label = line.Parameters.Count > 0 ? Label(line) : result.Method.Name;

        // Degrees vary fastest, so this is the same for all lines with the same parameters.
        int style = line.Index / degrees;
        foreach (var (name, unknown) in result.Unknowns)
        {
            string quantity = unknown.Error is null ? $"error estimate of {name}" : $"error of {name}";
            yield return new(quantity, label, style, [line.Degree!.Value], [unknown.Error ?? unknown.ErrorEstimate]);
        }
    }

    private static string Label(SweepLine line) =>
        string.Join(", ", line.Parameters.Select(pair => FormattableString.Invariant($"{pair.Key} = {pair.Value:G6}")));

    private static Curve Joined(IEnumerable<Curve> points)
    {
        Curve[] sorted = [.. points.OrderBy(point => point.X[0])];
        return sorted[0] with
        {
            X = [.. sorted.Select(point => point.X[0])],
            Y = [.. sorted.Select(point => point.Y[0])],
        };
    }

    private static Curve Thinned(Curve curve, int combinations)
    {
        int step = 1 + (int)((long)curve.X.Count * combinations / MostPoints);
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
