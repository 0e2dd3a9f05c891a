using PsiFde.Engine.Tests.Generator;

namespace PsiFde.Engine.Tests;

/// <summary>The first seeds of each hard kind. The full run is `estimates` in the benchmarks.</summary>
public class KnownProblemTests
{
    private const int Seeds = 100;

    /// <summary>A problem in space takes as long as dozens of the others.</summary>
    private const int SeedsInSpace = 20;

    /// <summary>Of each kind, 99% of the well-conditioned problems must converge.</summary>
    private const int MostShortfalls = Seeds / 100;

    public static TheoryData<string> HardKinds => [.. KnownProblems.Kinds.Except([KnownProblems.Powers])];

    [Theory]
    [MemberData(nameof(HardKinds))]
    public void NoEstimateIsUnderTheErrorAndWellConditionedProblemsConverge(string kind)
    {
        List<string> wrong = [];
        List<string> shortfalls = [];
        for (int seed = 0; seed < (kind == KnownProblems.Pde ? SeedsInSpace : Seeds); seed++)
        {
            var problem = KnownProblems.Draw(kind, seed);
            var verdict = Verdict.Of(problem, Check.Shared);
            string report = $"seed {seed}: {verdict.Outcome}: {verdict.Detail}\n  {RequestJson.Of(problem.Spec)}";
            if (!verdict.IsHonest)
            {
                wrong.Add(report);
            }
            else if (problem.IsWellConditioned && verdict.Outcome != Outcome.Converged)
            {
                shortfalls.Add(report);
            }
        }

        Assert.True(wrong.Count == 0, string.Join('\n', wrong));
        Assert.True(shortfalls.Count <= MostShortfalls, string.Join('\n', shortfalls));
    }
}
