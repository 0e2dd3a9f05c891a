using PsiFde.Engine.Geometry;
using PsiFde.Engine.Language;
using PsiFde.Engine.Numerics;
using PsiFde.Engine.Problems;

namespace PsiFde.Engine.Solutions;

/// <summary>Reads values off approximations. This is the one place that does.</summary>
internal sealed class OutputSampler(Problem problem, double[] points)
{
    private readonly Dictionary<Frame, Place[]> places = [];

    public int Unknowns { get; } = problem.Unknowns.Count(unknown => !unknown.Hidden);

    public Place[] Places(Frame frame) =>
        places.TryGetValue(frame, out var known) ? known : places[frame] = frame.Places(points);

    /// <summary>Throws if a quantity is not a number at an output point.</summary>
    public SampledApproximation Observe(Approximation approximation, KnownTermValues known)
    {
        var seen = Sample(approximation, known);
        foreach (var (q, values) in seen.Values.Index())
        {
            if (Array.FindIndex(values, double.IsNaN) is >= 0 and var i)
            {
                throw Diagnosis.NotANumber(
                    $"{(q < Unknowns ? "The solution " + problem.Unknowns[q].Name : problem.Outputs[q - Unknowns].Relation.Source)}",
                    problem.Variable,
                    points[i]
                );
            }
        }

        return seen;
    }

    public SampledApproximation Sample(Approximation approximation, KnownTermValues known)
    {
        double[][] values = new double[Unknowns + problem.Outputs.Length][];
        double[] magnitudes = new double[values.Length];
        for (int k = 0; k < Unknowns; k++)
        {
            values[k] = approximation.Values(new(k, Operator.Identity), [], Places(approximation.Frame), problem.Graph);
            var (least, greatest) = approximation.Expansions[k].Range();
            double peak = Math.Max(-least, greatest);
            magnitudes[k] = Math.Max(SampledApproximation.LargestFinite(values[k]), double.IsFinite(peak) ? peak : 0);
        }

        if (problem.Outputs.Length > 0)
        {
            ObserveOutputs(approximation, known, values, magnitudes);
        }

        return new(approximation, values, magnitudes);
    }

    private void ObserveOutputs(
        Approximation approximation,
        KnownTermValues known,
        double[][] values,
        double[] magnitudes
    )
    {
        // A few points across the domain give the size of a quantity that vanishes at all the output points.
        double[] x = [.. points, .. Spacing.Even(problem.Map.A.X, problem.Map.B.X, 12)[1..^1]];
        var positions = approximation.Frame.Positions(x);
        var at = approximation.Frame.Places(x);
        var tape = new Tape(problem.Graph, [.. problem.Outputs.Select(output => output.Relation.Node)], node =>
            node.Op == Op.Term || (!node.HasUnknown && !node.IsConstant)
        )
        {
            Width = x.Length,
        };
        for (int k = 0; k < tape.Inputs.Length; k++)
        {
            var input = tape.Inputs[k];
            (
                input.Op != Op.Term ? new Sampler(problem.Graph, [input], known).Sample(positions).Data
                : input.Term.At is null ? approximation.Values(input.Term, positions, at, problem.Graph)
                : approximation.Values(input.Term, positions, problem.Graph)
            ).CopyTo(tape.Input(k));
        }

        tape.Run();
        for (int k = 0; k < problem.Outputs.Length; k++)
        {
            double[] seen = values[Unknowns + k] = tape.Output(k)[..points.Length].ToArray();
            magnitudes[Unknowns + k] = SampledApproximation.LargestFinite(
                Vectors.AllFinite(seen) ? tape.Output(k) : seen
            );
        }
    }
}
