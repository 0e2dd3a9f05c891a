using PsiFde.Api.Formats;
using PsiFde.Api.Hosting;
using PsiFde.Engine;

namespace PsiFde.Api.Sweep;

/// <summary>Draws a sweep: its curves over each other, or for a sweep over degrees, error against degree.</summary>
internal static class SweepPlot
{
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
            curves.AddRange(
                sweep.IsOverDegrees
                    ? SweepCurves.Errors(line, result, sweep.Degrees.Count)
                    : SweepCurves.Overlay(line, result)
            );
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

            return Plot.ByQuantity(SweepCurves.Variable(sweep), curves, caption, logarithmic: false);
        }

        var joined = curves.GroupBy(point => (point.Quantity, point.Style)).Select(Joined);
        return Plot.ByQuantity("degree N", joined, caption, logarithmic: true);
    }

    private static Curve Joined(IEnumerable<Curve> points)
    {
        Curve[] sorted = [.. points.OrderBy(point => point.X[0])];
        return sorted[0] with
        {
            X = [.. sorted.Select(point => point.X[0])],
            Y = [.. sorted.Select(point => point.Y[0])],
        };
    }
}
