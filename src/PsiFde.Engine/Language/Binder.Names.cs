namespace PsiFde.Engine.Language;

/// <summary>Names, and the parameters and definitions that they stand for. Both of those are called formulas.</summary>
internal sealed partial class Binder
{
    /// <summary>The built-in values that exist only once the domain or ψ has been read.</summary>
    public static readonly string[] DomainNames = ["a", "b", "psi", "psi_a", "psi_b", "tau", "kappa"];

    /// <summary>Each formula is bound once for each meaning that it can have.</summary>
    private Dictionary<(string Name, bool InCondition), BoundFormula> boundFormulas = [];

    /// <summary>The formulas that are being bound, outermost first.</summary>
    private readonly List<string> openFormulas = [];

    /// <summary>The greatest depth among the formulas that the innermost open one has used so far.</summary>
    private int deepestUsed;

    /// <summary>A parameter or definition, by its canonical name. Returns null if anything in it is wrong.</summary>
    public Node? BindFormula(string name)
    {
        var field = declared.Formulas[name];
        return Bind(field with { Syntax = new Syntax.Name(1, name) });
    }

    /// <summary>Forgets the definitions that were read before ψ's formula had its meaning.</summary>
    public void ForgetFormulas() => boundFormulas.Clear();

    /// <summary>The index of a sum hides a declared name, and a declared name hides a built-in one.</summary>
    private Node BindName(Syntax.Name syntax)
    {
        string name = Names.Canonical(syntax.Text);
        if (scope.Indices.TryGetValue(name, out double index))
        {
            return graph.Constant(index);
        }

        if (name == declared.Variable)
        {
            return graph.X;
        }

        if (declared.UnknownIndex.TryGetValue(name, out int unknown))
        {
            return graph.Of(new Term(unknown, Operator.Identity));
        }

        if (declared.Formulas.ContainsKey(name))
        {
            return UseFormula(syntax, name);
        }

        if ((declared.Families.GetValueOrDefault(name) ?? declared.Lists.GetValueOrDefault(name)?.Shape) is { } family)
        {
            return MissingIndex(syntax, family);
        }

        return IsColumn(name)
            ? UseColumn(syntax, name)
            : BuiltIn.GetValueOrDefault(name) ?? DerivativeWithoutSpace(syntax, name) ?? UndeclaredName(syntax, name);
    }

    /// <summary>A built-in name wins over a header, but not over a name that the request gave a column.</summary>
    private bool IsColumn(string name) =>
        declared.Columns is { } columns
        && (columns.IsChosen(name) || (!BuiltIn.ContainsKey(name) && !DomainNames.Contains(name) && columns.Has(name)));

    private Node UseColumn(Syntax.Name syntax, string name)
    {
        if (!Setting.AllowsOperators)
        {
            return Fault(
                syntax,
                "value",
                $"The column '{name}' cannot be used to define the domain or psi. Write a plain formula."
            );
        }

        return declared.Columns!.Input(name) is { } table ? graph.Of(table, derivative: 0) : Placeholder();
    }

    /// <summary>Whether the name stands for a value, or will once the domain and ψ have been read.</summary>
    private bool IsValueName(string name) =>
        declared.Contains(name)
        || BuiltIn.ContainsKey(name)
        || DomainNames.Contains(name)
        || scope.Indices.ContainsKey(name)
        || (IsColumn(name) && (!Forms.ContainsKey(name) || declared.Columns!.IsChosen(name)));

    private Node UseFormula(Syntax.Name syntax, string name)
    {
        bool inCondition = scope.InCondition && DependsOnPlace(name);
        if (!boundFormulas.TryGetValue((name, inCondition), out var formula))
        {
            if (openFormulas.Contains(name))
            {
                return CircularFormula(syntax, name);
            }

            if (openFormulas.Count >= Limits.Nesting)
            {
                return NestedTooDeeply(syntax);
            }

            formula = BindFormulaText(name, inCondition);
            boundFormulas[(name, inCondition)] = formula;
        }

        deepestUsed = Math.Max(deepestUsed, formula.Depth);
        if (!formula.IsSound)
        {
            return Placeholder();
        }

        // The depth of a formula bound earlier counts too, so the limit holds whatever the order of the definitions.
        bool tooDeep = openFormulas.Count + formula.Depth > Limits.Nesting;
        return tooDeep ? NestedTooDeeply(syntax) : formula.Node;
    }

    /// <summary>
    /// With an unknown gamma, gamma(1) in a definition is that unknown only where a condition uses it.
    /// </summary>
    private bool DependsOnPlace(string formula) =>
        declared.IsDefinition(formula) && Forms.Keys.Any(declared.UnknownIndex.ContainsKey);

    private BoundFormula BindFormulaText(string name, bool inCondition)
    {
        int failuresBefore = Failures;
        int outerDeepest = deepestUsed;
        deepestUsed = 0;
        openFormulas.Add(name);

        var node = BindField(declared.Formulas[name], inCondition);
        var formula = new BoundFormula(node, Depth: deepestUsed + 1, IsSound: Failures == failuresBefore);

        openFormulas.RemoveAt(openFormulas.Count - 1);
        deepestUsed = outerDeepest;
        return formula;
    }

    private Node CircularFormula(Syntax.Name syntax, string name)
    {
        var cycle = openFormulas.SkipWhile(other => other != name);
        string quoted = Names.Shorten(string.Join(" → ", cycle));
        return Fault(syntax, "value", $"The definitions are circular: {quoted} → {name}. Write one of them out.");
    }

    private Node NestedTooDeeply(Syntax syntax) =>
        Fault(
            syntax,
            "limit",
            $"The nesting of definitions is deeper than the limit of {Limits.Nesting} (Nesting). "
                + $"Write some of them out."
        );

    private Node UndeclaredName(Syntax.Name syntax, string name)
    {
        string quoted = Names.Shorten(syntax.Text);
        if (name.ToUpperInvariant() is "NAN" or "INF" or "INFINITY")
        {
            return Fault(syntax, "value", $"{quoted} is not a finite number. Give a finite one.");
        }

        if (DomainNames.Contains(name))
        {
            return Fault(
                syntax,
                "unknown-name",
                $"'{quoted}' depends on the domain or on psi, so it cannot be used to define them. Write its value."
            );
        }

        if (Forms.ContainsKey(name))
        {
            return Fault(
                syntax,
                "unknown-name",
                $"'{quoted}' is a function, so it needs arguments in brackets. "
                    + $"To use it as a constant, declare it in parameters."
            );
        }

        if (declared.Families.Count > 0 && name is "i" or "j" or "k")
        {
            string cure =
                openFormulas.Count == 0
                    ? $"End the text with: for {name} = 1..n."
                    : $"A definition needs a for of its own, as in \"F[{name}]\": \"2*u[{name}] for {name} = 1..n\".";
            return Fault(syntax, "unknown-name", $"The index '{name}' has no range. {cure}");
        }

        string suggestion = Names.Suggest(
            name,
            declared.All.Concat(BuiltIn.Keys).Concat(declared.Columns?.Names ?? [])
        );
        string fields = declared.Columns is null
            ? "parameters, definitions or unknowns"
            : "parameters, definitions, unknowns or data.names";
        return Fault(
            syntax,
            "unknown-name",
            $"The name '{quoted}' is not declared.{suggestion} "
                + $"Add it to {fields}, or set variable (now '{declared.Variable}')."
        );
    }

    /// <summary>A formula that uses no other has the depth 1.</summary>
    private readonly record struct BoundFormula(Node Node, int Depth, bool IsSound);
}
