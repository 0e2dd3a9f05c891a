using ArchUnitNET.Fluent.Syntax.Elements.Types;
using ArchUnitNET.Loader;
using static ArchUnitNET.Fluent.ArchRuleDefinition;
using Architecture = ArchUnitNET.Domain.Architecture;

namespace PsiFde.Engine.Tests;

/// <summary>The layers of the engine, as docs/architecture.md draws them.</summary>
public class LayerTests
{
    private const string Root = "PsiFde.Engine";

    /// <summary>From the top down. A folder uses neither the rows above it nor the others in its own.</summary>
    private static readonly string[][] Rows =
    [
        ["Fitting"],
        ["Fitting.LeastSquares", "Fitting.Models"],
        ["Space"],
        ["Methods"],
        ["Methods.SingleDomain", "Methods.TwoSided"],
        ["Methods.MultiDomain"],
        ["Methods.Marching", "Methods.WholeMesh"],
        ["Methods.Passes", "Methods.WholeDomain", "Methods.Switching"],
        ["Methods.Bases", "Methods.Newton"],
        ["Replies"],
        ["Estimates"],
        ["Solutions"],
        ["Problems"],
        ["KnownFunctions"],
        ["Geometry"],
        ["Intervals", "Tables"],
        ["Language"],
        ["Kernels"],
        ["Jacobi"],
        ["Numerics"],
    ];

    private static readonly string[] All = [.. Rows.SelectMany(row => row)];

    private static readonly Architecture Loaded = new ArchLoader().LoadAssembly(typeof(Solver).Assembly).Build();

    public static TheoryData<string> Folders => [.. All];

    [Theory]
    [MemberData(nameof(Folders))]
    public void AFolderUsesOnlyTheRowsBelowIt(string folder)
    {
        int row = Array.FindIndex(Rows, names => names.Contains(folder));
        string[] forbidden = [.. Rows[..(row + 1)].SelectMany(names => names).Except([folder])];
        AssertHolds(In(folder).Should().NotDependOnAny(In(forbidden).Or().Are(typeof(Solver))));
    }

    [Fact]
    public void TheContractUsesNoFolder() =>
        AssertHolds(
            Types()
                .That()
                .ResideInNamespace(Root)
                .And()
                .DoNotHaveFullNameContaining($"{Root}.{nameof(Solver)}")
                .Should()
                .NotDependOnAny(In(All))
        );

    [Fact]
    public void OnlyAnOperatorNamesAParticularKernel() =>
        AssertHolds(
            In([.. All.Except(["Kernels", "Language"])])
                .Should()
                .NotDependOnAny(Types().That().HaveNameStartingWith("PowerLaw"))
        );

    [Fact]
    public void EveryNamespaceIsInALayer()
    {
        var namespaces = typeof(Solver).Assembly.GetTypes().Select(type => type.Namespace ?? "");
        var folders = namespaces.Where(name => name.StartsWith($"{Root}.", StringComparison.Ordinal));
        Assert.Equal(All.Order(), folders.Select(name => name[(Root.Length + 1)..]).Distinct().Order());
    }

    private static void AssertHolds(TypesShouldConjunction rule)
    {
        var violations = rule.Evaluate(Loaded).Where(result => !result.Passed).Select(result => result.Description);
        Assert.True(rule.HasNoViolations(Loaded), string.Join('\n', violations));
    }

    private static GivenTypesConjunction In(params string[] folders) =>
        Types().That().ResideInNamespaceMatching($@"^{Root}\.({string.Join('|', folders)})$");
}
