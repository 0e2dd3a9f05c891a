using PsiFde.Engine;

namespace PsiFde.Benchmarks;

/// <summary>How the time and the allocation of a solve grow, in this process.</summary>
internal static class Scaling
{
    /// <summary>Ten times the members may cost so many times as much. The margin is for the caches.</summary>
    private const double MostCostOfTenfold = 15;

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

        bool growsLinearly = GrowsLinearly(solver);
        var large = brusselator with
        {
            Domain = [0, 1],
            Method = new() { Name = "collocation", Degree = 1024 },
        };
        double last = 0;
        double largeTime = Timing.Median(() => last = solver.Solve(large).Unknowns["x"].Values![^1], seconds: 3);
        int cores = Environment.ProcessorCount;
        Console.WriteLine($"two unknowns at degree 1024 on {cores} core(s): {largeTime:F0} ms, x(1) = {last:R}");
        return growsLinearly ? 0 : 1;
    }

    /// <summary>Whether a long chain costs no more for each member than a short one, within a margin.</summary>
    private static bool GrowsLinearly(Solver solver)
    {
        var few = CostOfChain(solver, 400);
        var many = CostOfChain(solver, 4000);
        double time = many.Milliseconds / few.Milliseconds;
        double allocation = many.Megabytes / few.Megabytes;
        Console.WriteLine(
            $"ten times the members: {time:F1} times the time, {allocation:F1} times the allocation, "
                + $"of at most {MostCostOfTenfold}"
        );
        return few.Converged && many.Converged && Math.Max(time, allocation) <= MostCostOfTenfold;
    }

    private static (double Milliseconds, double Megabytes, bool Converged) CostOfChain(Solver solver, int members)
    {
        var spec = Chain(members);
        double time = Timing.Median(() => solver.Solve(spec), seconds: 3);
        long bytesBefore = GC.GetTotalAllocatedBytes(precise: true);
        bool converged = solver.Solve(spec).Converged;
        double megabytes = (GC.GetTotalAllocatedBytes(precise: true) - bytesBefore) / (1024.0 * 1024);
        Console.WriteLine($"chain of {members}: {time:F0} ms, {megabytes:F0} MB allocated, converged: {converged}");
        return (time, megabytes, converged);
    }

    /// <summary>Fisher's equation by second differences.</summary>
    private static ProblemSpec Chain(int members) =>
        new()
        {
            Variable = "t",
            Domain = [0, 1],
            Unknowns = ["u[1..n]"],
            Parameters = new Dictionary<string, Formula> { ["n"] = members },
            Equations =
            [
                "caputo(u[i], 0.6) = (n + 1)^2*(if(i > 1, u[i - 1], 0) - 2*u[i] + if(i < n, u[i + 1], 0))"
                    + " + u[i]*(1 - u[i]) for i = 1..n",
            ],
            Conditions = ["u[i](0) = sin(pi*i/(n + 1)) for i = 1..n"],
            Points = 11,
            Tolerance = 1e-8,
            Include = ["values"],
        };
}
