using ArchUnitNET.Fluent.Syntax.Elements.Types;
using ArchUnitNET.Loader;
using static ArchUnitNET.Fluent.ArchRuleDefinition;
using Architecture = ArchUnitNET.Domain.Architecture;

namespace PsiFde.Api.Tests;

/// <summary>The layers of the service, as docs/architecture.md gives them.</summary>
public class LayerTests
{
    private const string Root = "PsiFde.Api";

    /// <summary>Each route may use every shared folder, and no other route.</summary>
    private static readonly string[] Routes = ["Solve", "Pde", "Evaluate", "Sweep", "Fit", "Matrix"];

    /// <summary>Each of these may use only those after it.</summary>
    private static readonly string[] Shared = ["Documentation", "Requests", "Hosting", "Formats"];

    private static readonly string[] All = [.. Routes, .. Shared];

    private static readonly string Project = Path.Combine(Service.Repository, "src", Root);

    private static readonly Architecture Loaded = new ArchLoader().LoadAssembly(typeof(Program).Assembly).Build();

    public static TheoryData<string> Folders => [.. All];

    [Theory]
    [MemberData(nameof(Folders))]
    public void AFolderUsesOnlyThoseBelowIt(string folder)
    {
        var rule = In(folder).Should().NotDependOnAny(In(ForbiddenTo(folder)));
        var violations = rule.Evaluate(Loaded).Where(result => !result.Passed).Select(result => result.Description);
        Assert.True(rule.HasNoViolations(Loaded), string.Join('\n', violations));
    }

    /// <summary>ArchUnitNET does not look inside an async iterator, so the imports are checked too.</summary>
    [Theory]
    [MemberData(nameof(Folders))]
    public void AFolderImportsOnlyThoseBelowIt(string folder)
    {
        string forbidden = $@"(?m)^using .*{Root}\.({string.Join('|', ForbiddenTo(folder))})\b";
        Assert.All(SourceFiles(Path.Combine(Project, folder)), file =>
            Assert.DoesNotMatch(forbidden, File.ReadAllText(file))
        );
    }

    /// <summary>
    /// The rules go by namespace, so a file in another namespace or a new folder would escape them.
    /// </summary>
    [Fact]
    public void EveryFileIsInALayerAndHasItsNamespace()
    {
        foreach (string file in SourceFiles(Project))
        {
            string[] path = Path.GetRelativePath(Project, file).Split(Path.DirectorySeparatorChar);
            if (path is not ["Program.cs"])
            {
                Assert.Contains(path[0], All);
                Assert.Contains($"namespace {Root}.{string.Join('.', path[..^1])};", File.ReadLines(file));
            }
        }
    }

    private static string[] ForbiddenTo(string folder)
    {
        string[] below = Routes.Contains(folder) ? Shared : Shared[(Array.IndexOf(Shared, folder) + 1)..];
        return [.. All.Except([folder, .. below])];
    }

    private static string[] SourceFiles(string folder) =>
        Directory.GetFiles(folder, "*.cs", SearchOption.AllDirectories);

    private static GivenTypesConjunction In(params string[] folders) =>
        Types().That().ResideInNamespaceMatching($@"^{Root}\.({string.Join('|', folders)})(\.|$)");
}
