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

    /// <summary>
    /// For each of the <see cref="Unknowns"/>, the field that declared it, and its family if it has one.
    /// </summary>
    public List<(string Path, Family? Family)> Origins { get; } = [];

    /// <summary>The families of unknowns, by their canonical names.</summary>
    public Dictionary<string, Family> Families { get; } = [];

    /// <summary>The parameters and definitions that are lists or matrices, by their canonical names.</summary>
    public Dictionary<string, ListText> Lists { get; } = [];

    /// <summary>The other parameters and definitions, and the entries of lists that are no plain numbers.</summary>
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
    public bool IsDefinition(string name) => PathOf(name)?.StartsWith("definitions", StringComparison.Ordinal) == true;

    /// <summary>The field that declared a name, or that holds an entry of a list.</summary>
    public string? PathOf(string name) => paths.GetValueOrDefault(name) ?? Formulas.GetValueOrDefault(name)?.Path;

    public void DeclareVariable(string name) => Variable = Declare("variable", name) ?? Variable;

    /// <summary>The <paramref name="key"/> is what <see cref="Declare"/> gave for its name.</summary>
    public void AddUnknown(string path, string? key, string name, Family? family = null)
    {
        if (key is not null)
        {
            UnknownIndex[key] = Unknowns.Count;
        }

        Unknowns.Add(name);
        Origins.Add((path, family));
    }

    public void AddFamily(string path, string key, Family family)
    {
        Families[key] = family;
        for (int place = 0; place < family.Count; place++)
        {
            string indices = Family.MemberName("", family.IndicesAt(place));
            AddUnknown(path, key + indices, family.Name + indices, family);
        }
    }

    public void DeclareFormula(string field, string name, string? text)
    {
        string path = $"{field}.{Names.Shorten(name)}";
        if (ListText.IsList(text))
        {
            DeclareList(path, name, text!);
            return;
        }

        var source = Parse(path, text);
        if (Declare(path, WithoutIndices(name, source)) is { } key)
        {
            Formulas[key] = source;
        }
    }

    public Source ParseFamily(string path, string text)
    {
        var source = Source.Parse(path, text, written => Parser.Declaration(written, limits), Faults);
        Sources.Add(source);
        return source;
    }

    public Source Parse(string path, string? text, bool relation = false)
    {
        var source = Source.Parse(path, text, relation, limits, Faults);
        Sources.Add(source);
        return source;
    }

    /// <summary>Takes a name and returns its canonical form, or null after a fault.</summary>
    public string? Declare(string path, string? written)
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

    /// <summary>Turns a formula that ends with a for into a list, with these instances for its entries.</summary>
    public void AddList(string key, Family shape, List<Source> instances)
    {
        Formulas.Remove(key);
        Lists[key] = new(shape, [.. instances.Select(_ => double.NaN)], []);
        foreach (var (place, instance) in instances.Index())
        {
            Formulas[Family.MemberName(key, shape.IndicesAt(place))] = instance;
        }
    }

    /// <summary>
    /// In "F[i]": "… for i = 1..n", the name is F. Its indices must be those of the for, in their order.
    /// </summary>
    private string WithoutIndices(string name, Source formula)
    {
        string[] parts = name.Split('[', 2);
        if (parts.Length == 1 || formula.Syntax is null)
        {
            return parts[0];
        }

        var loops = (formula.Syntax as Syntax.Repeated)?.Loops ?? [];
        if (parts[1].Replace(" ", "") != string.Join(',', loops.Select(loop => loop.Index.Text)) + "]")
        {
            Faults.Add(
                formula.Path,
                "value",
                $"A name with indices needs a for over the same ones, as in \"F[i]\": \"2*u[i] for i = 1..n\"."
            );
            Faults.ThrowIfAny();
        }

        return parts[0];
    }

    private void DeclareList(string path, string name, string text)
    {
        if (Declare(path, name) is not { } key)
        {
            return;
        }

        if (ListText.Read(name.Trim(), text) is not { } list)
        {
            Faults.Add(
                path,
                "value",
                $"A list has one entry or more, as in [1, 2], and a matrix has rows of one length, "
                    + $"as in [[1, 0], [0, 1]]. To group terms, use round brackets."
            );
            Formulas[key] = new(path, text, null);
            return;
        }

        Lists[key] = list;
        foreach (var (place, entry) in list.Expressions.TakeWhile(_ => !Faults.IsFull))
        {
            double[] indices = list.Shape.IndicesAt(place);

            // A path counts from 0, as JSON does.
            string entryPath = indices.Aggregate(path, (outer, index) => Family.MemberName(outer, [index - 1]));
            Formulas[Family.MemberName(key, indices)] = Parse(entryPath, entry);
        }
    }
}
