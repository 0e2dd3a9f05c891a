namespace PsiFde.Engine.Tests;

/// <summary>Families, lists and for. In <see cref="Decays"/>, u[i] = exp(−it).</summary>
public class IndexedSystemTests
{
    private const double Digits = 1e-9;

    private static readonly Solver Solver = new();

    private static readonly ProblemSpec Decays = new()
    {
        Variable = "t",
        Domain = [0, 1],
        Unknowns = ["u[1..n]"],
        Parameters = Named(("n", 3)),
        Equations = ["u[i]' = -i*u[i] for i = 1..n"],
        Conditions = ["u[i](0) = 1 for i = 1..n"],
        Points = 2,
    };

    [Fact]
    public void MembersAreNamedInOrderOverAnyWholeRange()
    {
        var solution = Solver.Solve(
            Decays with
            {
                Unknowns = ["μ[-1..0, 2..n]", "v"],
                Equations = ["mu[i, j]' = 10*i + j for i = -1..0, j = 2..n", "v = μ[-1, 3]"],
                Conditions = ["mu[i, j](0) = 0 for i = -1..0, j = 2..n"],
            }
        );
        Assert.Equal(["μ[-1,2]", "μ[-1,3]", "μ[0,2]", "μ[0,3]", "v"], solution.Unknowns.Keys);
        AssertEnds([-8, -7, 2, 3, -7], solution);
    }

    [Fact]
    public void ListsMatricesAndRepeatedFormulasAreIndexed()
    {
        var solution = Solver.Solve(
            Decays with
            {
                Parameters = Named(
                    ("n", 2),
                    ("r", Formula.List(5, "max(n, 1)")),
                    (
                        "A",
                        Formula.Matrix([
                            [1.0, 2],
                            [3.0, 4],
                        ])
                    ),
                    ("w", "1/j for j = 1..n")
                ),
                Definitions = Named(("F[i]", "r[i] + sum(j, 1, n, A[i, j]*w[j])*t for i = 1..n")),
                Equations = ["u[i]' = F[i] + prod(j, 1, i + 1, j) for i = 1..n"],
            }
        );
        AssertEnds([1 + 5 + 1 + 2, 1 + 2 + 2.5 + 6], solution);
        Assert.Empty(solution.Warnings);
    }

    [Fact]
    public void ASumIsSharedOnlyIfItHoldsNoOuterIndex()
    {
        string equation = "u[i]' = sum(j, 1, n, j) + sum(j, 1, i, sum(k, 1, j, 1)) for i = 1..n";
        AssertEnds([8, 10, 13], Solver.Solve(Decays with { Equations = [equation] }));
    }

    [Fact]
    public void AConstantIfNeverLooksAtItsOtherBranch()
    {
        string equation = "u[i]' = integrate(if(i > 1, m*r[i - 1], 0), m, 0, 2) for i = 1..n";
        var parameters = Named(("n", 3), ("r", Formula.Vector([1, 2])));
        AssertEnds([1, 3, 5], Solver.Solve(Decays with { Equations = [equation], Parameters = parameters }));
    }

    [Fact]
    public void ForAndProdCanStillBeNames()
    {
        var parameters = Named(("n", 1), ("for", 2), ("prod", 3));
        AssertEnds(
            [7],
            Solver.Solve(Decays with { Equations = ["u[i]' = prod*for for i = 1..n"], Parameters = parameters })
        );
    }

    [Fact]
    public void OutputsAndExactSolutionsRepeat()
    {
        var solution = Solver.Solve(
            Decays with
            {
                Outputs = Named(("rate[i + 1]", "u[i]'/u[i] for i = 1..2"), ("v[m/s]", "u[1]")),
                Exact = Named(("u[i]", "exp(-i*t) for i = 1..n")),
            }
        );
        Assert.Equal(["rate[2]", "rate[3]", "v[m/s]"], solution.Outputs!.Keys);
        Assert.Equal(-2, solution.Outputs["rate[3]"].Values[^1], Digits);
        Assert.All(solution.Unknowns.Values, member => Assert.InRange(member.Error!.Value, 0, member.ErrorEstimate));
    }

    [Fact]
    public void AHistoryServesAFamilyUnlessAMemberHasItsOwn()
    {
        var delayed = Decays with
        {
            Equations = ["u[i]' = i*u[i](t - 1) for i = 1..n"],
            Conditions = [],
            History = Named(("u", 2), ("u[2]", 1)),
        };
        AssertEnds([4, 3, 8], Solver.Solve(delayed));
    }

    [Fact]
    public void ARepeatedEventSaysWhichIndexFired()
    {
        EventSpec halving = new() { When = "t >= 0.9", Set = Named(("u[i]", "u[i]/2 for i = 1..n")) };
        EventSpec reset = new() { When = "u[i] >= 2.5 for i = 1..n", Set = Named(("u[i]", 0)) };
        var solution = Solver.Solve(Decays with { Equations = ["u[i]' = i for i = 1..n"], Events = [reset, halving] });

        Assert.Equal([(0, 3), (0, 2), (1, null)], solution.Events!.Select(each => (each.Index, each.Indices?["i"])));
        AssertEnds([1.05, 0.35, 0.9], solution);
    }

