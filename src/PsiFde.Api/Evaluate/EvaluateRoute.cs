using PsiFde.Api.Documentation;
using PsiFde.Api.Formats;
using PsiFde.Api.Hosting;
using PsiFde.Api.Requests;
using PsiFde.Engine;

namespace PsiFde.Api.Evaluate;

internal static class EvaluateRoute
{
    public static void MapEvaluate(this WebApplication app) =>
        app.MapPost("/v1/evaluate", EvaluateAsync)
            .Describe<EvaluationSpec, Evaluation>(
                "evaluate",
                "Evaluate an expression",
                "Any expression in known functions, with fractional operators and the Mittag-Leffler function."
            );

    private static async Task EvaluateAsync(HttpContext context, Admission admission, Solver solver, Limits limits)
    {
        var format = Reply.Wanted(context.Request);
        var spec = await SpecReader.ReadAsync(context, SpecReader.Evaluation);
        var (result, plot) = await admission.RunAsync(
            spec,
            () =>
            {
                var evaluated = solver.Evaluate(spec, context.RequestAborted);
                return (
                    evaluated,
                    format == Format.Svg ? Draw(spec, evaluated, solver, limits, context.RequestAborted) : null
                );
            },
            context.RequestAborted
        );

        context.NoteVerdict(result.Converged);
        await (
            plot is not null ? context.WriteSvgAsync(plot)
            : format == Format.Csv
                ? CsvTable.WriteAsync(
                    context,
                    [new(result.Variable, result.X), new("value", result.Values)],
                    result.Converged,
                    result.Warnings
                )
            : context.WriteJsonAsync(result)
        );
    }

    /// <summary>Samples more and more finely while the curve has corners. If that fails or is slow, the last samples are drawn.</summary>
    private static string Draw(
        EvaluationSpec spec,
        Evaluation result,
        Solver solver,
        Limits limits,
        CancellationToken cancellation
    )
    {
        var drawn = result;
        using var patience = CancellationTokenSource.CreateLinkedTokenSource(cancellation);
        patience.CancelAfter(TimeSpan.FromSeconds(Math.Min(2, limits.Seconds)));
        try
        {
            for (
                int intervals = 997;
                intervals < Math.Min(limits.Points, 20_000) && (drawn == result || HasCorners(drawn.Values));
                intervals *= 4
            )
            {
                drawn = solver.Evaluate(spec with { Points = intervals + 1 }, patience.Token);
            }
        }
        catch (Exception error)
            when (error is NoAnswerException or OperationCanceledException && !cancellation.IsCancellationRequested)
        {
            // The points that were asked for have an answer, though some between them have none.
        }

        var points = drawn.X.Zip(drawn.Values).OrderBy(point => point.First).ToArray();
        var curve = new Curve(
            "value",
            spec.Expression.Text,
            0,
            [.. points.Select(point => point.First)],
            [.. points.Select(point => point.Second)]
        );
        return Plot.BySize(result.Variable, [curve], Plot.Caution(result.Converged, [result.ErrorEstimate]));
    }

    private static bool HasCorners(IReadOnlyList<double> y) =>
        y.All(double.IsFinite)
        && y.Max() - y.Min() is var range
        && Enumerable.Range(1, y.Count - 2).Any(i => Math.Abs(y[i + 1] - 2 * y[i] + y[i - 1]) > 0.02 * range);
}
