using PsiFde.Engine.Fitting;
using PsiFde.Engine.Fitting.Models;
using static PsiFde.Engine.Tests.NoisyRelaxation;

namespace PsiFde.Engine.Tests;

/// <summary>How a fit refuses, reports, stops and shares its work.</summary>
public class FitRunTests
{
    private static readonly FitSpec Sound = Fit(seed: 0);

    private static readonly Dictionary<string, FitSpec> Wrong = new()
    {
        ["parameters.drag"] = With("drag", 1),
        ["parameters.k"] = With("k", new() { Min = 0 }),
        ["parameters.k.start"] = With("k", new() { Start = -1, Min = 0 }),
        ["parameters.mu"] = With("mu", new() { Min = 1, Max = 0 }),
        ["problem.conditions"] = With("mu", 1.5),
        ["problem.data"] = Sound with { Problem = Sound.Problem with { Data = Table("w", Times) } },
        ["residuals"] = Sound with
        {
            Residuals = "log",
            Problem = Sound.Problem with { Data = Table("u", new double[Times.Length]) },
        },
        ["sigma.u"] = Sound with { Sigma = new Dictionary<string, Noise> { ["u"] = "error" } },
        ["sigma.v"] = Sound with
        {
            Sigma = new Dictionary<string, Noise> { ["u"] = 1, ["v"] = 1 },
        },
        ["experiments"] = Sound with { Experiments = [] },
        ["experiments[1].parameters.k"] = Sound with
        {
            Experiments = [new(), new() { Parameters = Check.Named(("k", 1)) }],
        },
        ["experiments[1].data"] = Sound with { Experiments = [new(), new() { Data = new() }] },
    };

    public static TheoryData<string> WrongPaths => [.. Wrong.Keys];

    [Theory]
    [MemberData(nameof(WrongPaths))]
    public void AFaultNamesItsField(string path) =>
        Assert.Equal(
            path,
            Assert.Single(Assert.Throws<InvalidRequestException>(() => Check.Shared.Fit(Wrong[path])).Faults).Path
        );

    [Fact]
    public void TooManyParametersNameTheLimit() =>
        Assert.Contains(
            "FitParameters",
            Assert.Throws<InvalidRequestException>(() => new Solver(new() { FitParameters = 2 }).Fit(Sound)).Message
        );

    [Fact]
    public void AStartWithNoSolutionSaysSo()
    {
        var problem = FitTests.Equation("u' = p*u^2", "u(0) = 1") with { Data = Sound.Problem.Data };
        var failure = Assert.Throws<NoAnswerException>(() => Check.Shared.Fit(FitTests.Of(problem, ("p", 1))));
        Assert.Equal(NoAnswerException.BlowUp, failure.Code);
        Assert.StartsWith("At the start, p = 1:", failure.Message);
    }

    [Fact]
    public void CancellingStopsAtTheNextSolve()
    {
        using var source = new CancellationTokenSource();
        var run = Check.Shared.StartFit(Sound, source.Token);
        Assert.Equal(1, run.Advance()!.Iteration);
        source.Cancel();
        Assert.Throws<OperationCanceledException>(run.Advance);
    }

    [Fact]
    public void TheTimeLimitLeavesTheBestSoFar()
    {
        // This compiles the code, so that the first iteration takes a tiny share of the limit.
        Check.Shared.Fit(Sound);
        var run = new Solver(new() { FitSeconds = 1 }).StartFit(Sound);
        var first = run.Advance()!;
        Thread.Sleep(TimeSpan.FromSeconds(1));

        Assert.Null(run.Advance());
        Assert.Equal((false, "time-limit"), (run.Result!.Converged, run.Result.Warnings[0].Code));
        Assert.Equal(first.Parameters["k"], run.Result.Parameters["k"].Value);
    }

    [Fact]
    public void TheDigitsDoNotDependOnTheCores()
    {
        double[] t = [.. Enumerable.Range(1, 400).Select(i => i / 80.0)];
        var columns = new Dictionary<string, DataColumn>
        {
            ["t"] = t,
            ["value"] = Array.ConvertAll(t, x => 2 / (1 + x)),
        };
        var problem = new EvaluationSpec
        {
            Variable = "t",
            Expression = "u0*ml(mu, -k*t^mu)",
            Data = new() { Columns = columns },
        };
        var limits = new SolverLimits();
        (double, double?)[] On(int idleCores)
        {
            var fitter = new Fitter(
                Sound with
                {
                    Problem = problem,
                },
                new ExpressionModel(limits),
                limits,
                new(limits, () => idleCores, default)
            );
            while (true)
            {
                if (fitter.Advance().Result is { } result)
                {
                    return [.. result.Parameters.Values.Select(each => (each.Value, each.StandardError))];
                }
            }
        }

        Assert.Equal(On(idleCores: 0), On(idleCores: 3));
    }

    private static FitSpec With(string name, FitParameter parameter) =>
        Sound with
        {
            Parameters = new Dictionary<string, FitParameter>(Sound.Parameters) { [name] = parameter },
        };
}
