using System.Text;
using System.Text.Json;
using PsiFde.Api.Formats;
using PsiFde.Api.Requests;
using PsiFde.Engine;

namespace PsiFde.Api.Solve;

/// <summary>
/// Reads, solves and writes a few small problems beside the start, so that the runtime has compiled and optimised
/// that path before users come. It has a solver of its own, and leaves nothing in the cache or the metrics.
/// </summary>
internal static class WarmUp
{
    /// <summary>The first round compiles. The others pass the count of calls at which a method is optimised.</summary>
    private const int Rounds = 4;

    private const int CallsPerRound = 20;

    /// <summary>The runtime counts calls only after a pause in compiling.</summary>
    private static readonly TimeSpan Pause = TimeSpan.FromMilliseconds(250);

    /// <summary>An initial value problem, a boundary value problem, and a request full of faults.</summary>
    private static readonly string[] Requests =
    [
        """
            {"domain": [0, 1], "equations": ["caputo(u, 0.7) = -2*u"], "conditions": ["u(0) = 1"],
             "include": ["values"]}
            """,
        """
            {"domain": [1, 2], "psi": "log(x)", "equations": "caputo(u, 1.7) = x - u^2",
             "conditions": ["u(a) = 0", "u(b) = 0"], "tolerance": 1e-4}
            """,
        """
            {"domain": [0, 1], "equations": "caputto(u, 0.5) = sum(k, 1, 1e9, c)", "conditions": "u(0) = 2x",
             "method": {"degree": 0}}
            """,
    ];

    private static int started;

    public static void Start()
    {
        if (Interlocked.Exchange(ref started, 1) == 0)
        {
            new Thread(Run) { IsBackground = true, Name = nameof(WarmUp) }.Start();
        }
    }

    private static void Run()
    {
        var solver = new Solver();
        for (int round = 0; round < Rounds; round++)
        {
            int calls = round == 0 ? 1 : CallsPerRound;
            foreach (string request in Requests)
            {
                for (int call = 0; call < calls; call++)
                {
                    JsonSerializer.Serialize(Stream.Null, Answer(solver, request), JsonFormat.Options);
                }
            }

            Thread.Sleep(Pause);
        }
    }

    private static object Answer(Solver solver, string request)
    {
        try
        {
            using var body = JsonBody.Parse(Encoding.UTF8.GetBytes(request));
            return solver.Solve(SpecReader.Problem(body.Root()));
        }
        catch (Exception error) when (error is InvalidRequestException or NoAnswerException)
        {
            return ErrorBody.Of(error);
        }
    }
}