    [Fact]
    public void TheToleranceIsRelativeToTheLargestMember()
    {
        // The second member is nothing but rounding.
        var solution = Solver.Solve(
            Decays with
            {
                Unknowns = ["u[1..2]"],
                Equations = ["u[1]' = -u[1]", "u[2]' = u[1] - exp(-t)"],
                Conditions = ["u[i](0) = 2 - i for i = 1..2"],
            }
        );
        Assert.True(solution.Converged);
        AssertEnds([Math.Exp(-1), 0], solution);
    }

    [Fact]
    public void AFitVariesAnEntryOfAListAndObservesAMember()
    {
        string rows = string.Concat(
            Enumerable.Range(1, 4).Select(t => FormattableString.Invariant($"{t},{Math.Exp(-0.5 * t)}\n"))
        );
        var problem = Decays with
        {
            Domain = [],
            Points = null,
            Parameters = Named(("n", 3), ("r", Formula.List(1, "k", 3))),
            Equations = ["u[i]' = -r[i]*u[i] for i = 1..n"],
            Data = new() { Csv = "t,u[2]\n" + rows },
        };
        var fit = Solver.Fit(
            new()
            {
                Problem = problem,
                Parameters = new Dictionary<string, FitParameter> { ["k"] = 1 },
            }
        );
        Assert.Equal(0.5, fit.Parameters["k"].Value, 1e-7);
    }

    [Theory]
    [InlineData("u[i]' = u[i + 1] for i = 1..n", "u[4] is not in u[1..3]")]
    [InlineData("u[i]' = u[i/2] for i = 1..n", "whole number. This is at i = 1")]
    [InlineData("u[i]' = u[i, 1] for i = 1..n", "one index for each range")]
    [InlineData("u[i]' = u for i = 1..n", "such as u[1]")]
    [InlineData("u[i]' = n[i] for i = 1..n", "not a family or a list")]
    [InlineData("u[i]' = q*u[i] for i = 1..n", "'q' is not declared")]
    [InlineData("u[i]' = 0 for i = 1..m", "'m' is not declared")]
    [InlineData("u[i]' = 0 for i = 1:n", "1..n")]
    [InlineData("u[i' = 0 for i = 1..n", "']' is missing")]
    [InlineData("u[i]' = 0 for i = 1..n, i = 1..1", "a name of its own")]
    [InlineData("u[i]' = 0 for i = 1..1e12", "(Unknowns)")]
    [InlineData("u[i]' = 0 for i = 1..2", "2 equations for 3 unknowns")]
    public void AWrongEquationIsOneFault(string equation, string words) =>
        AssertOneFault(Decays with { Equations = [equation] }, words);

    [Theory]
    [InlineData("u[1..1e9]", "(Unknowns)")]
    [InlineData("u[1..65, 1..64]", "4160 unknowns")]
    [InlineData("u[1..0]", "empty")]
    [InlineData("u[1..2.5]", "whole")]
    [InlineData("u[3]", "first..last")]
    [InlineData("u[1..2, 1..2, 1..2]", "one index or two")]
    public void AWrongFamilyIsOneFault(string family, string words) =>
        AssertOneFault(Decays with { Unknowns = [family] }, words);

    [Theory]
    [InlineData("[]", "one entry or more")]
    [InlineData("[[1, 2], [3]]", "rows of one length")]
    [InlineData("[[[1]]]", "rows of one length")]
    [InlineData("[1, t, 3]", "must be a constant")]
    [InlineData("[1, 2, r[3]]", "circular")]
    [InlineData("[1, 2]", "r[3] is not in r[1..2]")]
    public void AWrongListIsOneFault(string list, string words) =>
        AssertOneFault(
            Decays with
            {
                Parameters = Named(("n", 3), ("r", list)),
                Equations = ["u[i]' = r[i] for i = 1..n"],
            },
            words
        );

    [Fact]
    public void TooManyValuesAreOneFault() =>
        AssertOneFault(Decays with { Parameters = Named(("n", 200)), Points = 100_000 }, "(Values)");

    private static Dictionary<string, Formula> Named(params (string Name, Formula Formula)[] entries) =>
        entries.ToDictionary();

    private static void AssertEnds(double[] expected, Solution solution) =>
        Assert.Equal(expected, solution.Unknowns.Values.Select(member => member.Values![^1]), (p, q) =>
            Math.Abs(p - q) <= Digits
        );

    private static void AssertOneFault(ProblemSpec spec, string words)
    {
        var refusal = Assert.Throws<InvalidRequestException>(() => Solver.Solve(spec));
        Assert.Contains(words, Assert.Single(refusal.Faults).Message, StringComparison.Ordinal);
    }
}
