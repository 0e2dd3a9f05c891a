using PsiFde.Engine.Geometry;
using PsiFde.Engine.Numerics;

namespace PsiFde.Engine.Estimates;

/// <summary>What the last coefficients of a Legendre series say of its error.</summary>
internal static class Tails
{
    /// <summary>The rounding of a series' largest coefficient shows in each of the others, a few times over.</summary>
    private const double OwnRoundings = 4;

    /// <summary>Noise is sampled once, and a tail may be several times the sample by chance.</summary>
    private const double NoiseMargin = 6;

    /// <summary>A series is flat if its last two terms are above this share of the two that come four before.</summary>
    private const double FlatShare = 0.2;

    /// <summary>A shorter series has too few terms to show a decay.</summary>
    private const int ShortestToJudge = 7;

    /// <summary>Σ cₖ Pₖ(s) at s = ±1, where Pₖ(s) = sᵏ.</summary>
    public static double SumAtEnd(ReadOnlySpan<double> series, int s)
    {
        double sum = 0;
        for (int k = series.Length - 1; k >= 0; k--)
        {
            sum = s * sum + series[k];
        }

        return sum;
    }

    /// <summary>Whether a series has stopped decaying, as rounding noise and rough functions do.</summary>
    public static bool IsFlat(ReadOnlySpan<double> series) =>
        series.Length < ShortestToJudge || Vectors.MaxAbs(series[^2..]) > FlatShare * Vectors.MaxAbs(series[^6..^4]);

    /// <summary>
    /// The error of φ on an element, beyond rounding: its last coefficients, or its jump from a neighbour, which shows
    /// a kink outside the outermost points. Two coefficients are read since a symmetry can make every other one 0.
    /// </summary>
    /// <param name="phi">The series.</param>
    /// <param name="element">Its element. At the start of a segment φ may jump.</param>
    /// <param name="neighbours">The edges that face the element.</param>
    /// <param name="index">Which monitored term's edges to read.</param>
    /// <param name="noise">The noise in the coefficients, if it has been sampled.</param>
    public static double OfPhi(
        ReadOnlySpan<double> phi,
        Element element,
        Neighbours neighbours,
        int index,
        double noise
    )
    {
        double tail = Math.Max(Math.Abs(phi[^1]), phi.Length > 2 ? Math.Abs(phi[^2]) / 2 : 0);
        if (!element.IsFirst)
        {
            tail = Math.Max(tail, FromJump(phi, -1, neighbours.Before[index]));
        }

        if (neighbours.After.Length > 0)
        {
            tail = Math.Max(tail, FromJump(phi, 1, neighbours.After[index]));
        }

        return BeyondRounding(tail, phi, noise);
    }

    /// <summary>About half the change of φ across an element, beyond rounding.</summary>
    public static double Change(ReadOnlySpan<double> phi, double noise) =>
        BeyondRounding(Vectors.MaxAbs(phi[1..]), phi, noise);

    private static double BeyondRounding(double coefficient, ReadOnlySpan<double> phi, double noise) =>
        Math.Max(0, coefficient - (OwnRoundings * Floating.Epsilon * Vectors.MaxAbs(phi) + NoiseMargin * noise));

    /// <summary>
    /// The error at an end is up to 2p times a coefficient. What the neighbour's own error explains is taken off.
    /// </summary>
    private static double FromJump(ReadOnlySpan<double> phi, int s, Edge neighbour) =>
        Math.Abs(SumAtEnd(phi, s) - neighbour.Phi) / (2 * phi.Length) - 2 * neighbour.PhiError;
}
