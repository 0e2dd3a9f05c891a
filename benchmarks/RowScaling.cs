using PsiFde.Engine;

namespace PsiFde.Benchmarks;

/// <summary>How the time and the allocation grow with the rows of a table, with results at every row.</summary>
internal static class RowScaling
{
    public static int Run()
    {
        var solver = new Solver();
        bool Evaluate(string expression, DataSpec data) =>
            solver
                .Evaluate(
                    new()
                    {
                        Expression = expression,
                        Data = data,
                        Tolerance = 1e-8,
                    }
                )
                .Converged;

        var driven = new ProblemSpec
        {
            Equations = ["caputo(u, 0.5) = f - u + caputo(f, 0.3)"],
            Conditions = ["u(a) = 0"],
            Outputs = new Dictionary<string, Formula> { ["total"] = "integral(u, 0.5)" },
            Include = ["values"],
            Tolerance = 1e-8,
        };
        Report("caputo(f, 0.5)", 100_000, data => Evaluate("caputo(f, 0.5)", data));
        Report("caputo(f^2, 0.5)", 10_000, data => Evaluate("caputo(f^2, 0.5)", data));
        Report("a solve, with an output", 1000, data => solver.Solve(driven with { Data = data }).Converged);
        return 0;
    }

    private static void Report(string name, int rows, Func<DataSpec, bool> run)
    {
        foreach (int count in new[] { rows, 10 * rows })
        {
            double[] x = [.. Enumerable.Range(0, count).Select(k => k / 1000.0)];
            double[] f = Array.ConvertAll(x, t => Math.Round(Math.Sin(t), 6));
            var data = new DataSpec
            {
                Columns = new Dictionary<string, DataColumn> { ["x"] = x, ["f"] = f },
            };
            double time = Timing.Median(() => run(data));
            long bytesBefore = GC.GetAllocatedBytesForCurrentThread();
            bool converged = run(data);
            double megabytes = (GC.GetAllocatedBytesForCurrentThread() - bytesBefore) / 1048576.0;
            Console.WriteLine(
                $"{name, -24} {count, 8} rows {time, 8:F0} ms {megabytes, 7:F0} MB allocated, converged: {converged}"
            );
        }
    }
}
