using PsiFde.Engine.Language;

namespace PsiFde.Engine.Problems;

/// <summary>Reads equations, conditions and outputs. One that is wrong is reported and left out.</summary>
internal sealed class RelationReader(Binder binder, Declarations declared)
{
    private FaultList Faults => declared.Faults;

    private int MostUnknowns => declared.Limits.Unknowns;

    /// <summary>A name for the advice in a message.</summary>
    private string ExampleUnknown => declared.Unknowns.FirstOrDefault() ?? "u";

    /// <summary>The sound ones, and how many there are in all. A wrong for leaves that number open.</summary>
    public (Relation[] Sound, int? Count) ReadEquations(IReadOnlyList<string> texts)
    {
        var equations = ReadEach("equations", texts, MostUnknowns, ReadEquation);
        binder.EndEquations(equations.Sound.Select(equation => equation.Node));
        return equations;
    }

    public (Relation[] Sound, int? Count) ReadConditions(IReadOnlyList<string> texts) =>
        ReadEach("conditions", texts, MostUnknowns * Operator.HighestOrder, ReadCondition);

    public (string Name, Relation Relation)[] ReadOutputs(IReadOnlyCollection<KeyValuePair<string, Formula>>? formulas)
    {
        var reader = new EntryReader(binder, declared);
        List<(string Name, Source Formula)> entries = [];
        foreach (var (name, formula) in formulas ?? [])
        {
            entries.AddRange(reader.ReadOutput(name, formula));
            if (entries.Count > MostUnknowns)
            {
                int count = Math.Max(entries.Count, formulas!.Count);
                Faults.Add(
                    "outputs",
                    "limit",
                    $"{count} outputs are past the limit of {MostUnknowns} (Unknowns). Ask for fewer."
                );
                return [];
            }
        }

        List<(string, Relation)> outputs = [];
        HashSet<string> names = [];
        foreach (var (name, source) in entries)
        {
            if (!names.Add(name))
            {
                Faults.Add(
                    source,
                    1,
                    "repeated",
                    $"Two outputs are named {Names.Shorten(name)}. Give each its own name."
                );
            }
            else if (binder.Bind(source) is { } node)
            {
                outputs.Add((name, Relation.Of(binder.Graph, node, source)));
            }
        }

        return [.. outputs];
    }

    /// <summary>The equation of each hidden unknown that has been called for so far.</summary>
    public Relation[] HiddenEquations() =>
        [.. binder.Hidden.Select(hidden => Relation.Of(binder.Graph, hidden.Equation, hidden.Source))];

    private (Relation[] Sound, int? Count) ReadEach(
        string field,
        IReadOnlyList<string> texts,
        int most,
        Func<Source, Relation?> read
    )
    {
        List<Relation> relations = [];
        int count = 0;
        bool isCounted = true;
        foreach (var (i, text) in texts.Index())
        {
            // So many are too many for any system, which the count will show.
            if (count > most)
            {
                count += texts.Count - i;
                break;
            }

            var source = declared.Parse($"{field}[{i}]", text, relation: true);
            var instances = binder.Instances(source, most);
            isCounted &= instances is not null || declared.Families.Count == 0 && source.Syntax is null;
            count += instances?.Count ?? 1;

            // The instances after a wrong one are likely to repeat its faults.
            relations.AddRange((instances ?? []).Select(read).TakeWhile(each => each is not null).OfType<Relation>());
        }

        return ([.. relations], isCounted ? count : null);
    }

    private Relation? ReadEquation(Source source)
    {
        if (binder.Bind(source) is not { } node)
        {
            return null;
        }

        var equation = Relation.Of(binder.Graph, node, source);
        var terms = Problem.TermsOf(binder.Graph, [equation]);
        if (!Array.Exists(terms, term => term.At is null))
        {
            ReportMissing(source, "unknown function");
            return null;
        }

        return equation;
    }

    private Relation? ReadCondition(Source source)
    {
        if (binder.Bind(source, condition: true) is not { } node)
        {
            return null;
        }

        var condition = Relation.Of(binder.Graph, node, source);
        if (condition.Node.Varies)
        {
            Faults.Add(
                source,
                1,
                "value",
                $"A condition relates values at points, and this one varies along the domain. "
                    + $"Write {ExampleUnknown}(a) or {ExampleUnknown}(0.5) in place of {ExampleUnknown}, "
                    + $"and a number in place of the variable."
            );
            return null;
        }

        if (!condition.Node.HasUnknown)
        {
            ReportMissing(source, "unknown");
            return null;
        }

        return condition;
    }

    private void ReportMissing(Source source, string what) =>
        Faults.Add(
            source,
            1,
            "value",
            $"No {what} is left in this relation. "
                + $"It must involve one, such as {ExampleUnknown}, with a factor that is not 0."
        );
}
