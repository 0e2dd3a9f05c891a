using PsiFde.Engine.Geometry;
using PsiFde.Engine.KnownFunctions;
using PsiFde.Engine.Language;
using PsiFde.Engine.Numerics;

namespace PsiFde.Engine.Problems;

/// <summary>Checks that ψ is finite, continuous and strictly increasing, and builds its map.</summary>
internal static class PsiReader
{
    /// <summary>The even part of the table that ψ is inverted from. The features of ψ and ψ′ are added to it.</summary>
    private const int TableIntervals = 128;

    /// <summary>ψ may be singular at an end, so the table closes in on each, from 2⁻¹² to 2⁻⁴² of the domain.</summary>
    private static readonly double[] NearEnd = [.. Enumerable.Range(4, 11).Select(k => Math.ScaleB(1, -3 * k))];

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
        var curve = new KnownCurve(graph, identity, psi);
        double rise = curve.At(identity.B.X).Value - curve.At(identity.A.X).Value;
        double zeroSlope = ZeroSlope * rise / curve.Width;

        // Wherever ψ′ may be 0 or less, the search leaves a point.
        var search = new TurnSearch(new(graph, identity, slope), [], isDull: range => range.Low > zeroSlope);
        var doubtful = search.Points.Where(point => !(point.Value > 0)).Concat(search.Turns).Select(point => point.X);
        double[] x = Table(identity, [.. landmarks.Stops, .. corners, .. doubtful]);
        var samples = new Sampler(graph, [psi, slope]).Sample(Array.ConvertAll(x, Position.At));
        double[] values = samples.Row(0).ToArray();

        var fault = FirstNotFinite(x, values);
        fault ??= FirstNotIncreasing(x, values, samples.Row(1).ToArray());
        fault ??= FirstJump(curve, corners, rise);
        if (fault is not null)
        {
            faults.Add("psi", "value", fault);
            return null;
        }

        // ψ pauses at an extremum of ψ′ that is 0, as x³ does at 0.
        var pauses = search
            .Turns.Where(turn => turn.Value < zeroSlope)
            .Select(turn => ZeroSearch.Tidy(turn.X, curve.Width));
        var map = new FormulaMap(new(graph, psi, slope), x, values) { Corners = [.. corners, .. pauses] };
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

    /// <summary>The points at which ψ is checked and tabulated, in order.</summary>
    private static double[] Table(PsiMap identity, double[] features)
    {
        double a = identity.A.X;
        double b = identity.B.X;
        var nearEnds = NearEnd.SelectMany(share => new[] { a + share * (b - a), b - share * (b - a) });
        double[] x = [.. Spacing.Even(a, b, TableIntervals + 1), .. nearEnds, .. features];
        Array.Sort(x);
        return [.. x.Where((point, i) => i == 0 || point != x[i - 1])];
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

    private static Message? FirstJump(KnownCurve psi, double[] corners, double rise)
    {
        foreach (double x in corners)
        {
            double step = CornerUlps * Floating.Ulp(x);
            if (psi.At(x + step).Value - psi.At(x - step).Value > LeastJump * rise)
            {
                return $"psi jumps at {x:G6}, and it must be continuous.";
            }
        }

        return null;
    }
}
