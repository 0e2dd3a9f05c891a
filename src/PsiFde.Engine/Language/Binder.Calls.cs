using PsiFde.Engine.Numerics;

namespace PsiFde.Engine.Language;

/// <summary>Function calls, sums, and values at a point.</summary>
internal sealed partial class Binder
{
    private static readonly Dictionary<string, (int Fewest, int Most, string Usage)> Forms = new()
    {
        ["if"] = (3, 3, "if(condition, then, else)"),
        ["min"] = (2, int.MaxValue, "min(p, q)"),
        ["max"] = (2, int.MaxValue, "max(p, q)"),
        ["minimum"] = (2, 2, "minimum(p, q)"),
        ["maximum"] = (2, 2, "maximum(p, q)"),
        ["ml"] = (2, 3, "ml(alpha, z) or ml(alpha, beta, z)"),
        ["jacobi"] = (4, 4, "jacobi(n, alpha, beta, s)"),
        ["sum"] = (4, 4, "sum(k, first, last, term)"),
        ["delta"] = (1, 2, "delta(u) or delta(u, k)"),
        ["caputo"] = (2, 2, "caputo(u, order)"),
        ["rl"] = (2, 2, "rl(u, order)"),
        ["integral"] = (2, 2, "integral(u, order)"),
        ["hilfer"] = (3, 3, "hilfer(u, order, type)"),
        ["caputo_right"] = (2, 2, "caputo_right(u, order)"),
        ["rl_right"] = (2, 2, "rl_right(u, order)"),
        ["integral_right"] = (2, 2, "integral_right(u, order)"),
        ["hilfer_right"] = (3, 3, "hilfer_right(u, order, type)"),
    };

    /// <summary>The product of the lengths of the sums that are being expanded.</summary>
    private double sumTerms = 1;

    /// <summary>An upper bound on the nodes that all sums so far expand to.</summary>
    private double expanded;

    private static bool IsFunction(string name) => Function.Named.ContainsKey(name) || Forms.ContainsKey(name);

    private Node BindCall(Syntax.Call call)
    {
        string? name = call.Callee is Syntax.Name callee ? Names.Canonical(callee.Text) : null;
        if (name is null || IsValueAtPoint(name, call))
        {
            return BindValueAtPoint(call);
        }

        if (!IsFunction(name))
        {
            call.Arguments.ForEach(argument => Bind(argument));
            string suggestion = Names.Suggest(name, Forms.Keys.Concat(Function.Named.Keys).Concat(declared.Unknowns));
            return Fault(
                call,
                "unknown-name",
                $"There is no function or unknown '{Names.Shorten(name)}'.{(suggestion.Length > 0 ? suggestion : " The operators are caputo, rl, integral, hilfer and delta; declare an unknown in unknowns.")}"
            );
        }

        var (fewest, most, usage) = Forms.TryGetValue(name, out var form) ? form : (1, 1, name + "(z)");
        if (call.Arguments.Count < fewest || call.Arguments.Count > most)
        {
            return Fault(
                call,
                "count",
                $"{name} was given {call.Arguments.Count} argument{(call.Arguments.Count == 1 ? "" : "s")}. Write {usage}."
            );
        }

        if (name == "sum")
        {
            return BindSum(call);
        }

        int before = Troubles;
        var arguments = call.Arguments.ConvertAll(Bind);
        return Troubles > before
            ? Spoilt()
            : name switch
            {
                "if" => graph.If(arguments[0], arguments[1], arguments[2]),
                "min" or "minimum" => arguments.Aggregate((p, q) => graph.If(graph.Less(p, q), p, q)),
                "max" or "maximum" => arguments.Aggregate((p, q) => graph.If(graph.Less(q, p), p, q)),
                "ml" => BindMittagLeffler(
                    call,
                    arguments[0],
                    arguments.Count == 3 ? arguments[1] : graph.One,
                    arguments[^1]
                ),
                "jacobi" => WholeNumber(call.Arguments[0], arguments[0], "The degree", declared.Limits.Degree) is { } n
                    ? graph.Jacobi(n, arguments[1], arguments[2], arguments[3])
                    : Spoilt(),
                _ => Function.Named.TryGetValue(name, out var function)
                    ? graph.Call(function, arguments[0])
                    : BindOperator(name, call, arguments),
            };
    }

    /// <summary>An unknown named like a function, such as a strain gamma, is still an unknown in gamma(x) and in conditions.</summary>
    private bool IsValueAtPoint(string name, Syntax.Call call) =>
        !IsFunction(name)
            ? declared.Contains(name)
                || BuiltIn.ContainsKey(name)
                || DomainNames.Contains(name)
                || indices.ContainsKey(name)
            : declared.UnknownIndex.ContainsKey(name)
                && call.Arguments is [var only]
                && (IsVariable(only) || (inCondition && !NamesUnknown(only)));

    private bool IsVariable(Syntax syntax) =>
        syntax is Syntax.Name name && Names.Canonical(name.Text) == declared.Variable;

    private bool NamesUnknown(Syntax syntax) =>
        syntax is Syntax.Name name && declared.UnknownIndex.ContainsKey(Names.Canonical(name.Text));

