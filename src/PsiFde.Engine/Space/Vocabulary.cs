using System.Runtime.CompilerServices;
using PsiFde.Engine.Language;
using PsiFde.Engine.Problems;

namespace PsiFde.Engine.Space;

/// <summary>What an expression depends on.</summary>
[Flags]
internal enum Uses
{
    None = 0,
    Place = 1,
    Time = 2,
    Unknown = 4,
}

/// <summary>
/// Recognises the syntax that concerns space. A field is an unknown of the request, a function of place and time.
/// </summary>
internal sealed class Vocabulary(Declarations declared, string placeName)
{
    private readonly Dictionary<Syntax, Uses> uses = new(ReferenceEqualityComparer.Instance);

    /// <summary>The canonical name of the variable of space.</summary>
    public string Place => placeName;

    public string Time => declared.Variable;

    public static string? NameOf(Syntax syntax) => syntax is Syntax.Name name ? Names.Canonical(name.Text) : null;

    public Syntax? DefinitionOf(Syntax syntax) =>
        NameOf(syntax) is { } name ? declared.Formulas.GetValueOrDefault(name)?.Syntax : null;

    /// <summary>Reads u, u_x, u_xxt and the like: the field, and how often it is differentiated in each.</summary>
    public (int Field, int InSpace, int InTime)? AsField(Syntax syntax)
    {
        if (syntax is not Syntax.Name { Text: var text })
        {
            return null;
        }

        if (declared.UnknownIndex.TryGetValue(Names.Canonical(text), out int field))
        {
            return (field, 0, 0);
        }

        int bar = text.LastIndexOf('_');
        if (
            bar < 1
            || declared.Contains(Names.Canonical(text))
            || !declared.UnknownIndex.TryGetValue(Names.Canonical(text[..bar]), out field)
        )
        {
            return null;
        }

        string suffix = string.Concat(text[(bar + 1)..].Select(letter => Names.Canonical($"{letter}")));
        return Subscripts(suffix) is var (inSpace, inTime) && suffix.Length > 0 ? (field, inSpace, inTime) : null;
    }

    public bool IsDiff(Syntax syntax) =>
        syntax is Syntax.Call call && NameOf(call.Callee) == "diff" && !declared.Contains("diff");

    /// <summary>Reads diff(operand, variable) and diff(operand, variable, 2).</summary>
    public (Syntax Operand, bool InSpace, int Order)? AsDiff(Syntax syntax)
    {
        if (!IsDiff(syntax) || syntax is not Syntax.Call { Arguments: [var operand, var variable, .. var rest] })
        {
            return null;
        }

        double order = rest switch
        {
            [] => 1,
            [Syntax.Number number] => number.Value,
            _ => double.NaN,
        };
        bool isOrder = double.IsInteger(order) && order is >= 1 and <= Operator.HighestOrder;
        bool inSpace = NameOf(variable) == Place;
        return isOrder && (inSpace || NameOf(variable) == Time) ? (operand, inSpace, (int)order) : null;
    }

    /// <summary>Reads integrate(term, x, from, to).</summary>
    public (Syntax Term, Syntax From, Syntax To)? AsIntegral(Syntax syntax) =>
        syntax is Syntax.Call { Arguments: [var term, var variable, var from, var to] } call
        && NameOf(call.Callee) == "integrate"
        && !declared.Contains("integrate")
        && NameOf(variable) == Place
            ? (term, from, to)
            : null;

    /// <summary>
    /// Reads f(place, time) and f(time, place), and f(place) for a definition that does not change with time. The place
    /// comes first unless the variables say otherwise.
    /// </summary>
    public (Syntax Function, Syntax Place, Syntax? Time)? AsValue(Syntax syntax)
    {
        if (syntax is not Syntax.Call { Callee: var callee } call)
        {
            return null;
        }

        var definition = DefinitionOf(callee);
        if (call.Arguments is [var only] && definition is not null && Of(definition).HasFlag(Uses.Place))
        {
            bool isPlace = !Of(definition).HasFlag(Uses.Time) || Of(only) == Uses.Place;
            return isPlace ? (callee, only, null) : null;
        }

        bool isFunction =
            callee is not Syntax.Name
            || AsField(callee) is not null
            || (definition is not null && declared.IsDefinition(NameOf(callee)!));
        if (!isFunction || call.Arguments is not [var first, var second])
        {
            return null;
        }

        bool isTimeFirst = Of(first) == Uses.Time || Of(second) == Uses.Place;
        return isTimeFirst ? (callee, second, first) : (callee, first, second);
    }

    /// <summary>The values at a fixed time and a free place that a text holds. They make a condition a start.</summary>
    public IEnumerable<(Syntax Function, Syntax Time)> StartValuesIn(Syntax syntax) =>
        AsValue(syntax) is (var function, var place, { } time)
        && Of(place).HasFlag(Uses.Place)
        && !Of(time).HasFlag(Uses.Time)
            ? [(function, time)]
            : UnusedParameters.PartsOf(syntax).SelectMany(StartValuesIn);

    public Uses Of(Syntax? syntax)
    {
        // The binder reports definitions that are circular or too deep.
        if (syntax is null || !RuntimeHelpers.TryEnsureSufficientExecutionStack())
        {
            return Uses.None;
        }

        return uses.TryAdd(syntax, Uses.None) ? uses[syntax] = Find(syntax) : uses[syntax];
    }

    private Uses Find(Syntax syntax)
    {
        if (AsField(syntax) is not null)
        {
            return Uses.Place | Uses.Time | Uses.Unknown;
        }

        if (AsValue(syntax) is var (function, place, time))
        {
            var bound = time is null ? Uses.Place : Uses.Place | Uses.Time;
            return (Of(function) & ~bound) | Of(place) | Of(time);
        }

        if (AsIntegral(syntax) is var (term, from, to))
        {
            return (Of(term) & ~Uses.Place) | Of(from) | Of(to);
        }

        if (NameOf(syntax) is not { } name)
        {
            var callee = syntax is Syntax.Call call ? Of(call.Callee) & Uses.Unknown : Uses.None;
            return UnusedParameters.PartsOf(syntax).Aggregate(callee, (all, part) => all | Of(part));
        }

        if (name == Place)
        {
            return Uses.Place;
        }

        if (DefinitionOf(syntax) is { } definition)
        {
            return Of(definition);
        }

        return name == Time || name is "tau" or "psi" || declared.Columns?.Has(name) == true ? Uses.Time : Uses.None;
    }

    private (int InSpace, int InTime)? Subscripts(string suffix)
    {
        if (suffix.Length == 0)
        {
            return (0, 0);
        }

        if (suffix.StartsWith(Place, StringComparison.Ordinal) && Subscripts(suffix[Place.Length..]) is { } afterPlace)
        {
            return (afterPlace.InSpace + 1, afterPlace.InTime);
        }

        return suffix.StartsWith(Time, StringComparison.Ordinal) && Subscripts(suffix[Time.Length..]) is { } afterTime
            ? (afterTime.InSpace, afterTime.InTime + 1)
            : null;
    }
}
