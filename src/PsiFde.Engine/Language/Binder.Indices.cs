using PsiFde.Engine.Numerics;

namespace PsiFde.Engine.Language;

/// <summary>Members of families, entries of lists, and the fields that a for repeats.</summary>
internal sealed partial class Binder
{
    /// <summary>How many instances have been made so far. Each takes about the memory of a node.</summary>
    private double allInstances;

    /// <summary>
    /// A field once for each value of its indices, or alone if it has no for. Returns null if its text or a range is
    /// wrong, or if there would be more than <paramref name="most"/>, a number that the limit Unknowns sets.
    /// </summary>
    public List<Source>? Instances(Source field, int most)
    {
        if (field.Syntax is not Syntax.Repeated repeated)
        {
            return field.Syntax is null ? null : [field];
        }

        string[] names = [.. repeated.Loops.Select(loop => Names.Canonical(loop.Index.Text))];
        var taken = field.Indices.Select(index => index.Name).Append(declared.Variable);
        if (names.Except(taken).Count() < names.Length)
        {
            Faults.Add(field, repeated.Column, "repeated", $"Each index needs a name of its own. Rename one.");
            return null;
        }

        List<Source> instances = [field with { Syntax = repeated.Body, IsRepeated = true }];
        foreach (var (name, loop) in names.Zip(repeated.Loops))
        {
            List<Source> inner = [];
            foreach (var outer in instances)
            {
                if (RangeIn(outer, loop.Range) is not { } range)
                {
                    return null;
                }

                if (inner.Count + range.Count > most)
                {
                    Faults.Add(
                        field,
                        repeated.Column,
                        "limit",
                        $"This is repeated more often than the limit of {Limits.Unknowns} (Unknowns) allows. "
                            + $"Shorten its range."
                    );
                    return null;
                }

                inner.AddRange(Enumerable.Range(0, (int)range.Count).Select(k => outer.At(name, range.First + k)));
            }

            instances = inner;
        }

        allInstances += instances.Count;
        graph.Budget.Require(allInstances * Graph.BytesPerNode / sizeof(double), "The fields that a for repeats");

        return instances;
    }

    /// <summary>A range that stands in a field, or null after a fault.</summary>
    public IndexRange? RangeIn(Source field, Syntax.Range range) =>
        Within(field, () => ReadIndexRange(range.First, range.Last, "a range"));

    /// <summary>The indices of a member that stands in a field, or null after a fault.</summary>
    public double[]? IndicesIn(Source field, Syntax.Member member) => Within(field, () => ReadIndices(member));

    private T Within<T>(Source field, Func<T> read)
    {
        var outer = scope;
        scope = Scope.OfField(field, inCondition: false);
        var result = read();
        scope = outer;
        return result;
    }

    private Node BindMember(Syntax.Member member)
    {
        string name = Names.Canonical(member.Family.Text);
        var list = declared.Lists.GetValueOrDefault(name);
        if ((list?.Shape ?? declared.Families.GetValueOrDefault(name)) is not { } family)
        {
            return NotAFamily(member, name);
        }

        if (ReadIndices(member) is not { } indices)
        {
            return Placeholder();
        }

        if (family.PlaceOf(indices) is not { } place)
        {
            string cure =
                indices.Length == family.Ranges.Length
                    ? "Narrow the range, or guard it as in if(i > 1, u[i - 1], 0)."
                    : "Give one index for each range.";
            return Fault(member, "value", $"{Family.MemberName(family.Name, indices)} is not in {family}. {cure}");
        }

        if (list is null)
        {
            return graph.Of(new Term(family.Start + place, Operator.Identity));
        }

        return double.IsNaN(list.Numbers[place])
            ? UseFormula(member.Family, Family.MemberName(name, indices))
            : graph.Constant(list.Numbers[place]);
    }

    private double[]? ReadIndices(Syntax.Member member)
    {
        int failuresBefore = Failures;
        double[] indices = new double[member.Indices.Count];
        for (int k = 0; k < indices.Length; k++)
        {
            var index = Bind(member.Indices[k]);
            if (Failures > failuresBefore)
            {
                return null;
            }

            // Adding 0 turns −0 into 0.
            indices[k] = Floating.SnapToWhole(index.Value) + 0.0;
            if (!index.IsConstant || !double.IsInteger(indices[k]))
            {
                Fault(member.Indices[k], "value", $"An index must be a constant whole number.");
                return null;
            }
        }

        return indices;
    }

    private Node NotAFamily(Syntax.Member member, string name)
    {
        if (declared.Formulas.GetValueOrDefault(name) is { Syntax: null })
        {
            // Its own text was wrong, and has been reported.
            return Placeholder();
        }

        string quoted = Names.Shorten(member.Family.Text);
        if (Forms.ContainsKey(name) || IsValueName(name))
        {
            return Fault(
                member,
                "syntax",
                $"'{quoted}' is not a family or a list, so it takes no index. "
                    + $"Use round brackets in place of square ones, or declare a family as in u[1..n]."
            );
        }

        string suggestion = Names.Suggest(name, declared.Families.Keys.Concat(declared.Lists.Keys));
        return Fault(
            member,
            "unknown-name",
            $"There is no family or list '{quoted}'.{suggestion} "
                + $"Add {quoted}[1..n] to unknowns, or a list to parameters."
        );
    }

    private Node MissingIndex(Syntax.Name syntax, Family family) =>
        Fault(
            syntax,
            "value",
            $"'{family.Name}' stands for all of {family}. "
                + $"Write one of them, such as {Family.MemberName(family.Name, family.IndicesAt(0))}."
        );

    private Node MisplacedLoops(Syntax.Repeated repeated) =>
        Fault(
            repeated,
            "syntax",
            $"A for repeats an equation, a condition, an event, or a formula that has a name. "
                + $"Here, write a single expression; sum(i, 1, n, term) adds over an index."
        );
}