    private Node BindValueAtPoint(Syntax.Call call)
    {
        int before = Troubles;
        Node function = Bind(call.Callee),
            point = Bind(call.Arguments[0]);
        if (Troubles > before)
        {
            return Spoilt();
        }

        bool nameOfFunction =
            call.Callee is not Syntax.Name callee
            || declared
                .Formulas.GetValueOrDefault(Names.Canonical(callee.Text))
                ?.Path.StartsWith("definitions", StringComparison.Ordinal) == true;
        bool product =
            call.Callee is Syntax.Call { Callee: Syntax.Name inner } && Function.Named.ContainsKey(inner.Text);
        if (
            call.Arguments.Count > 1
            || function == graph.X && IsVariable(call.Callee)
            || product
            || (!function.Varies && !(nameOfFunction && point == graph.X))
        )
        {
            return Fault(
                call.Arguments[0],
                "syntax",
                $"An operator is missing before this bracket. Write * for a product. A value at a point has one argument, as in u(0)."
            );
        }

        if (point == graph.X)
        {
            return function;
        }

        if (call.Arguments[0] is Syntax.Name { Text: "a" or "b" } end && declared.Contains(end.Text))
        {
            return Fault(
                end,
                "value",
                $"'{end.Text}' is ambiguous here: it is both a declared name and an end of the domain. Write the point as a number, or rename '{end.Text}'."
            );
        }

        if (!point.IsConstant)
        {
            return Unsupported(
                $"A value at a point that moves, such as the delay u({declared.Variable} - 1), is unsupported. The point must be a constant, as in u(0.5). For a product, write *."
            );
        }

        return Setting is null ? NoOperatorsHere(call)
            : Setting.Snap(point.Value) is { } x ? At(function, x)
            : Fault(
                call.Arguments[0],
                "value",
                $"The point {point.Value} is outside the domain [{graph.Domain?.A}, {graph.Domain?.B}]. Choose one inside it."
            );
    }

    private Node At(Node function, double x) => graph.Substitute(function, leaf => leaf switch
            {
                { Op: Op.X } => graph.Constant(x - leaf.Value),
                { Op: Op.Tau } => graph.Constant(Setting!.Tau(x) - leaf.Value),
                { Payload: Term { At: null } term } => graph.Of(term with { At = x }),
                { Payload: KnownTerm { At: null } known } => graph.Of(known with { At = x }),
                _ => leaf,
            });

    private Node BindMittagLeffler(Syntax.Call call, Node alpha, Node beta, Node z) =>
        alpha is { IsConstant: true, Value: not (>= MittagLeffler.SmallestAlpha and <= MittagLeffler.LargestParameter) }
        || (beta.IsConstant && !(Math.Abs(beta.Value) <= MittagLeffler.LargestParameter))
            ? Fault(
                call.Arguments[0],
                "value",
                $"In ml, alpha must lie between {MittagLeffler.SmallestAlpha} and {MittagLeffler.LargestParameter}, and beta within ±{MittagLeffler.LargestParameter}."
            )
            : graph.MittagLeffler(alpha, beta, z);

    private Node BindSum(Syntax.Call call)
    {
        if (call.Arguments[0] is not Syntax.Name index)
        {
            return Fault(
                call.Arguments[0],
                "syntax",
                $"The first argument of sum is the name of its index. Write sum(k, first, last, term)."
            );
        }

        int before = Troubles;
        Node from = Bind(call.Arguments[1]),
            to = Bind(call.Arguments[2]);
        double first = Floating.SnapToWhole(from.Value),
            last = Floating.SnapToWhole(to.Value),
            terms = Math.Max(0, last - first + 1);
        if (
            Troubles > before
            || !from.IsConstant
            || !to.IsConstant
            || !double.IsInteger(first)
            || !double.IsInteger(last)
        )
        {
            return Troubles > before
                ? Spoilt()
                : Fault(call.Arguments[1], "value", $"The bounds of a sum must be constant whole numbers.");
        }

        if (sumTerms * terms > declared.Limits.SumTerms)
        {
            return Fault(
                call,
                "limit",
                $"This sum has {sumTerms * terms} terms, counting those around it, and the limit is {declared.Limits.SumTerms}. Use fewer."
            );
        }

        // About one token in three becomes a node that no other term shares.
        expanded += terms * call.Tokens / 3;
        if (expanded * Graph.BytesPerNode > graph.Budget.Bytes)
        {
            return Fault(
                call,
                "limit",
                $"Written out, the sums would take more than the limit of {graph.Budget.Bytes >> 20} MB for one solve. Use fewer or shorter terms."
            );
        }

        var (outerIndices, outerTerms, name, sum) = (indices, sumTerms, Names.Canonical(index.Text), graph.Zero);
        (indices, sumTerms) = (new(indices), sumTerms * terms);
        for (int k = 0; k < terms && Troubles == before; k++)
        {
            indices[name] = first + k;
            sum = graph.Add(sum, Bind(call.Arguments[3]));
        }

        (indices, sumTerms) = (outerIndices, outerTerms);
        return sum;
    }

    private int? WholeNumber(Syntax syntax, Node node, string what, int largest)
    {
        double value = Floating.SnapToWhole(node.Value);
        if (node.IsConstant && double.IsInteger(value) && value >= 0 && value <= largest)
        {
            return (int)value;
        }

        Fault(
            syntax,
            value > largest ? "limit" : "value",
            $"{what} must be a constant whole number from 0 to {largest}."
        );
        return null;
    }
}
