using PsiFde.Engine.Language;
using PsiFde.Engine.Numerics;
using PsiFde.Engine.Problems;
using PsiFde.Engine.Solutions;

namespace PsiFde.Engine.Replies;

/// <summary>Samples an approximation for drawing: evenly, and in each element by its degree.</summary>
internal static class CurveSampler
{
    private const int EvenPoints = 401,
        MostPoints = 40_000;

    public static Curves Of(Problem problem, Approximation approximation)
    {
        var (frame, elements) = (approximation.Frame, approximation.Expansions[0].Elements);
        double[] even = Spacing.Even(problem.Map.A.X, problem.Map.B.X, EvenPoints);
        double[] fractions = Spacing.Even(
            0,
            1,
            Math.Clamp(MostPoints / elements.Length, 3, 2 * approximation.Method.Degree + 2)
        )[1..];
        var positions = new Position[fractions.Length];
        SortedSet<double> x = [.. even];

        // Next to an unbounded end, finer samples would only stretch the axis.
        double margin =
            Array.Exists(approximation.Expansions, expansion => double.IsInfinity(expansion.AtOrigin))
            || problem.Outputs.Length > 0
                ? even[1] - even[0]
                : 0;
        foreach (var element in elements.Where(element => element.Size > 1e-5 * frame.Length))
        {
            frame.Locate(element.Origin, element.Size, fractions, positions, needsX: true, inside: false);
            x.UnionWith(
                positions
                    .Select(position => Math.Clamp(position.X, even[0], even[^1]))
                    .Where(point => Math.Abs(point - frame.OriginX) >= margin)
            );
        }

        double[] points = [.. x];
        return new()
        {
            X = points,
            Values = new OutputSampler(problem, points).Sample(approximation, problem.Landmarks.Known.Fine).Values,
        };
    }
}
