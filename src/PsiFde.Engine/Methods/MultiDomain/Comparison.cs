using PsiFde.Engine.Estimates;
using PsiFde.Engine.Geometry;
using PsiFde.Engine.Methods.Passes;
using PsiFde.Engine.Problems;
using PsiFde.Engine.Solutions;

namespace PsiFde.Engine.Methods.MultiDomain;

/// <summary>The error estimate of the multi-domain method, from a pass and the finer one that checks it.</summary>
internal sealed class Comparison(Layout layout)
{
    private const double Safety = 3;

    private Problem Problem => layout.Run.Problem;

    /// <summary>Errors grow along an unstable solution, so whole solutions are compared: at the output points, and once more inside each element that holds one.</summary>
    public EstimatedApproximation Of(Pass coarse, Pass fine, Accuracy accuracy)
    {
        SampledApproximation first = layout.Run.OutputSampler.Observe(
                coarse.Approximation,
                Problem.Landmarks.Known.Coarse
            ),
            second = layout.Run.Observe(fine.Approximation);
        double[] distances = second.Distances(first);
        double parted = double.PositiveInfinity;
        Place? parting = null;
        foreach (var element in coarse.Elements)
        {
            var place = new Place(element.Segment, element.Start + 0.43 * element.Size);
            bool holdsOutput = layout.Gap(element) == 0;
            for (
                int k = 0;
                k < layout.Run.OutputSampler.Unknowns
                    && (holdsOutput || parting is null)
                    && place.Offset > layout.FirstOutput[element.Segment] / 2;
                k++
            )
            {
                double distance = SampledApproximation.Distance(
                    coarse.Approximation.Expansions[k].At(place),
                    fine.Approximation.Expansions[k].At(place)
                );
                distances[k] = holdsOutput ? Math.Max(distances[k], distance) : distances[k];
                if (parting is null && Safety * distance > accuracy.Allowed(second.Magnitudes[k]))
                {
                    (parting, parted) = (element.Origin, distance / second.Magnitudes[k]);
                }
            }
        }

        // Errors of the first pass can cancel by chance, so what the second knows of its own is added.
        double own = fine.Gauge.Unresolved + 4 * fine.Gauge.LargestResolved;

        // Passes that part in the second digit may both be rounding noise, which can agree that well by chance.
        double Error(double distance, double size) =>
            Safety * distance + (distance > size / 100 && accuracy.Relative < 1e-3 ? Math.Max(1, own) : own) * size;
        var answer = new EstimatedApproximation(second, distances.Zip(second.Magnitudes, Error), accuracy);
        return answer.Converged
            ? answer
            : answer with
            {
                Reason = Explain(
                    answer,
                    fine.Gauge.Unresolved > coarse.Gauge.Unresolved ? fine : coarse,
                    parting,
                    parted
                ),
            };
    }

    private Warning? Explain(EstimatedApproximation answer, Pass roughest, Place? parting, double parted)
    {
        if (roughest.FirstUnresolved is { } element && roughest.Gauge.Unresolved > answer.RelativeEstimate / 4)
        {
            double x = layout.Frame.X(element.Origin);
            return Warning.Of(
                "unresolved",
                $"The mesh cannot be refined enough near {Problem.Variable} = {x:G7}, which limits the relative accuracy to about {answer.RelativeEstimate:0.0e0}. Loosen the tolerance, or smooth the data there.",
                x
            );
        }

        if (
            Problem.IsInitialValue
            && parting is { } place
            && answer.RelativeEstimate > 100 * parted
            && parted < 1e4 * Problem.Accuracy.Relative
        )
        {
            double x = layout.Frame.X(place);
            return Warning.Of(
                "sensitive",
                $"Small errors grow along this solution, as they do in a chaotic or unstable system. It can be trusted to the tolerance up to {Problem.Variable} = {x:G6}. End the domain there, or loosen the tolerance.",
                x
            );
        }

        return null;
    }
}
