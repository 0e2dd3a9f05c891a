using PsiFde.Engine.Language;

namespace PsiFde.Engine.Problems;

/// <summary>
/// Parameters that no field names. The text is searched and not the graph, in which 0*k and an empty sum leave no
/// trace of k.
/// </summary>
internal static class UnusedParameters
{
    /// <summary>Keeps the reply short for a request that carries a whole table of constants.</summary>
    private const int MostWarnings = 20;

    /// <summary>To be called once every field has been read.</summary>
    public static IEnumerable<Warning> Of(Declarations declared)
    {
        string[] parameters =
        [
            .. declared
                .Formulas.Keys.Where(declared.Contains)
                .Concat(declared.Lists.Keys)
                .Where(name => !declared.IsDefinition(name)),
        ];
        if (parameters.Length == 0)
        {
            return [];
        }

        var used = NamesIn(declared.Sources);
        return parameters
            .Where(name => !used.Contains(name))
            .Take(MostWarnings)
            .Select(name => WarningFor(name, declared.PathOf(name)!, used));
    }

    private static Warning WarningFor(string name, string path, HashSet<string> used)
    {
        string? twin = used.FirstOrDefault(other => other.Equals(name, StringComparison.OrdinalIgnoreCase));
        if (twin is null)
        {
            return Warning.Of("unused", $"{path}: nothing uses '{name}'. Use it, or remove it.");
        }

        return Warning.Of(
            "unused",
            $"{path}: nothing uses '{name}'. It differs from '{twin}', which is in use, only in letter case. "
                + $"If they are meant to be the same, spell them alike."
        );
    }

    /// <summary>The canonical names that some fields hold.</summary>
    public static HashSet<string> NamesIn(IEnumerable<Source> sources)
    {
        HashSet<string> names = [];
        var pending = new Stack<Syntax>(sources.Select(source => source.Syntax).OfType<Syntax>());
        while (pending.TryPop(out var syntax))
        {
            if (syntax is Syntax.Name name)
            {
                names.Add(Names.Canonical(name.Text));
            }

            foreach (var part in PartsOf(syntax))
            {
                pending.Push(part);
            }
        }

        return names;
    }

    /// <summary>A name that is called is left out: a parameter cannot be called, so gamma(2) is the function.</summary>
    public static IEnumerable<Syntax> PartsOf(Syntax syntax) =>
        syntax switch
        {
            Syntax.Negation negation => [negation.Operand],
            Syntax.Power power => [power.Base, power.Exponent],
            Syntax.Chain chain => chain.Rest.Select(link => link.Operand).Prepend(chain.First),
            Syntax.Call { Callee: Syntax.Name } call => call.Arguments,
            Syntax.Call call => call.Arguments.Prepend(call.Callee),
            Syntax.Primes primes => [primes.Operand],
            Syntax.Member member => member.Indices.Prepend(member.Family),
            Syntax.Declaration family => family.Ranges.SelectMany(EndsOf),
            Syntax.Repeated repeated => repeated.Loops.SelectMany(loop => EndsOf(loop.Range)).Prepend(repeated.Body),
            _ => [],
        };

    private static Syntax[] EndsOf(Syntax.Range range) => [range.First, range.Last];
}
