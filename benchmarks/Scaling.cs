using PsiFde.Engine;

namespace PsiFde.Benchmarks;

/// <summary>How the time and the allocation of a solve grow, in this process.</summary>
internal static class Scaling
{
    public static ProblemSpec Relaxation { get; } =
        new()
        {
            Domain = [0, 10],
            Equations = ["caputo(u, 0.5) = -u"],
            Conditions = ["u(0) = 1"],
            Include = ["values"],
        };

    public static int Run()
    {
        var solver = new Solver();
        var brusselator = Relaxation with
        {
            Variable = "t",
            Unknowns = ["x", "y"],
            Equations = ["caputo(x, 0.7) = 1 - 4*x + x^2*y", "caputo(y, 0.7) = 3*x - x^2*y"],
            Conditions = ["x(0) = 1.2", "y(0) = 2.8"],
            Tolerance = 1e-8,
        };
        (string, ProblemSpec)[] problems =
        [
            ("relaxation", Relaxation),
            ("relaxation, every part of the reply", Relaxation with { Include = null }),
            ("relaxation at 10,000 points", Relaxation with { Points = 10_000 }),
            ("relaxation at 100,000 points", Relaxation with { Points = 100_000 }),
            .. new[] { 100, 1000, 10_000 }.Select(end =>
                ($"brusselator to {end}", brusselator with { Domain = [0, end] })
            ),
        ];
        foreach (var (name, spec) in problems)
        {
            double time = Timing.Median(() => solver.Solve(spec));
            long missesBefore = solver.CacheMisses;
            long bytesBefore = GC.GetAllocatedBytesForCurrentThread();
            bool converged = solver.Solve(spec).Converged;
            long kilobytes = (GC.GetAllocatedBytesForCurrentThread() - bytesBefore) / 1024;
            long built = solver.CacheMisses - missesBefore;
            Console.WriteLine(
                $"{name, -36} {time, 8:F2} ms {kilobytes, 7} KB allocated, "
                    + $"{built} matrices built, converged: {converged}"
            );
        }

        var large = brusselator with
        {
            Domain = [0, 1],
            Method = new() { Name = "collocation", Degree = 1024 },
        };
        double last = 0;
        double largeTime = Timing.Median(() => last = solver.Solve(large).Unknowns["x"].Values![^1], seconds: 3);
        int cores = Environment.ProcessorCount;
        Console.WriteLine($"two unknowns at degree 1024 on {cores} core(s): {largeTime:F0} ms, x(1) = {last:R}");
        return 0;
    }
}
