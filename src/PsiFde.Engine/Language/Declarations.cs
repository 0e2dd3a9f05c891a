namespace PsiFde.Engine.Language;

/// <summary>The names that a request introduces: its variable, unknowns, parameters and definitions.</summary>
internal sealed class Declarations(SolverLimits limits, FaultList faults)
{
    /// <summary>For each canonical name, the path of the field that declared it.</summary>
    private readonly Dictionary<string, string> paths = [];

    public SolverLimits Limits => limits;

    public FaultList Faults { get; private set; } = faults;

    /// <summary>The table, if the request has one.</summary>
    public IColumns? Columns { get; set; }

    /// <summary>The canonical name of the variable.</summary>
    public string Variable { get; private set; } = "x";

    /// <summary>As the user wrote them.</summary>
    public List<string> Unknowns { get; } = [];

    /// <summary>The place of each in <see cref="Unknowns"/>, by its canonical name.</summary>
    public Dictionary<string, int> UnknownIndex { get; } = [];

    /// <summary>Parameters and definitions, by their canonical names.</summary>
    public Dictionary<string, Source> Formulas { get; } = [];

    /// <summary>Every field that has been parsed so far.</summary>
    public List<Source> Sources { get; } = [];

    /// <summary>The canonical names of all that is declared.</summary>
    public IEnumerable<string> All => paths.Keys;

    public bool Contains(string name) => paths.ContainsKey(name);

    /// <summary>The same names, for a trial reading whose faults are not reported.</summary>
    public Declarations Muted()
    {
        var copy = (Declarations)MemberwiseClone();
        copy.Faults = new();
        return copy;
    }

    /// <summary>Whether the name was declared in definitions. The other formulas are parameters.</summary>
    public bool IsDefinition(string name) =>
        Formulas.TryGetValue(name, out var source) && source.Path.StartsWith("definitions", StringComparison.Ordinal);

    public void DeclareVariable(string name) => Variable = Declare("variable", name) ?? Variable;

    public void DeclareUnknown(string path, string name)
    {
        if (Declare(path, name) is { } key)
        {
            UnknownIndex[key] = Unknowns.Count;
        }

        Unknowns.Add(name);
    }

    public void DeclareFormula(string field, string name, string? text)
    {
        var source = Parse($"{field}.{Names.Shorten(name)}", text);
        if (Declare(source.Path, name) is { } key)
        {
            Formulas[key] = source;
        }
    }

    public Source Parse(string path, string? text, bool relation = false)
    {
        var source = Source.Parse(path, text, relation, limits, Faults);
        Sources.Add(source);
        return source;
    }

    /// <summary>Takes a name and returns its canonical form, or null after a fault.</summary>
    private string? Declare(string path, string? written)
    {
        string name = written?.Trim() ?? "";
        if (!Names.IsName(name))
        {
            Faults.Add(
                path,
                "value",
                $"'{Names.Shorten(name)}' is not a name. "
                    + $"Use up to {Names.LongestName} letters, digits and _, starting with a letter."
            );
            return null;
        }

        string key = Names.Canonical(name);
        if (!paths.TryAdd(key, path))
        {
            Faults.Add(path, "repeated", $"The name '{name}' is already taken by {paths[key]}. Rename one of the two.");
            return null;
        }

        return key;
    }
}
