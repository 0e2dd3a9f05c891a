using PsiFde.Engine.Geometry;
using PsiFde.Engine.Language;
using PsiFde.Engine.Numerics;
using PsiFde.Engine.Problems;

namespace PsiFde.Engine.Solutions;

/// <summary>Reads values off approximations. This is the one place that does.</summary>
internal sealed class OutputSampler(Problem problem, double[] points)
{
    /// <summary>
    /// A few points across the domain give the size of a quantity that vanishes at all output points.
    /// </summary>
    private const int MagnitudePoints = 10;

    private readonly Dictionary<Frame, Place[]> placesByFrame = [];

    /// <summary>The outputs that one for makes are a family too.</summary>
    private readonly Kinship families = new([
        .. problem.Unknowns.Where(unknown => !unknown.Hidden).Select(unknown => unknown.Family),
        .. problem
            .Outputs.Select(output => output.Relation.Source)
            .Select(source => source.IsRepeated ? source.Path : null),
    ]);

    /// <summary>The number of unknowns that the user sees. The hidden ones come after them.</summary>
    public int Unknowns { get; } = problem.Unknowns.Count(unknown => !unknown.Hidden);

    /// <summary>The sampler for those of the points that an approximation reaches.</summary>
    public OutputSampler Within(Approximation approximation) =>
        approximation.StopsAt is null ? this : new(problem, approximation.Reached(points));

    /// <summary>The output points in a frame.</summary>
    public Place[] Places(Frame frame)
    {
        if (!placesByFrame.TryGetValue(frame, out var places))
        {
            places = frame.Places(points);
            placesByFrame.Add(frame, places);
        }

        return places;
    }

    /// <summary>Those, and the places that the outputs read at their moving points.</summary>
    public IEnumerable<Place> PlacesRead(Frame frame)
    {
        var moving = problem.OutputTerms.Select(term => term.Moved).OfType<MovingPoint>().Distinct();
        return Places(frame)
            .Concat(
                moving.SelectMany(moved =>
                    frame.Places(Approximation.PointsOf(moved, frame.Positions(points), frame.Map, problem.Graph))
                )
            );
    }

    /// <summary>Like <see cref="Sample"/>, but throws if a quantity is not a number at an output point.</summary>
    public SampledApproximation Observe(Approximation approximation, KnownTermValues known)
    {
        var sampled = Sample(approximation, known);
        for (int quantity = 0; quantity < sampled.Values.Length; quantity++)
        {
            int firstNaN = Array.FindIndex(sampled.Values[quantity], double.IsNaN);
            if (firstNaN >= 0)
            {
                throw Diagnosis.NotANumber(Describe(quantity), problem.Variable, points[firstNaN]);
            }
        }

        return sampled;
    }

    /// <summary>The unknowns and then the derived outputs, at the output points.</summary>
    public SampledApproximation Sample(Approximation approximation, KnownTermValues known)
    {
        double[][] values = new double[Unknowns + problem.Outputs.Length][];
        double[] magnitudes = new double[values.Length];
        for (int k = 0; k < Unknowns; k++)
        {
            var itself = new Term(k, Operator.Identity);
            values[k] = approximation.Values(itself, [], Places(approximation.Frame), problem.Graph);
            magnitudes[k] = Magnitude(approximation.Expansions[k], values[k]);
        }

        if (problem.Outputs.Length == 0)
        {
            families.Share(magnitudes);
            return new(approximation, points, values, magnitudes)
            {
                OwnErrors = new(() => UnknownErrors(approximation)),
            };
        }

        var formulas = SampleOutputs(approximation, known, values.AsSpan(Unknowns), magnitudes.AsSpan(Unknowns));
        families.Share(magnitudes);
        return new(approximation, points, values, magnitudes)
        {
            OwnErrors = new(() => [.. UnknownErrors(approximation), .. formulas.Errors(points.Length)]),
            OutputErrorsFrom = errorOf => formulas.ErrorsFrom(errorOf, points.Length),
        };
    }

    /// <summary>The largest size of an unknown over the domain, or at the output points if it is unbounded.</summary>
    private static double Magnitude(Expansion expansion, double[] values)
    {
        var (least, greatest) = expansion.Range();
        double peak = Math.Max(-least, greatest);
        double finitePeak = double.IsFinite(peak) ? peak : 0;
        return Math.Max(SampledApproximation.LargestFinite(values), finitePeak);
    }

    /// <summary>Only an unknown with no derivative has an error of its own.</summary>
    private double[] UnknownErrors(Approximation approximation)
    {
        double[] errors = new double[Unknowns];
        for (int k = 0; k < Unknowns; k++)
        {
            var places = problem.Unknowns[k].Order == 0 ? Places(approximation.Frame) : [];
            foreach (var place in places)
            {
                errors[k] = Math.Max(errors[k], approximation.Error(k, Operator.Identity, place));
            }
        }

        return errors;
    }

    private Message Describe(int quantity)
    {
        if (quantity < Unknowns)
        {
            return $"The solution {problem.Unknowns[quantity].Name}";
        }

        return $"{problem.Outputs[quantity - Unknowns].Relation.Source}";
    }

    private OutputFormulas SampleOutputs(
        Approximation approximation,
        KnownTermValues known,
        Span<double[]> values,
        Span<double> magnitudes
    )
    {
        double[] interior = Spacing.Even(problem.Map.A.X, problem.Map.B.X, MagnitudePoints + 2)[1..^1];
        var formulas = new OutputFormulas(
            problem,
            approximation,
            known,
            [.. points, .. approximation.Reached(interior)]
        );
        for (int k = 0; k < problem.Outputs.Length; k++)
        {
            double[] everywhere = formulas.Values[k];
            values[k] = everywhere[..points.Length];

            // An unbounded output has no size of its own, so only the points that were asked for count.
            bool bounded = Vectors.AllFinite(values[k]);
            magnitudes[k] = SampledApproximation.LargestFinite(bounded ? everywhere : values[k]);
        }

        return formulas;
    }
}
