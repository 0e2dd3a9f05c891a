using PsiFde.Engine.Language;
using PsiFde.Engine.Numerics;

namespace PsiFde.Engine.Problems;

/// <summary>
/// Reads the field unknowns. Its names are taken first, and its members are counted once the parameters are known.
/// </summary>
internal sealed class FamilyReader
{
    private readonly Declarations declared;
    private readonly List<(string? Key, Source Source)> entries = [];

    public FamilyReader(Declarations declared, IReadOnlyList<string> texts)
    {
        this.declared = declared;
        RequireWithinLimit(texts.Count);
        foreach (var (k, text) in texts.Index())
        {
            string path = $"unknowns[{k}]";
            var source = IsFamily(text) ? declared.ParseFamily(path, text) : new(path, text, null);
            if (IsFamily(text) && source.Syntax is null)
            {
                declared.Faults.ThrowIfAny();
            }

            string name = source.Syntax is Syntax.Declaration family ? family.Family.Text : text;
            entries.Add((declared.Declare(path, name), source));
        }
    }

    /// <summary>Without its members the rest of a request would be wrong throughout, so a fault here ends it.</summary>
    public void AddMembers(Budget budget)
    {
        Binder? binder = null;
        foreach (var (key, source) in entries)
        {
            if (source.Syntax is not Syntax.Declaration declaration)
            {
                declared.AddUnknown(source.Path, key, source.Text);
                continue;
            }

            binder ??= new(new(budget), declared);
            var family = key is null ? null : ReadFamily(binder, source, declaration);
            if (family is null)
            {
                declared.Faults.ThrowIfAny();
                continue;
            }

            RequireWithinLimit(declared.Unknowns.Count + family.Count);
            declared.AddFamily(source.Path, key!, family);
        }

        RequireWithinLimit(declared.Unknowns.Count);
    }

    private static bool IsFamily(string? text) => text?.Contains('[') == true;

    private Family? ReadFamily(Binder binder, Source source, Syntax.Declaration declaration)
    {
        List<IndexRange> ranges = [];
        foreach (var written in declaration.Ranges)
        {
            if (binder.RangeIn(source, written) is not { } range)
            {
                return null;
            }

            if (range.Count == 0)
            {
                declared.Faults.Add(source, written.First.Column, "value", $"This range is empty. Raise its end.");
                return null;
            }

            ranges.Add(range);
        }

        return new(declaration.Family.Text, [.. ranges]) { Start = declared.Unknowns.Count };
    }

    private void RequireWithinLimit(double count)
    {
        int limit = declared.Limits.Unknowns;
        if (count > limit)
        {
            declared.Faults.Add(
                "unknowns",
                "limit",
                $"{count} unknowns are past the limit of {limit} (Unknowns). Solve a smaller system."
            );
            declared.Faults.ThrowIfAny();
        }
    }
}
