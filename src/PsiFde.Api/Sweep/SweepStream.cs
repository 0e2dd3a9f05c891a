using System.Text.Json;
using PsiFde.Api.Formats;
using PsiFde.Engine;

namespace PsiFde.Api.Sweep;

/// <summary>Writes a sweep as its results come, as JSON lines or as one long table.</summary>
internal static class SweepStream
{
    private static readonly byte[] NewLine = [(byte)'\n'];

    public static async Task WriteLinesAsync(HttpContext context, IAsyncEnumerable<SweepLine> lines)
    {
        await foreach (var line in WithoutRepeatsAsync(lines))
        {
            Begin(context.Response, Reply.Lines);
            var body = context.Response.BodyWriter;
            await JsonSerializer.SerializeAsync(body, line, JsonFormat.Options, context.RequestAborted);
            await body.WriteAsync(NewLine, context.RequestAborted);
        }
    }

    /// <summary>The header waits for the first result, and so do the failures before it.</summary>
    public static async Task WriteCsvAsync(HttpContext context, SweepSpec sweep, IAsyncEnumerable<SweepLine> lines)
    {
        using var csv = new CsvTable(context);
        SweepTable? table = null;
        List<SweepLine> waiting = [];
        await foreach (var line in lines)
        {
            waiting.Add(line);
            if (table is null)
            {
                if (line.Result is null && waiting.Count < line.Total)
                {
                    continue;
                }

                Begin(context.Response, Reply.Csv);
                table = new(sweep, line.Result);
                await csv.RowAsync(table.Header());
            }

            foreach (object?[] row in waiting.SelectMany(table.Rows))
            {
                await csv.RowAsync(row);
            }

            waiting.Clear();
            await csv.FlushAsync();
        }
    }

    /// <summary>Observations can outweigh the rest of a line, and change only where the domain does.</summary>
    private static async IAsyncEnumerable<SweepLine> WithoutRepeatsAsync(IAsyncEnumerable<SweepLine> lines)
    {
        Observation[] last = [];
        await foreach (var line in lines)
        {
            if (line.Result is not { Data: { Observations: { } observations } data } result)
            {
                yield return line;
                continue;
            }

            Observation[] observed = [.. observations.Values];
            bool isRepeat =
                last.Length > 0 && last.Zip(observed).All(pair => pair.First.X.SequenceEqual(pair.Second.X));
            last = observed;
            yield return isRepeat ? line with { Result = With(result, data with { Observations = null }) } : line;
        }
    }

    private static IExperimentResult With(IExperimentResult result, DataReport data) =>
        result is PdeSolution pde ? pde with { Data = data } : (Solution)result with { Data = data };

    private static void Begin(HttpResponse response, string mediaType)
    {
        if (response.HasStarted)
        {
            return;
        }

        response.ContentType = mediaType;

        // This asks nginx to pass each line on at once.
        response.Headers["X-Accel-Buffering"] = "no";
    }
}
