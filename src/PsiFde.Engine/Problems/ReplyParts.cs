using PsiFde.Engine.Language;

namespace PsiFde.Engine.Problems;

/// <summary>The parts of a solution that were asked for.</summary>
internal sealed record ReplyParts(bool Values, bool Nodes, bool Expansion, bool Curves)
{
    private static readonly string[] All = ["values", "nodes", "expansion", "curves"];

    public static ReplyParts Read(IReadOnlyList<string>? include, FaultList faults)
    {
        string[] parts = include is null
            ? All[..3]
            : [.. include.Select((part, i) => Keyword.Read($"include[{i}]", part, All, faults))];
        return new(parts.Contains(All[0]), parts.Contains(All[1]), parts.Contains(All[2]), parts.Contains(All[3]));
    }
}
