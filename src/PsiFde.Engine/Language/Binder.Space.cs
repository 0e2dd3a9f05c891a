namespace PsiFde.Engine.Language;

/// <summary>What a problem in space needs of the binder, which itself knows only time.</summary>
internal sealed partial class Binder
{
    private const string SpaceAdvice =
        "Send a problem in time and space to /v1/pde (Solver.SolvePde), with its interval in the field space.";

    /// <summary>A formula has another meaning at each place.</summary>
    private readonly Dictionary<object, Dictionary<(string, bool), BoundFormula>> formulasByPlace = [];

    /// <summary>Sees each piece of syntax first, and returns null for those that do not concern space.</summary>
    private Func<Syntax, Node?>? inSpace;

    /// <summary>Whether an index is in scope, so that the same syntax may come again with another meaning.</summary>
    public bool HasIndices => scope.Indices.Count > 0;

    public bool IsIndex(string name) => scope.Indices.ContainsKey(name);

    /// <summary>Does some binding at a place. Equal keys share their formulas.</summary>
    public T AtPlace<T>(object key, Func<Syntax, Node?> meaning, Func<T> work)
    {
        var outer = (inSpace, boundFormulas);
        if (!formulasByPlace.TryGetValue(key, out var formulas))
        {
            formulasByPlace[key] = formulas = [];
        }

        (inSpace, boundFormulas) = (meaning, formulas);
        var result = work();
        (inSpace, boundFormulas) = outer;
        return result;
    }

    /// <summary>Binds a part of the field that is being bound.</summary>
    public Node BindPart(Syntax part) => Bind(part);

    /// <summary>Reports a fault in such a part, and returns a placeholder for it.</summary>
    public Node Reject(Syntax part, string code, Message message) => Fault(part, code, message);

    /// <summary>A binder on the same graph, whose faults and hidden unknowns are its own.</summary>
    public Binder Trial()
    {
        var trial = new Binder(graph, declared.Muted()) { Setting = Setting, PsiFormula = PsiFormula };
        foreach (var (name, value) in BuiltIn)
        {
            trial.BuiltIn[name] = value;
        }

        return trial;
    }

    /// <summary>The fault of u_xx in a problem that has no space, or null for any other name.</summary>
    private Node? DerivativeWithoutSpace(Syntax syntax, string name) =>
        inSpace is null && name.Split('_') is [var stem, "x" or "xx"] && declared.UnknownIndex.ContainsKey(stem)
            ? Fault(
                syntax,
                "unknown-name",
                $"The name '{name}' is not declared. With one variable, write {stem}' or {stem}''. {SpaceAdvice}"
            )
            : null;

    /// <summary>The fault of u(x, 0) in a problem that has no space, or null for any other call.</summary>
    private Node? ValueWithoutSpace(Syntax.Call call) =>
        call.Arguments is [Syntax.Name, _] or [_, Syntax.Name] && NamesUnknown(call.Callee)
            ? Fault(call, "syntax", $"A value at a point has one argument, as in u(0). {SpaceAdvice}")
            : null;
}
