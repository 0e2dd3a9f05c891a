namespace PsiFde.Engine.Language;

/// <summary>The names that a request introduces: its variable, unknowns, parameters and definitions.</summary>
internal sealed class Declarations(SolverLimits limits, FaultList faults)
{
    private readonly Dictionary<string, string> paths = [];

    public SolverLimits Limits => limits;

    public FaultList Faults => faults;

    public string Variable { get; private set; } = "x";

    /// <summary>As the user wrote them.</summary>
    public List<string> Unknowns { get; } = [];

    public Dictionary<string, int> UnknownIndex { get; } = [];

    /// <summary>Parameters and definitions, by their canonical names.</summary>
    public Dictionary<string, Source> Formulas { get; } = [];

    public IEnumerable<string> All => paths.Keys;

    public bool Contains(string name) => paths.ContainsKey(name);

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

    public Source Parse(string path, string? text, bool relation = false) =>
        Source.Parse(path, text, relation, limits, faults);

    private string? Declare(string path, string? name)
    {
        name = name?.Trim() ?? "";
        string key = Names.Canonical(name);
        if (!Names.IsName(name))
        {
            faults.Add(
                path,
                "value",
                $"'{Names.Shorten(name)}' is not a name. Use up to 100 letters, digits and _, starting with a letter."
            );
        }
        else if (!paths.TryAdd(key, path))
        {
            faults.Add(path, "repeated", $"The name '{name}' is already taken by {paths[key]}. Rename one of the two.");
        }
        else
        {
            return key;
        }

        return null;
    }
}
