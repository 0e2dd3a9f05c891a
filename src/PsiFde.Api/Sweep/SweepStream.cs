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

    /// <summary>
    /// A row for each combination and point. A combination with no values has one row, whose status says why.
    /// </summary>
    public static async Task WriteCsvAsync(HttpContext context, SweepSpec sweep, IAsyncEnumerable<SweepLine> lines)
    {
        var problem = sweep.Problem;
        string[] quantities = [problem.Variable ?? "x", .. problem.Unknowns ?? ["u"], .. problem.Outputs?.Keys ?? []];
        List<string> varied = [.. sweep.Parameters?.Keys ?? []];
        if (sweep.IsOverDegrees)
        {
            varied.Add("degree");
        }

        using var table = new CsvTable(context);
        await table.RowAsync([.. varied, .. quantities, "status"]);
        await foreach (var line in lines)
        {
            Begin(context.Response, Reply.Csv);
            foreach (object?[] row in Rows(line, sweep.IsOverDegrees, quantities.Length))
            {
                await table.RowAsync(row);
            }

            await table.FlushAsync();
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
            yield return isRepeat
                ? line with
                {
                    Result = result with { Data = data with { Observations = null } },
                }
                : line;
        }
    }

    private static IEnumerable<object?[]> Rows(SweepLine line, bool withDegree, int quantities)
    {
        List<object?> combination = [.. line.Parameters.Values];
        if (withDegree)
        {
            combination.Add(line.Degree);
        }

        object?[] blanks = new object?[quantities];
        if (line.Result is null)
        {
            yield return [.. combination, .. blanks, $"{line.Problem!.Code}: {line.Problem.Detail}"];
            yield break;
        }

        var columns = Column.Of(line.Result);
        string status = line.Result.Converged ? "converged" : "not converged";
        if (columns[0].Values.Count == 0)
        {
            yield return [.. combination, .. blanks, $"{status}: stopped before the first point"];
        }

        for (int i = 0; i < columns[0].Values.Count; i++)
        {
            yield return [.. combination, .. columns.Select(column => column.Values[i]), status];
        }
    }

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
