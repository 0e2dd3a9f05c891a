using PsiFde.Engine.Language;
using PsiFde.Engine.Numerics;

namespace PsiFde.Engine.Problems;

/// <summary>
/// Reads the field unknowns, and the formulas that a for makes lists of. Names are taken first, and members are counted
/// once the parameters are known.
/// </summary>
internal sealed class FamilyReader
{
    /// <summary>Room for a formula on the edges of a grid, or on the pairs of a small system.</summary>
    private const int EntriesPerUnknown = 16;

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
            var family = key is null ? null : ReadFamily(binder, source, declaration.Family.Text, declaration.Ranges);
            if (family is null)
            {
                declared.Faults.ThrowIfAny();
                continue;
            }

            RequireWithinLimit(declared.Unknowns.Count + family.Count);
            declared.AddFamily(source.Path, key!, family with { Start = declared.Unknowns.Count });
        }

        RequireWithinLimit(declared.Unknowns.Count);
    }

    /// <summary>
    /// Makes a list of each parameter or definition that ends with a for. A fault here ends the request too.
    /// </summary>
    public void AddRepeatedFormulas(Budget budget)
    {
        foreach (
            var (key, source) in declared
                .Formulas.Where(each => each.Value.Syntax is Syntax.Repeated && declared.Contains(each.Key))
                .ToArray()
        )
        {
            var binder = new Binder(new(budget), declared);
            var loops = ((Syntax.Repeated)source.Syntax!).Loops;
            if (
                ReadFamily(binder, source, key, loops.Select(loop => loop.Range)) is { } shape
                && binder.Instances(source, EntriesPerUnknown * declared.Limits.Unknowns) is { } instances
                && instances.Count == shape.Count
            )
            {
                declared.AddList(key, shape, instances);
            }
            else
            {
                declared.Faults.ThrowIfAny();
            }
        }
    }

    private static bool IsFamily(string? text) => text?.Contains('[') == true;

    private Family? ReadFamily(Binder binder, Source source, string name, IEnumerable<Syntax.Range> writtenRanges)
    {
        List<IndexRange> ranges = [];
        foreach (var written in writtenRanges)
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

        return new(name, [.. ranges]);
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
