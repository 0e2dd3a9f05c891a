using PsiFde.Engine.Jacobi;
using PsiFde.Engine.Numerics;

namespace PsiFde.Engine.Tests;

public class CacheTests
{
    [Fact]
    public async Task RacingRequestsBuildAnEntryOnce()
    {
        var cache = new OperatorCache(1 << 20);
        int builds = 0;
        using var start = new Barrier(8);
        var found = await Task.WhenAll(
            Enumerable
                .Range(0, 8)
                .Select(_ =>
                    Task.Factory.StartNew(
                        () =>
                        {
                            start.SignalAndWait();
                            return cache.Matrix(new("race", 1), _ =>
                            {
                                Interlocked.Increment(ref builds);
                                Thread.Sleep(30);
                                return new Matrix(2, 2);
                            });
                        },
                        CancellationToken.None,
                        TaskCreationOptions.LongRunning,
                        TaskScheduler.Default
                    )
                )
        );
        Assert.Equal(1, builds);
        Assert.Single(found.Distinct());
    }

    [Fact]
    public void BytesStayBoundedAndWhatIsUsedStays()
    {
        var cache = new OperatorCache(100_000);
        var kept = cache.Matrix(new("kept", 0), _ => new(30, 30));
        for (int k = 0; k < 200; k++)
        {
            cache.Matrix(new("passing", k), _ => new(k % 50 == 7 ? 500 : 30, 30));
            Assert.Same(kept, cache.Matrix(new("kept", 0), _ => new(30, 30)));
            Assert.InRange(cache.Bytes, 1, 100_000);
        }
    }

    [Fact]
    public void AFailedBuildIsTriedAgain()
    {
        var cache = new OperatorCache(1 << 20);
        Assert.Throws<OperationCanceledException>(() =>
            cache.Matrix(new("flaky", 0), _ => throw new OperationCanceledException())
        );
        Assert.Equal(3, cache.Matrix(new("flaky", 0), _ => new(3, 3)).Rows);
    }

    [Theory]
    [InlineData("collocation")]
    [InlineData("weighted-collocation")]
    [InlineData("galerkin")]
    [InlineData("petrov-galerkin")]
    [InlineData("multi-domain")]
    public void ARepeatedSolveBuildsNoMatrix(string method)
    {
        var solver = new Solver();
        var spec = Check.Problem("caputo(u, 0.5) = tau^2 - u", "u(a) = 1") with
        {
            Method = new() { Name = method, Degree = 20 },
        };
        solver.Solve(spec);
        long built = solver.CacheMisses;
        solver.Solve(spec);
        solver.Solve(spec with { Psi = "log(x)", Domain = [1, "e"] });
        Assert.Equal(built, solver.CacheMisses);
        Assert.True(built > 0 && solver.CacheHits > 0);
    }

    [Fact]
    public void NumbersDependOnTheRequestAlone()
    {
        ProblemSpec[] specs = [.. Enumerable.Range(0, 40).Select(KnownProblems.Create)];
        static double[] Numbers(Solver solver, ProblemSpec spec) =>
            solver.Solve(spec).Unknowns["u"] is var u ? [.. u.Values!, u.ErrorEstimate] : [];

        double[][] alone = Array.ConvertAll(specs, spec => Numbers(new(new() { CacheMegabytes = 0 }), spec));
        Parallel.For(0, 2 * specs.Length, i =>
            Assert.Equal(alone[i % specs.Length], Numbers(Check.Shared, specs[i % specs.Length]))
        );
    }
}
