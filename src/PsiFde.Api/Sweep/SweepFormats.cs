using System.Text.Json;
using PsiFde.Api.Formats;
using PsiFde.Engine;

namespace PsiFde.Api.Sweep;

/// <summary>A sweep as JSON lines, as one long table, or as a plot.</summary>
internal static class SweepFormats
{
    private const int MostPlottedPoints = 1_000_000;

    private static readonly byte[] NewLine = [(byte)'\n'];

    public static async Task WriteLinesAsync(HttpContext context, IAsyncEnumerable<SweepLine> lines)
    {
        await foreach (var line in lines)
        {
            Begin(context, Reply.Lines);
            await JsonSerializer.SerializeAsync(
                context.Response.BodyWriter,
                line,
                JsonFormat.Options,
                context.RequestAborted
            );
            await context.Response.BodyWriter.WriteAsync(NewLine, context.RequestAborted);
        }
    }

    /// <summary>A row for each combination and point. A combination that failed has one row, with its error as the status.</summary>
    public static async Task WriteCsvAsync(HttpContext context, SweepSpec sweep, IAsyncEnumerable<SweepLine> lines)
    {
        using var table = new CsvTable(context);
        string[] names =
        [
            sweep.Problem.Variable ?? "x",
            .. sweep.Problem.Unknowns ?? ["u"],
            .. sweep.Problem.Outputs?.Keys ?? [],
        ];
        await table.RowAsync([
            .. sweep.Parameters?.Keys ?? [],
            .. sweep.Degrees is null ? [] : (object[])["degree"],
            .. names,
            "status",
        ]);
        await foreach (var line in lines)
        {
            Begin(context, Reply.Csv);
            object?[] key = [.. line.Parameters.Values, .. sweep.Degrees is null ? [] : (object?[])[line.Degree]];
            var columns = line.Result is null ? null : Column.Of(line.Result);
            for (int i = 0; i < (columns?[0].Values.Count ?? 1); i++)
            {
                await table.RowAsync(
                    columns is null
                        ? [.. key, .. new object?[names.Length], $"{line.Problem!.Code}: {line.Problem.Detail}"]
                        :
                        [
                            .. key,
                            .. columns.Select(column => column.Values[i]),
                            line.Result!.Converged ? "converged" : "not converged",
                        ]
                );
            }

            await table.FlushAsync();
        }
    }

    public static async Task WritePlotAsync(HttpContext context, SweepSpec sweep, IAsyncEnumerable<SweepLine> lines)
    {
        List<Curve> curves = [];
        ErrorBody? error = null;
        int failed = 0,
            unconverged = 0,
            total = (int)sweep.Size,
            degrees = sweep.Degrees?.Count ?? 1;
        await foreach (var line in lines)
        {
            string label = string.Join(
                ", ",
                line.Parameters.Select(pair => FormattableString.Invariant($"{pair.Key} = {pair.Value:G6}"))
            );
            (error, failed, unconverged) = (
                error ?? line.Problem,
                failed + (line.Result is null ? 1 : 0),
                unconverged + (line.Result is { Converged: false } ? 1 : 0)
            );
            curves.AddRange(
                line.Result is not { } result ? []
                : sweep.Degrees is null
                    ? Curve
                        .Of(result)
                        .Select(curve =>
                            Thinned(curve, total) with
                            {
                                Label = label + (result.Converged ? "" : " (not converged)"),
                                Style = line.Index,
                            }
                        )
                : Errors(result, label, line.Index / degrees, line.Degree!.Value)
            );
        }

        if (failed == total)
        {
            await error!.WriteAsync(context);
            return;
        }

        string caution = string.Join(
            "; ",
            new[] { (unconverged, "not converged"), (failed, $"with no answer ({error?.Code})") }
                .Where(part => part.Item1 > 0)
                .Select(part => $"{part.Item1} of {total} {part.Item2}")
        );
        context.NoteVerdict(caution.Length == 0);
        await context.WriteSvgAsync(
            sweep.Degrees is null
                ? Plot.ByQuantity(sweep.Problem.Variable ?? "x", curves, caution, logarithmic: false)
                : Plot.ByQuantity(
                    "degree N",
                    curves.GroupBy(point => (point.Quantity, point.Style)).Select(Joined),
                    caution,
                    logarithmic: true
                )
        );
    }

    /// <summary>The true error where an exact solution was given, and the estimate elsewhere.</summary>
    private static IEnumerable<Curve> Errors(Solution result, string label, int style, int degree) =>
        result.Unknowns.Select(unknown => new Curve(
            $"{(unknown.Value.Error is null ? "error estimate" : "error")} of {unknown.Key}",
            label.Length > 0 ? label : result.Method.Name,
            style,
            [degree],
            [unknown.Value.Error ?? unknown.Value.ErrorEstimate]
        ));

    private static Curve Joined(IEnumerable<Curve> points)
    {
        Curve[] sorted = [.. points.OrderBy(point => point.X[0])];
        return sorted[0] with
        {
            X = [.. sorted.Select(point => point.X[0])],
            Y = [.. sorted.Select(point => point.Y[0])],
        };
    }

    private static Curve Thinned(Curve curve, int total)
    {
        int step = 1 + (int)((long)curve.X.Count * total / MostPlottedPoints);
        return step == 1
            ? curve
            : curve with
            {
                X = [.. curve.X.Where((_, i) => i % step == 0)],
                Y = [.. curve.Y.Where((_, i) => i % step == 0)],
            };
    }

    private static void Begin(HttpContext context, string mediaType)
    {
        if (!context.Response.HasStarted)
        {
            // This asks nginx to pass each line on at once.
            (context.Response.ContentType, context.Response.Headers["X-Accel-Buffering"]) = (mediaType, "no");
        }
    }
}
