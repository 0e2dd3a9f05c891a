using System.Text;
using System.Text.Json;
using PsiFde.Api.Formats;
using PsiFde.Api.Requests;
using PsiFde.Engine;

namespace PsiFde.Api.Solve;

/// <summary>
/// Reads, solves and writes a few small problems beside the start, so that the runtime has compiled and optimised that path
/// before users come. It has a solver of its own, and leaves nothing in the cache or the metrics.
/// </summary>
internal static class WarmUp
{
    private const int Rounds = 4,
        CallsARound = 20;

    private static readonly string[] Requests =
    [
        """{"domain": [0, 1], "equations": ["caputo(u, 0.7) = -2*u"], "conditions": ["u(0) = 1"], "include": ["values"]}""",
        """{"domain": [1, 2], "psi": "log(x)", "equations": "caputo(u, 1.7) = x - u^2", "conditions": ["u(a) = 0", "u(b) = 0"], "tolerance": 1e-4}""",
        """{"domain": [0, 1], "equations": "caputto(u, 0.5) = sum(k, 1, 1e9, c)", "conditions": "u(0) = 2x", "method": {"degree": 0}}""",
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
            foreach (
                string request in Requests.SelectMany(request =>
                    Enumerable.Repeat(request, round == 0 ? 1 : CallsARound)
                )
            )
            {
                JsonSerializer.Serialize(Stream.Null, Answer(solver, request), JsonFormat.Options);
            }

            // The runtime counts calls only after a pause in compiling.
            Thread.Sleep(250);
        }
    }

    private static object Answer(Solver solver, string request)
    {
        try
        {
            using var document = JsonBody.Parse(Encoding.UTF8.GetBytes(request));
            return solver.Solve(SpecReader.Problem(new(document.RootElement, "", [])));
        }
        catch (Exception error) when (error is InvalidRequestException or NoAnswerException)
        {
            return ErrorBody.Of(error);
        }
    }
}
