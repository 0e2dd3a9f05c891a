using System.Diagnostics;
using System.Globalization;
using System.Text;
using System.Text.Json;
using PsiFde.Api.Formats;
using PsiFde.Api.Requests;
using PsiFde.Api.Sweep;
using PsiFde.Engine;
using SharpFuzz;

namespace PsiFde.Fuzz;

/// <summary>Targets for scripts/fuzz. Any exception but a refusal or a diagnosis is a find.</summary>
internal static class Targets
{
    private static Solver Solver => field ??= new(new() { Seconds = 0.05 });

    public static int Main(string[] args)
    {
        if (args is ["solver", var first, var count])
        {
            return Solve(
                int.Parse(first, CultureInfo.InvariantCulture),
                int.Parse(count, CultureInfo.InvariantCulture)
            );
        }

        Fuzzer.OutOfProcess.Run(stream =>
        {
            using var bytes = new MemoryStream();
            stream.CopyTo(bytes);
            Survive(
                args[0] switch
                {
                    "reader" => () => ReadRequest(bytes.ToArray()),
                    "table" => () => ReadTable(Encoding.UTF8.GetString(bytes.ToArray())),
                    _ => () => ReadExpression(Encoding.UTF8.GetString(bytes.ToArray())),
                }
            );
        });
        return 0;
    }

    private static void ReadRequest(byte[] body)
    {
        using var document = JsonBody.Parse(body);
        var root = document.Root();
        SweepSpec.Read(root);
        SpecReader.Matrix(root);
        root.Faults.AddRange([.. Solver.Check(SpecReader.Problem(root)), .. Solver.Check(SpecReader.Evaluation(root))]);
        JsonSerializer.Serialize(root.Faults, JsonFormat.Options);
    }

    /// <summary>The columns are asked for by header, and then by number. A hang must not end at a time limit.</summary>
    private static void ReadTable(string text)
    {
        var byHeader = new DataSpec { Csv = text };
        var byNumber = byHeader with
        {
            Names = new Dictionary<string, ColumnChoice> { ["x"] = 1, ["f"] = 2 },
        };
        foreach (var data in (DataSpec[])[byHeader, byNumber])
        {
            var faults = new Solver().Check(new EvaluationSpec { Expression = "f", Data = data });
            JsonSerializer.Serialize(faults, JsonFormat.Options);
        }
    }

    /// <summary>The text stands in each kind of field in turn.</summary>
    private static void ReadExpression(string text)
    {
        var problem = new ProblemSpec
        {
            Domain = [0, 1],
            Equations = ["caputo(u, 0.5) = -u"],
            Conditions = ["u(0) = 1"],
        };
        RequestSpec[] specs =
        [
            problem with
            {
                Equations = [text],
            },
            problem with
            {
                Conditions = [text],
            },
            problem with
            {
                Psi = text,
            },
            new EvaluationSpec { Domain = [0, text], Expression = text },
        ];
        JsonSerializer.Serialize(specs.SelectMany(spec => Solver.Check(spec)), JsonFormat.Options);
    }

    /// <summary>Random valid problems, in this process. Running far past the time limit is a find too.</summary>
    private static int Solve(int first, int count)
    {
        var solver = new Solver(new() { Seconds = 0.2 });
        int finds = 0;
        foreach (var (route, body) in Enumerable.Range(first, count).Select(RandomRequests.Create))
        {
            long started = Stopwatch.GetTimestamp();
            try
            {
                var root = JsonBody.Parse(Encoding.UTF8.GetBytes(body)).Root();
                Action run =
                    route == "solve"
                        ? () => solver.Solve(SpecReader.Problem(root))
                        : () => solver.Evaluate(SpecReader.Evaluation(root));
                Survive(run);
                ArgumentOutOfRangeException.ThrowIfGreaterThan(Stopwatch.GetElapsedTime(started).TotalSeconds, 0.3);
            }
            catch (Exception error)
            {
                finds++;
                Console.WriteLine($"{route} {body}\n{string.Join('\n', error.ToString().Split('\n').Take(4))}");
            }
        }

        Console.WriteLine($"{count} problems, {finds} finds");
        return finds > 0 ? 1 : 0;
    }

    private static void Survive(Action action)
    {
        try
        {
            action();
        }
        catch (Exception error) when (error is InvalidRequestException or NoAnswerException)
        {
            // These are answers.
        }
    }
}
