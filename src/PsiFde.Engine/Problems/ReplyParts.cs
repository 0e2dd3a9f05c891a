using PsiFde.Engine.Language;

namespace PsiFde.Engine.Problems;

/// <summary>The parts of a solution that were asked for.</summary>
internal sealed record ReplyParts(bool Values, bool Nodes, bool Expansion, bool Curves)
{
    private static readonly string[] All = ["values", "nodes", "expansion", "curves"];

    public static ReplyParts Read(IReadOnlyList<string>? include, FaultList faults)
    {
        if (include is null)
        {
            return new(Values: true, Nodes: true, Expansion: true, Curves: false);
        }

        string[] parts = [.. include.Select((part, i) => Keyword.Read($"include[{i}]", part, All, faults))];
        return new(
            Values: parts.Contains("values"),
            Nodes: parts.Contains("nodes"),
            Expansion: parts.Contains("expansion"),
            Curves: parts.Contains("curves")
        );
    }
}
