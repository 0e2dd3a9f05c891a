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

    /// <summary>A smooth start has one long element. Its change is read within this share of the segment.</summary>
    private const double ShareNearOrigin = 1e-6;

    /// <summary>At a low order, the first element misses its limit by a few times the change across it.</summary>
    private const double ChangesInJump = 10;

    /// <summary>A jump below this share of the magnitude may be rounding.</summary>
    private const double LeastJump = 1e-9;

    /// <summary>A warning for the first unknown that leaves its initial value, if any does.</summary>
    public static IEnumerable<Warning> Of(Problem problem, SampledApproximation sampled)
    {
        double x = sampled.Approximation.Frame.OriginX;
        double[] masses = MassesAtOrigin(problem, sampled.Approximation);
        foreach (var (k, unknown) in problem.Unknowns.Index())
        {
            if (!unknown.Hidden && MissesStartValue(problem, sampled, k))
            {
                RequireCauseOfJump(problem, unknown);
                yield return Warning.Of(
                    "jump",
                    $"{unknown.Name} leaves its initial value at once, and the value given at {problem.Variable} = {x} "
                        + $"is its limit after that jump. A step or an impulse there can cause that, and so do "
                        + $"caputo_fabrizio and atangana_baleanu unless the equation makes them 0 at the start.",
                    x
                );
                yield break;
            }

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

    /// <summary>With no cause for a jump, the unknown has been solved from another root of its expression.</summary>
    private static void RequireCauseOfJump(Problem problem, Unknown unknown)
    {
        if (!unknown.MayJumpAtStart && !problem.StartsWithStep)
        {
            throw new NoAnswerException(
                NoAnswerException.NoConvergence,
                $"The solution that was found does not start from the value that the conditions give {unknown.Name}. "
                    + $"Give a guess near the one that is meant, and check for data that is unbounded at the start."
            );
        }
    }

    /// <summary>Whether an unknown with no start terms tends to another value than the conditions give it.</summary>
    private static bool MissesStartValue(Problem problem, SampledApproximation sampled, int unknown)
    {
        var approximation = sampled.Approximation;
        var frame = approximation.Frame;
        if (problem.Unknowns[unknown].StartValue is not var (x, value) || x != frame.OriginX)
        {
            return false;
        }

        var origin = frame.Positions([x]);
        double given = value.HasUnknown
            ? approximation.Values(value.Term, origin, problem.Graph)[0]
            : new Sampler(problem.Graph, [value], problem.KnownOperators.Coarse).Sample(origin).Data[0];

        // The limit is read from the first element, and is no surer than the change across that.
        var expansion = approximation.Expansions[unknown];
        double first = Math.Min(expansion.Elements[0].Size, ShareNearOrigin * frame.Segments[0].Length);
        double change = Math.Abs(expansion.At(new Place(0, first)) - expansion.AtOrigin);
        double noise = Math.Max(problem.Accuracy.Relative, LeastJump) * sampled.Magnitudes[unknown];
        return Math.Abs(expansion.AtOrigin - given) > ChangesInJump * change + noise;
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
