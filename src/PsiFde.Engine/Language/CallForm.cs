namespace PsiFde.Engine.Language;

/// <summary>Something that can be called by name: a function, an operator, or a form such as sum.</summary>
/// <param name="Usage">How to write the call, for the message about a wrong number of arguments.</param>
/// <param name="Fewest">The fewest arguments that it takes.</param>
/// <param name="Most">The most arguments that it takes.</param>
/// <param name="Bind">Builds the node for a call that has an allowed number of arguments.</param>
internal sealed record CallForm(string Usage, int Fewest, int Most, Func<Binder, Syntax.Call, Node> Bind)
{
    /// <summary>Whether a declared name hides it in a call too, so that adding it changes no valid request.</summary>
    public bool YieldsToDeclared { get; init; }

    /// <summary>Whether it acts on a function, and not on a number.</summary>
    public bool IsOperator { get; init; }
}

/// <summary>A call whose arguments have all been bound, and are sound.</summary>
/// <param name="Written">The call as it was written, which gives a fault its column.</param>
/// <param name="Arguments">The node of each argument.</param>
internal sealed record BoundCall(Syntax.Call Written, List<Node> Arguments)
{
    /// <summary>The canonical name that was called.</summary>
    public string Name => Names.Canonical(((Syntax.Name)Written.Callee).Text);
}
