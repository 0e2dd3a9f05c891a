using PsiFde.Engine.Estimates;
using PsiFde.Engine.Language;
using PsiFde.Engine.Numerics;

namespace PsiFde.Engine.Methods.Marching;

/// <summary>
/// The root mean square of n probes, each with signs of its own. A probe is a sum of many errors, so it is nearly
/// normal, and that mean is below a share x of the usual size with a chance of about xⁿ. One alone needs a wide margin.
/// </summary>
internal sealed class ProbeSamples(Probe[] probes, TermScales scales, int unknowns, double goal) : IProbe
{
    /// <summary>With so many, the chance is negligible.</summary>
    public const int Several = 4;

    /// <summary>
    /// A wider margin would make more problems pay for <see cref="Several"/> probes. This one fails only if the probe
    /// is below a hundredth of its usual size, and the two passes agree by chance as well.
    /// </summary>
    public const double LoneMargin = 32;

    /// <summary>The true error is one more such sum, and may be a few times the usual size.</summary>
    private const double SeveralMargin = 2;

    /// <summary>An error up to this share of a term's size is not amplified. The estimate's floor covers it.</summary>
    private const double PlainRounding = 64 * Floating.Epsilon;

    public double[] ErrorsAtOutputs =>
        probes is [var lone]
            ? OfLone(lone.ErrorsAtOutputs)
            :
            [
                .. probes
                    .Select(probe => probe.ErrorsAtOutputs)
                    .Aggregate(Hypot)
                    .Select((sum, term) => WithMargin(SeveralMargin, sum / Math.Sqrt(probes.Length), term)),
            ];

    public void Follow(in ElementAttempt attempt)
    {
        foreach (var probe in probes)
        {
            probe.Follow(attempt);
        }
    }

    public void Misplace(double uncertainty)
    {
        foreach (var probe in probes)
        {
            probe.Misplace(uncertainty);
        }
    }

    public void Delay((Term Term, double Delay)[] delays, double size)
    {
        foreach (var probe in probes)
        {
            probe.Delay(delays, size);
        }
    }

    public double ErrorOf(int term)
    {
        double error = 0;
        foreach (var probe in probes)
        {
            error = Math.Max(error, probe.ErrorOf(term));
        }

        return error;
    }

    public double RelativeError(in ElementSolution solution, int unknown) => probes[0].RelativeError(solution, unknown);

    private static double[] Hypot(double[] first, double[] second) => [.. first.Zip(second, double.Hypot)];

    /// <summary>
    /// In a system one probe may happen to point away from an unknown, but not from all. So each is given the worst
    /// relative error among them, up to the goal. Beyond that the margin calls for several probes anyway.
    /// </summary>
    private double[] OfLone(double[] errors)
    {
        double worst = 0;
        for (int k = 0; k < unknowns; k++)
        {
            worst = scales.Of(k) > 0 ? Math.Max(worst, errors[k] / scales.Of(k)) : worst;
        }

        double shared = Math.Min(worst, goal);
        return
        [
            .. errors.Select(
                (error, t) => Math.Max(WithMargin(LoneMargin, error, t), t < unknowns ? shared * scales.Of(t) : 0)
            ),
        ];
    }

    private double WithMargin(double margin, double error, int term) =>
        error + (margin - 1) * double.MaxNumber(0, error - PlainRounding * scales.Of(term));
}
