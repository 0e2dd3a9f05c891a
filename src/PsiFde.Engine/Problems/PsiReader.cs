using PsiFde.Engine.Geometry;
using PsiFde.Engine.KnownFunctions;
using PsiFde.Engine.Language;
using PsiFde.Engine.Numerics;

namespace PsiFde.Engine.Problems;

/// <summary>Checks that ψ is finite, continuous and strictly increasing, and builds its map.</summary>
internal static class PsiReader
{
    /// <summary>Returns null if ψ is wrong, or the domain was.</summary>
    public static PsiMap? Read(Binder binder, Source source, (double A, double B)? domain, FaultList faults)
    {
        var graph = binder.Graph;
        if (binder.Bind(source) is not { } psi || domain is not var (a, b))
        {
            return null;
        }

        var plain = new PsiMap(a, b);
        if (psi == graph.X)
        {
            return plain;
        }

        if (psi.HasUnknown)
        {
            faults.Add("psi", "value", $"psi cannot depend on an unknown. Write it in the variable alone.");
            return null;
        }

        var slope = graph.ThroughX(psi);
        var landmarks = new Landmarks(graph, plain, [psi], []);
        var survey = new Survey(graph, plain, 128);
        double[] corners = [.. landmarks.Anchors[1..^1].Select(anchor => anchor.X)];
        survey.Include(landmarks.Stops.Concat(corners));
        Sampler values = survey.SamplerOf(psi),
            slopes = survey.SamplerOf(slope);
        double[] turns = survey.Extrema(slopes),
            v = survey.Values(values);
        var pauses = turns
            .Zip(survey.Values(slopes, turns))
            .Where(turn => turn.Second < 1e-12 * (v[^1] - v[0]) / (b - a))
            .Select(turn => survey.Tidy(turn.First));
        var fault = FirstFault(survey.X, v, survey.Values(slopes))
            ?? corners.Select(x => Jump(survey, values, x, v[^1] - v[0])).FirstOrDefault(jump => jump is not null);
        var map = fault is null
            ? new PsiMap(graph, psi, slope, survey.X, v) { Corners = [.. corners, .. pauses] }
            : null;
        if (map?.Length is > 1e-100 and < 1e100)
        {
            return map;
        }

        faults.Add(
            "psi",
            "value",
            fault
                ?? $"psi(b) - psi(a) is too small or too large for double precision. Rescale psi, or shorten the domain."
        );
        return null;
    }

    private static Message? FirstFault(double[] x, double[] values, double[] slopes)
    {
        if (Array.FindIndex(values, value => !double.IsFinite(value)) is >= 0 and var bad)
        {
            return $"psi is {values[bad]} at {x[bad]}, and it must be finite on the whole domain. Move the end of the domain; log(x), for one, needs a above 0.";
        }

        double width = x[^1] - x[0],
            meanSlope = Math.Abs(values[^1] - values[0]) / width;
        for (int i = 1; i < x.Length; i++)
        {
            bool falls =
                values[i] - values[i - 1] < -8 * Floating.Epsilon * Math.Max(Math.Abs(values[i]), meanSlope * width)
                || Math.Min(slopes[i], slopes[i - 1]) < -1e-12 * meanSlope;
            bool flat =
                slopes[i] == 0 && slopes[i - 1] == 0 && values[i] == values[i - 1] && x[i] - x[i - 1] > width / 1000;
            if (falls || flat)
            {
                return $"psi must be strictly increasing, and it is not near {x[i]:G6}. Choose a domain on which it is.";
            }
        }

        return null;
    }

    private static Message? Jump(Survey survey, Sampler psi, double x, double rise)
    {
        double step = 16 * Floating.Ulp(x);
        double[] sides = survey.Values(psi, [x - step, x + step]);
        return sides[1] - sides[0] > 1e-5 * rise ? $"psi jumps at {x:G6}, and it must be continuous." : (Message?)null;
    }
}
