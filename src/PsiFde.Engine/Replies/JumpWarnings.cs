using PsiFde.Engine.Geometry;
using PsiFde.Engine.Language;
using PsiFde.Engine.Problems;
using PsiFde.Engine.Solutions;

namespace PsiFde.Engine.Replies;

/// <summary>
/// An unknown without a derivative jumps with the data, and an output point on the jump sees one side of it.
/// </summary>
internal static class JumpWarnings
{
    /// <summary>
    /// The limit after a breakpoint is read this share of a segment past it, where no slope shows yet.
    /// </summary>
    private const double JustAfter = 1e-12;

    /// <summary>A change below this share of the magnitude may be a steep power or the method's error.</summary>
    private const double LeastJump = 1e-2;

    /// <summary>A warning for each breakpoint that is an output point and has a jump.</summary>
    public static IEnumerable<Warning> Of(Problem problem, SampledApproximation sampled)
    {
        var frame = sampled.Approximation.Frame;
        string side = frame.Origin == Side.Right ? "right" : "left";
        for (int segment = 1; segment < frame.Segments.Length; segment++)
        {
            double x = frame.Segments[segment].From.X;
            var jumping = FirstToJump(problem.Unknowns, sampled, segment);
            if (jumping is not null && problem.Points.Contains(x))
            {
                yield return Warning.Of(
                    "jump",
                    $"{jumping.Name} jumps at the output point {problem.Variable} = {x}. "
                        + $"The value given is its limit from the {side}.",
                    x
                );
            }
        }
    }

    /// <summary>The first unknown that jumps at the start of a segment, if any does.</summary>
    private static Unknown? FirstToJump(Unknown[] unknowns, SampledApproximation sampled, int segment)
    {
        var segments = sampled.Approximation.Frame.Segments;
        var before = new Place(segment - 1, segments[segment - 1].Length);
        var after = new Place(segment, JustAfter * segments[segment].Length);
        for (int k = 0; k < unknowns.Length; k++)
        {
            if (unknowns[k].Hidden || unknowns[k].Order != 0)
            {
                continue;
            }

            var expansion = sampled.Approximation.Expansions[k];
            double change = Math.Abs(expansion.At(after) - expansion.At(before));
            if (change > LeastJump * sampled.Magnitudes[k])
            {
                return unknowns[k];
            }
        }

        return null;
    }
}
