using System.Runtime.CompilerServices;
using System.Text;
using System.Text.RegularExpressions;
using PsiFde.Api.Documentation;
using PsiFde.Api.Formats;
using PsiFde.Api.Hosting;
using PsiFde.Api.Requests;
using PsiFde.Api.Solve;
using PsiFde.Engine;

namespace PsiFde.Api.Sweep;

internal static partial class SweepRoute
{
    private const int MostCurves = 256;

    public static void MapSweep(this WebApplication app) => app.MapPost("/v1/sweep", SweepAsync)
        .Describe<SweepSpec, SweepLine>("sweep", "Solve one problem for many parameter values or degrees",
            "The reply streams one JSON line for each combination, in order. One failure does not end the sweep. Over degrees, the plot is error against degree.", mediaType: Reply.Lines);

    private static async Task SweepAsync(HttpContext context, Admission admission, MeteredSolver solver, Limits limits)
    {
        var format = Reply.Wanted(context.Request);
        var sweep = await SpecReader.ReadAsync(context, root =>
        {
            var read = SweepSpec.Read(root);
            root.Faults.AddRange(root.Faults.Count == 0 ? Faults(read, format, admission, limits).Take(100) : []);
            return read;
        });

        var lines = RunAsync(sweep, format == Format.Svg && sweep.Degrees is not null ? Format.Json : format, context, admission, solver, 2 * limits.Solves, context.RequestAborted);
        await (format switch
        {
            Format.Csv => SweepFormats.WriteCsvAsync(context, sweep, lines),
            Format.Svg => SweepFormats.WritePlotAsync(context, sweep, lines),
            _ => SweepFormats.WriteLinesAsync(context, lines),
        });
    }

    /// <summary>What is wrong whatever the values. A fault that a value may have caused belongs to that value's line.</summary>
    private static IEnumerable<Fault> Faults(SweepSpec sweep, Format format, Admission admission, Limits limits)
    {
        static Fault Of(string path, string code, FormattableString message) => new(path, code, FormattableString.Invariant(message));

        if (sweep.Size == 0 || (sweep.Degrees is null && sweep.Parameters is null or { Count: 0 }))
        {
            return [Of(sweep.Degrees is { Count: 0 } ? "degrees" : "parameters", "missing", $"There is nothing to sweep. Give parameters, as in {{\"mu\": [0.3, 0.5]}}, or degrees, or both, and no empty list.")];
        }

        bool overlay = format == Format.Svg && sweep.Degrees is null && limits.SweepSize > MostCurves;
        if (sweep.Size > (overlay ? MostCurves : limits.SweepSize))
        {
            return [Of(sweep.Parameters is null ? "degrees" : "parameters", "limit", $"The sweep has {sweep.Size} combinations, and the limit {(overlay ? "for a plot " : "")}is {(overlay ? MostCurves : limits.SweepSize)}. Split it.")];
        }

        var (first, last) = (admission.QuickFaults(sweep.At(0).Problem), admission.QuickFaults(sweep.At((int)sweep.Size - 1).Problem));
        return (sweep.Degrees ?? []).Index().Where(degree => degree.Item < 1 || degree.Item > limits.Degree)
            .Select(degree => Of($"degrees[{degree.Index}]", "limit", $"The degree is {degree.Item}. It must be at least 1, and the limit is {limits.Degree}."))
            .Concat(Unused(sweep).Select(name => Of($"parameters.{name}", "unknown-name", $"The problem does not use '{name}', so every result would be the same. Check its spelling.")))
            .Concat(first.Intersect(last).Where(fault => fault.Code is not ("value" or "count") || sweep.Parameters is null || !fault.Path.Any(c => c is '[' or '.') && fault.Path is not ("conditions" or "domain" or "psi"))
                .Where(fault => fault.Path != "method.degree" || sweep.Degrees is null).Select(fault => fault with { Path = "problem." + fault.Path }));
    }

    /// <summary>Greek letters have two spellings, so only plain names in a plain problem are judged.</summary>
    private static IEnumerable<string> Unused(SweepSpec sweep)
    {
        var problem = sweep.Problem;
        var formulas = new[] { problem.Parameters, problem.Definitions, problem.Guess, problem.Exact, problem.Outputs }.SelectMany(map => map?.Values ?? [])
            .Concat(problem.Domain).Concat(problem.Breakpoints ?? []).Append(problem.Psi ?? "");
        string text = string.Join(' ', formulas.Select(formula => formula.Text).Concat(problem.Equations).Concat(problem.Conditions ?? []));
        HashSet<string> used = [.. Word().Matches(text).Select(word => word.Value), .. problem.Parameters?.Keys ?? []];
        return (sweep.Parameters?.Keys ?? []).Where(name => name.Length < 60 && Ascii.IsValid(name) && !used.Contains(name) && Ascii.IsValid(text));
    }

    /// <summary>Keeps a few solves under way and yields them in order, so that memory stays flat however slowly the client reads.</summary>
    private static async IAsyncEnumerable<SweepLine> RunAsync(
        SweepSpec sweep, Format format, HttpContext context, Admission admission, MeteredSolver solver, int window, [EnumeratorCancellation] CancellationToken aborted)
    {
        using var stop = CancellationTokenSource.CreateLinkedTokenSource(aborted);
        var (cancellation, traceId) = (stop.Token, context.TraceIdentifier);

        async Task<SweepLine> SolveAsync(int index)
        {
            var (line, problem) = sweep.At(index);
            while (true)
            {
                try
                {
                    return line with { Result = await admission.RunAsync(null, () => solver.Solve(problem.For(format), cancellation), cancellation) };
                }
                catch (BusyException)
                {
                    await Task.Delay(20, cancellation);
                }
                catch (Exception error) when (error is not OperationCanceledException)
                {
                    return line with { Problem = ErrorBody.Of(error) with { TraceId = traceId } };
                }
            }
        }

        // A full queue refuses a sweep at its start. Once under way, it waits its turn.
        await admission.RunAsync(null, () => 0, cancellation);
        Queue<Task<SweepLine>> running = [];
        try
        {
            for (int next = 0, total = (int)sweep.Size; next < total || running.Count > 0;)
            {
                for (; next < total && running.Count < window; next++)
                {
                    int index = next;
                    running.Enqueue(Task.Run(() => SolveAsync(index), cancellation));
                }

                var line = await running.Dequeue();
                if (line.Problem is { Defect: { } defect })
                {
                    context.Note(line.Problem.Code, defect);
                }

                yield return line;
            }
        }
        finally
        {
            await stop.CancelAsync();
        }
    }

    [GeneratedRegex(@"[A-Za-z_]\w*")]
    private static partial Regex Word();
}
