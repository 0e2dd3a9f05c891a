using PsiFde.Engine.Geometry;
using PsiFde.Engine.Language;
using PsiFde.Engine.Problems;
using PsiFde.Engine.Solutions;

namespace PsiFde.Engine.Replies;

/// <summary>
/// u − u(a) = I^μ φ tends to 0 unless φ has a mass at a and μ ≤ 1, or φ grows like t^(−μ) or faster. Then the condition
/// holds only before the start, and the solution leaves it at once.
/// </summary>
internal static class StartWarnings
{
    /// <summary>u is read so many first elements from the origin, where the error of that element has faded.</summary>
    private const double NearReading = 1e3;

    /// <summary>It is read again this far out, so that even a low power has grown in between.</summary>
    private const double FarReading = 1e6;

    /// <summary>A gap that keeps this share of its size from the far reading to the near one is not closing.</summary>
    private const double LeastShareAtNear = 0.99;

    /// <summary>The first element, which is the least accurate, must show this share of it too.</summary>
    private const double LeastShareAtFirst = 0.5;

    /// <summary>A gap below this share of the magnitude may be the method's error.</summary>
    private const double LeastGap = 1e-3;

    /// <summary>A warning for the first unknown that leaves its initial value, if any does.</summary>
    public static IEnumerable<Warning> Of(Problem problem, SampledApproximation sampled)
    {
        double x = sampled.Approximation.Frame.OriginX;
        double[] masses = MassesAtOrigin(problem, sampled.Approximation);
        foreach (var (k, unknown) in problem.Unknowns.Index())
        {
            bool canLeave = unknown is { Hidden: false, HighestDerivative.IsCaputo: true, Order: > 0 and <= 1 };
            if (canLeave && (masses[k] != 0 || (unknown.Order < 1 && KeepsGap(sampled, k))))
            {
                yield return Warning.Of(
                    "jump",
                    $"{unknown.Name} leaves its initial value at once: its condition holds just before "
                        + $"{problem.Variable} = {x}, and is not its limit there. "
                        + $"If no impulse or step is meant, check for data that is unbounded at that point.",
                    x
                );
                yield break;
            }
        }
    }

    private static double[] MassesAtOrigin(Problem problem, Approximation approximation)
    {
        var frame = approximation.Frame;
        if (Array.Find(problem.Impulses, each => each.X == frame.OriginX) is not { } impulse)
        {
            return new double[problem.Unknowns.Length];
        }

        double ValueOf(Term term) => approximation.Values(term, frame.Positions([impulse.X]), problem.Graph)[0];

        return impulse.Masses(Array.ConvertAll(impulse.Terms, ValueOf));
    }

    /// <summary>Whether |u − u(a)| fails to close toward the origin, on a mesh that is graded enough to tell.</summary>
    private static bool KeepsGap(SampledApproximation sampled, int unknown)
    {
        var expansion = sampled.Approximation.Expansions[unknown];
        double first = expansion.Elements[0].Size;
        if (first * FarReading > expansion.Frame.Segments[0].Length)
        {
            return false;
        }

        double Gap(double distance) => Math.Abs(expansion.At(new Place(0, distance)) - expansion.AtOrigin);

        double near = Gap(first * NearReading);
        return near > LeastGap * sampled.Magnitudes[unknown]
            && near >= LeastShareAtNear * Gap(first * FarReading)
            && Gap(first) >= LeastShareAtFirst * near;
    }
}
