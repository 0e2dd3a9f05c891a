using PsiFde.Engine.Language;

namespace PsiFde.Engine.Problems;

/// <summary>
/// Reads the entries of a field that maps names to formulas. One that ends with a for, as "u[i]": "i for i = 1..n"
/// does, stands for an entry at each index.
/// </summary>
internal sealed class EntryReader(Binder binder, Declarations declared)
{
    /// <summary>
    /// The name and formula of each. A name with no indices takes those of the for. Returns null after a fault.
    /// </summary>
    public List<(string Name, Source Formula)>? Read(string name, Source formula)
    {
        if (binder.Instances(formula, declared.Limits.Unknowns) is not { } instances)
        {
            return null;
        }

        if (!name.Contains('['))
        {
            string NameOf(Source each) =>
                each.IsRepeated ? Family.MemberName(name.Trim(), each.Indices.Select(index => index.Value)) : name;

            return instances.ConvertAll(each => (NameOf(each), each));
        }

        var written = declared.Parse(formula.Path, name);
        if (written.Syntax is not Syntax.Member member)
        {
            if (written.Syntax is not null)
            {
                declared.Faults.Add(
                    formula.Path,
                    "syntax",
                    $"The name must be that of a member, such as u[i]. Its for goes at the end of the formula."
                );
            }

            return null;
        }

        List<(string, Source)> entries = [];
        foreach (var each in instances)
        {
            if (binder.IndicesIn(written.Like(each), member) is not { } indices)
            {
                return null;
            }

            entries.Add((Family.MemberName(member.Family.Text, indices), each));
        }

        return entries;
    }

    /// <summary>The name of an output can be any text, so its brackets hold indices only if there is a for.</summary>
    public List<(string Name, Source Formula)> ReadOutput(string name, Formula formula)
    {
        var source = declared.Parse($"outputs.{Names.Shorten(name)}", formula.Text);
        return source.Syntax is Syntax.Repeated ? Read(name, source) ?? [] : [(name, source)];
    }

    /// <summary>
    /// The formula for each unknown that a field names. The name of a family stands for all its members. Those of a
    /// wrong entry get a formula with no syntax.
    /// </summary>
    public List<(int Unknown, Source Formula)> ForUnknowns(
        string field,
        IEnumerable<KeyValuePair<string, Formula>>? formulas
    )
    {
        List<(int, Source)> found = [];
        foreach (var (name, formula) in formulas ?? [])
        {
            var source = declared.Parse($"{field}.{Names.Shorten(name)}", formula.Text);
            var entries = Read(name, source) ?? [(name.Split('[')[0], source with { Syntax = null })];
            foreach (var entry in entries)
            {
                int[] unknowns = UnknownsNamed(entry.Name);
                if (unknowns.Length == 0)
                {
                    ReportNotAnUnknown(source.Path, entry.Name);
                    break;
                }

                found.AddRange(unknowns.Select(unknown => (unknown, entry.Formula)));
            }
        }

        return found;
    }

    private int[] UnknownsNamed(string written)
    {
        string name = Names.Canonical(written.Trim());
        if (declared.Families.TryGetValue(name, out var family))
        {
            return [.. Enumerable.Range(family.Start, (int)family.Count)];
        }

        return declared.UnknownIndex.TryGetValue(name, out int index) ? [index] : [];
    }

    private void ReportNotAnUnknown(string path, string name)
    {
        string suggestion = declared.Faults.IsFull ? "" : Names.Suggest(name, declared.Unknowns);
        declared.Faults.Add(
            path,
            "unknown-name",
            $"'{Names.Shorten(name)}' is not an unknown.{suggestion} Use a name from unknowns."
        );
    }
}
