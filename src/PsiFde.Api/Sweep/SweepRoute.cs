using PsiFde.Api.Documentation;
using PsiFde.Api.Formats;
using PsiFde.Api.Hosting;
using PsiFde.Api.Requests;

namespace PsiFde.Api.Sweep;

internal static class SweepRoute
{
    public static void MapSweep(this WebApplication app) =>
        app.MapPost("/v1/sweep", SweepAsync)
            .Describe<SweepSpec, SweepLine>(
                "sweep",
                "Solve one problem for many parameter values or degrees",
                "The reply streams one JSON line for each combination, in order. "
                    + "One failure does not end the sweep. Over degrees, the plot is error against degree.",
                mediaType: Reply.Lines
            );

    private static async Task SweepAsync(HttpContext context, Admission admission, MeteredSolver solver, Limits limits)
    {
        var format = context.Request.WantedFormat();
        var sweep = await RequestReader.ReadAsync(context.Request, ReadAndCheck, limits, admission);

        // A plot over degrees shows errors alone, so its solves need no curves.
        bool plotsErrors = format == Format.Svg && sweep.IsOverDegrees;
        var runner = new SweepRunner(admission, solver, limits, context.Holding());
        var results = runner.RunAsync(sweep, plotsErrors ? Format.Json : format, context.RequestAborted);
        var lines = TracedAsync(results, context);
        var writing = format switch
        {
            Format.Csv => SweepStream.WriteCsvAsync(context, sweep, lines),
            Format.Svg => SweepPlot.WriteAsync(context, sweep, lines),
            _ => SweepStream.WriteLinesAsync(context, lines),
        };
        await writing;

        SweepSpec ReadAndCheck(Field root)
        {
            var read = SweepSpec.Read(root);
            if (root.Faults.Count == 0)
            {
                root.Faults.AddRange(SweepChecks.Faults(read, format, admission, limits).Take(Field.MostFaults));
            }

            return read;
        }
    }

    /// <summary>Gives each error the trace id of the request, and notes a defect for the log.</summary>
    private static async IAsyncEnumerable<SweepLine> TracedAsync(IAsyncEnumerable<SweepLine> lines, HttpContext context)
    {
        await foreach (var line in lines)
        {
            if (line.Problem is not { } error)
            {
                yield return line;
                continue;
            }

            if (error.Defect is not null)
            {
                context.Note(error.Code, error.Defect);
            }

            var traced = error with { TraceId = context.TraceIdentifier };
            yield return line with
            {
                Problem = traced,
            };
        }
    }
}
