namespace PsiFde.Engine.Language;

/// <summary>Values at a point, such as u(0), u'(b) and caputo(u, 0.5)(1).</summary>
internal sealed partial class Binder
{
    /// <summary>
    /// An unknown named like a function, such as a strain gamma, is still the unknown in gamma(x) and in conditions.
    /// So is a column that the request gives such a name.
    /// </summary>
    private bool IsUnknownNamedLikeFunction(string name, Syntax.Call call)
    {
        bool isFunctionOfRequest = declared.UnknownIndex.ContainsKey(name) || declared.Columns?.IsChosen(name) == true;
        if (!isFunctionOfRequest || call.Arguments.Count != 1)
        {
            return false;
        }

        var argument = call.Arguments[0];
        return NamesVariable(argument) || (scope.InCondition && !NamesUnknown(argument));
    }

    private Node BindValueAtPoint(Syntax.Call call)
    {
        int failuresBefore = Failures;
        var argument = call.Arguments[0];
        var function = Bind(call.Callee);
        var point = Bind(argument);
        if (Failures > failuresBefore)
        {
            return Placeholder();
        }

        if (IsProductWithoutSign(call, function, point))
        {
            return Fault(
                argument,
                "syntax",
                $"An operator is missing before this bracket. Write * for a product. "
                    + $"A value at a point has one argument, as in u(0)."
            );
        }

        // u(x) is u itself.
        if (point == graph.X)
        {
            return function;
        }

        if (argument is Syntax.Name { Text: "a" or "b" } end && declared.Contains(end.Text))
        {
            return Fault(
                end,
                "value",
                $"'{end.Text}' is ambiguous here: it is both a declared name and an end of the domain. "
                    + $"Write the point as a number, or rename '{end.Text}'."
            );
        }

        return point.IsConstant
            ? BindValueAtFixedPoint(call, function, point.Value)
            : BindValueAtMovingPoint(call, function, point);
    }

    private Node BindValueAtFixedPoint(Syntax.Call call, Node function, double point)
    {
        if (!Setting.AllowsOperators)
        {
            return NoOperatorsHere(call);
        }

        if (Setting.Snap(point) is not { } x)
        {
            return Fault(
                call.Arguments[0],
                "value",
                $"The point {point} is outside the domain [{graph.Domain?.A}, {graph.Domain?.B}]. Choose one inside it."
            );
        }

        return ValueAt(function, x);
    }

    private Node LeafAt(Node leaf, double x) =>
        leaf switch
        {
            { Op: Op.X } => graph.Constant(x - leaf.Value),
            { Op: Op.Tau } => graph.Constant(Setting.Tau(x) - leaf.Value),
            { Op: Op.Table } => graph.Constant(leaf.Table.At((int)leaf.Value, x)),
            { Payload: Term { Moved: { } moved } term } => TermAt(term, ValueAt(moved.X, x).Value),
            { Payload: Term { At: null } term } => graph.Of(term with { At = x }),
            { Payload: KnownTerm { At: null } known } => graph.Of(known with { At = x }),
            _ => leaf,
        };

    /// <summary>A term whose moving point has come to x. Before a, its history is read in its place.</summary>
    private Node TermAt(Term term, double x) =>
        Setting.Snap(x) is { } inside ? graph.Of(term with { Moved = null, At = inside }) : graph.Zero;

    /// <summary>Whether the call cannot be a value at a point, as x(1 − x), sin(x)(2) and pi(x + 1) cannot.</summary>
    private bool IsProductWithoutSign(Syntax.Call call, Node function, Node point)
    {
        if (call.Arguments.Count > 1)
        {
            return true;
        }

        bool followsVariable = function == graph.X && NamesVariable(call.Callee);

        // A point may follow an operator that has an order, as it may follow caputo.
        bool followsFunctionCall =
            call.Callee is Syntax.Call { Callee: Syntax.Name inner }
            && (
                Function.Named.ContainsKey(inner.Text)
                || FormCalled(inner.Text) is { YieldsToDeclared: true } and not { IsOperator: true, Fewest: > 1 }
            );
        if (followsVariable || followsFunctionCall)
        {
            return true;
        }

        if (function.Varies)
        {
            return false;
        }

        // A function that happens to be constant may still be written f(x). A parameter may not.
        bool meantAsFunction =
            call.Callee is not (Syntax.Name or Syntax.Member)
            || NamesDefinition((call.Callee as Syntax.Member)?.Family ?? call.Callee);
        return !meantAsFunction || point != graph.X;
    }

    private bool NamesVariable(Syntax syntax) =>
        syntax is Syntax.Name name && Names.Canonical(name.Text) == declared.Variable;

    private bool NamesUnknown(Syntax syntax) =>
        syntax is Syntax.Name name && declared.UnknownIndex.ContainsKey(Names.Canonical(name.Text));

    private bool NamesDefinition(Syntax syntax) =>
        syntax is Syntax.Name name && declared.IsDefinition(Names.Canonical(name.Text));
}
