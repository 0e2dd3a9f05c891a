using PsiFde.Api.Formats;
using PsiFde.Api.Hosting;
using PsiFde.Engine;

namespace PsiFde.Api.Evaluate;

/// <summary>Draws an expression, at points that are fine enough to show a smooth curve.</summary>
internal sealed class EvaluationPlot(Solver solver, Limits limits)
{
    /// <summary>More than one a pixel, and prime, so that the samples do not keep step with a round period.</summary>
    private const int FirstIntervals = 997;

    /// <summary>This cuts the second differences of a smooth curve by 16.</summary>
    private const int Refinement = 4;

    /// <summary>Ends the refinement at a jump, which is a corner at any spacing.</summary>
    private const int MostIntervals = 20_000;

    /// <summary>A smoother curve is not worth holding a core for longer.</summary>
    private const double MostSeconds = 2;

    /// <summary>A second difference above this share of the range is several pixels, and shows as a corner.</summary>
    private const double CornerShare = 0.02;

    public string Draw(EvaluationSpec spec, Evaluation result, CancellationToken cancellation)
    {
        var points = Samples(spec, result, cancellation).OrderBy(point => point.X).ToArray();
        var curve = new Curve(
            Quantity: "value",
            Label: spec.Expression.Text,
            Style: 0,
            X: [.. points.Select(point => point.X)],
            Y: [.. points.Select(point => point.Y)]
        )
        {
            Observed = result.Data?.Observations?.GetValueOrDefault("value"),
        };
        return Plot.BySize(
            result.Variable,
            [curve],
            Caption.Of(result.Converged, result.ErrorEstimate, result.Warnings)
        );
    }

    /// <summary>Even samples could miss a spike in a table, so its own points are kept among them.</summary>
    private IEnumerable<(double X, double Y)> Samples(
        EvaluationSpec spec,
        Evaluation result,
        CancellationToken cancellation
    )
    {
        var even = Refine(spec, result, cancellation);
        var samples = even.X.Zip(even.Values);
        return result.Data is null ? samples : samples.Union(result.X.Zip(result.Values));
    }

    /// <summary>
    /// Samples more and more finely while the curve has corners. If that fails or is slow, the last samples stand.
    /// </summary>
    private Evaluation Refine(EvaluationSpec spec, Evaluation result, CancellationToken cancellation)
    {
        using var timeout = CancellationTokenSource.CreateLinkedTokenSource(cancellation);
        timeout.CancelAfter(TimeSpan.FromSeconds(Math.Min(MostSeconds, limits.Seconds)));
        int limit = Math.Min(limits.Points, MostIntervals);
        var samples = result;
        try
        {
            for (int intervals = FirstIntervals; intervals < limit; intervals *= Refinement)
            {
                samples = solver.Evaluate(spec with { Points = intervals + 1 }, timeout.Token);
                if (!HasCorners(samples.Values))
                {
                    break;
                }
            }
        }
        catch (Exception error)
            when (error is NoAnswerException or OperationCanceledException && !cancellation.IsCancellationRequested)
        {
            // The points that were asked for have an answer, though some between them have none.
        }

        return samples;
    }

    private static bool HasCorners(IReadOnlyList<double> y)
    {
        if (!y.All(double.IsFinite))
        {
            return false;
        }

        double range = y.Max() - y.Min();
        for (int i = 1; i < y.Count - 1; i++)
        {
            double secondDifference = y[i + 1] - 2 * y[i] + y[i - 1];
            if (Math.Abs(secondDifference) > CornerShare * range)
            {
                return true;
            }
        }

        return false;
    }
}
