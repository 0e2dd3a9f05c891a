using PsiFde.Engine.Geometry;
using PsiFde.Engine.KnownFunctions;
using PsiFde.Engine.Language;
using PsiFde.Engine.Numerics;

namespace PsiFde.Engine.Problems;

/// <summary>Checks that ψ is finite, continuous and strictly increasing, and builds its map.</summary>
internal static class PsiReader
{
    /// <summary>The grid on which the checks start. The features of ψ and the extrema of ψ′ are added to it.</summary>
    private const int SurveyIntervals = 128;

    /// <summary>A slope within this share of the mean slope is zero, but for rounding.</summary>
    private const double ZeroSlope = 1e-12;

    /// <summary>Rounding can make ψ fall by this share of its size between two close points.</summary>
    private const double RoundingFall = 8 * Floating.Epsilon;

    /// <summary>
    /// ψ can underflow beside a point where it pauses, so a flat stretch must be longer than the domain divided by
    /// this.
    /// </summary>
    private const double FlatDivisions = 1000;

    /// <summary>A corner is known only to rounding, so its two sides are sampled this many last places away.</summary>
    private const double CornerUlps = 16;

    /// <summary>
    /// A jump is more than this share of ψ's whole rise. Even a square root gains far less across a corner.
    /// </summary>
    private const double LeastJump = 1e-5;

    /// <summary>Returns null if ψ is wrong. <paramref name="identity"/> is the map of ψ(x) = x on the domain.</summary>
    public static PsiMap? Read(Graph graph, Node psi, PsiMap identity, FaultList faults)
    {
        if (psi == graph.X)
        {
            return identity;
        }

        if (psi.HasUnknown)
        {
            faults.Add("psi", "value", $"psi cannot depend on an unknown. Write it in the variable alone.");
            return null;
        }

        var slope = graph.ThroughX(psi);
        var landmarks = new Landmarks(graph, identity, [psi], []);
        double[] corners = [.. landmarks.Anchors[1..^1].Select(anchor => anchor.X)];
        var survey = new Survey(graph, identity, SurveyIntervals);
        survey.Include(landmarks.Stops.Concat(corners));

        var psiSampler = survey.SamplerOf(psi);
        var slopeSampler = survey.SamplerOf(slope);
        double[] slopeExtrema = survey.Extrema(slopeSampler);
        double[] values = survey.Values(psiSampler);
        double[] slopes = survey.Values(slopeSampler);
        double rise = values[^1] - values[0];

        var fault = FirstNotFinite(survey.X, values);
        fault ??= FirstNotIncreasing(survey.X, values, slopes);
        fault ??= FirstJump(survey, psiSampler, corners, rise);
        if (fault is not null)
        {
            faults.Add("psi", "value", fault);
            return null;
        }

        double zeroSlope = ZeroSlope * rise / (identity.B.X - identity.A.X);
        var pauses = Pauses(survey, slopeSampler, slopeExtrema, zeroSlope);
        var map = new FormulaMap(new(graph, psi, slope), survey.X, values) { Corners = [.. corners, .. pauses] };
        if (map.Length is > Domain.LeastLength and < Domain.GreatestLength)
        {
            return map;
        }

        faults.Add(
            "psi",
            "value",
            $"psi(b) - psi(a) is too small or too large for double precision. Rescale psi, or shorten the domain."
        );
        return null;
    }

    /// <summary>The extrema of ψ′ at which it vanishes, as that of x³ does at 0.</summary>
    private static List<double> Pauses(Survey survey, Sampler slope, double[] extrema, double zeroSlope)
    {
        double[] slopes = survey.Values(slope, extrema);
        List<double> pauses = [];
        for (int i = 0; i < extrema.Length; i++)
        {
            if (slopes[i] < zeroSlope)
            {
                pauses.Add(survey.Tidy(extrema[i]));
            }
        }

        return pauses;
    }

    private static Message? FirstNotFinite(double[] x, double[] values)
    {
        int i = Array.FindIndex(values, value => !double.IsFinite(value));
        if (i < 0)
        {
            return null;
        }

        return $"psi is {values[i]} at {x[i]}, and it must be finite on the whole domain. "
            + $"Move the end of the domain; log(x), for one, needs a above 0.";
    }

    private static Message? FirstNotIncreasing(double[] x, double[] values, double[] slopes)
    {
        double width = x[^1] - x[0];
        double meanSlope = Math.Abs(values[^1] - values[0]) / width;
        for (int i = 1; i < x.Length; i++)
        {
            double size = Math.Max(Math.Abs(values[i]), meanSlope * width);
            bool falls = values[i] - values[i - 1] < -RoundingFall * size;
            bool slopesDown = Math.Min(slopes[i], slopes[i - 1]) < -ZeroSlope * meanSlope;
            bool standsStill = slopes[i] == 0 && slopes[i - 1] == 0 && values[i] == values[i - 1];
            bool isFlat = standsStill && x[i] - x[i - 1] > width / FlatDivisions;
            if (falls || slopesDown || isFlat)
            {
                return $"psi must be strictly increasing, and it is not near {x[i]:G6}. "
                    + $"Choose a domain on which it is.";
            }
        }

        return null;
    }

    private static Message? FirstJump(Survey survey, Sampler psi, double[] corners, double rise)
    {
        foreach (double x in corners)
        {
            double step = CornerUlps * Floating.Ulp(x);
            double[] sides = survey.Values(psi, [x - step, x + step]);
            if (sides[1] - sides[0] > LeastJump * rise)
            {
                return $"psi jumps at {x:G6}, and it must be continuous.";
            }
        }

        return null;
    }
}
