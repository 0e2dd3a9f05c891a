using PsiFde.Engine.Language;
using PsiFde.Engine.Numerics;
using PsiFde.Engine.Problems;
using PsiFde.Engine.Solutions;

namespace PsiFde.Engine.Replies;

/// <summary>Samples an approximation for drawing: evenly, and in each element by its degree.</summary>
internal static class CurveSampler
{
    /// <summary>400 intervals, so that a smooth curve shows no corners across a plot.</summary>
    private const int EvenPoints = 401;

    /// <summary>Bounds the size of the reply on a fine mesh.</summary>
    private const int MostPoints = 40_000;

    /// <summary>The ends and the middle.</summary>
    private const int FewestPerElement = 3;

    /// <summary>Two points for each coefficient, to follow every oscillation that a series can hold.</summary>
    private const int PointsPerCoefficient = 2;

    /// <summary>An element below this share of the domain is far narrower than a pixel.</summary>
    private const double NarrowestElement = 1e-5;

    public static Curves Of(Problem problem, Approximation approximation)
    {
        double[] even = Spacing.Even(problem.Map.A.X, problem.Map.B.X, EvenPoints);

        // Next to an unbounded end, finer samples would only stretch the axis. Any output may be unbounded.
        bool unbounded = Array.Exists(approximation.Expansions, expansion => double.IsInfinity(expansion.AtOrigin));
        double margin = unbounded || problem.Outputs.Length > 0 ? even[1] - even[0] : 0;

        SortedSet<double> sorted = [.. even];
        foreach (double point in PointsOnElements(approximation))
        {
            double x = Math.Clamp(point, even[0], even[^1]);
            if (Math.Abs(x - approximation.Frame.OriginX) >= margin)
            {
                sorted.Add(x);
            }
        }

        double[] points = approximation.Reached([.. sorted]);
        var sampled = new OutputSampler(problem, points).Sample(approximation, problem.Landmarks.Known.Fine);
        return new() { X = points, Values = sampled.Values };
    }

    /// <summary>The x of points that are evenly spaced on each element, less its start.</summary>
    private static IEnumerable<double> PointsOnElements(Approximation approximation)
    {
        var frame = approximation.Frame;
        var elements = approximation.Expansions[0].Elements;
        int mostPerElement = PointsPerCoefficient * (approximation.Method.Degree + 1);
        int perElement = Math.Clamp(MostPoints / elements.Length, FewestPerElement, mostPerElement);
        double[] fractions = Spacing.Even(0, 1, perElement)[1..];
        var positions = new Position[fractions.Length];
        foreach (var element in elements.Where(element => element.Size > NarrowestElement * frame.Length))
        {
            frame.Locate(element.Origin, element.Size, fractions, positions, needsX: true, inside: false);
            foreach (var position in positions)
            {
                yield return position.X;
            }
        }
    }
}
