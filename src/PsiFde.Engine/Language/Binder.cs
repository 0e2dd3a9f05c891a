using System.Runtime.CompilerServices;

namespace PsiFde.Engine.Language;

/// <summary>
/// Turns syntax into nodes. What is wrong is reported and becomes NaN, so that one pass finds every fault. This file
/// binds fields and arithmetic. All that can be called by name is in the table in Binder.Calls.cs.
/// </summary>
internal sealed partial class Binder(Graph graph, Declarations declared)
{
    private Scope scope = Scope.OfField(new Source("", "", null), inCondition: false);
    private int placeholders;

    public Graph Graph => graph;

    /// <summary>The built-in values. The domain is read before a and b exist, and ψ before τ does.</summary>
    public Dictionary<string, Node> BuiltIn { get; } =
        new() { ["pi"] = graph.Constant(Math.PI), ["e"] = graph.Constant(Math.E) };

    /// <summary>To be set once the domain and ψ have been read. Until then, operators are refused.</summary>
    public Setting Setting { get; set; } = Setting.BeforeDomain;

    private FaultList Faults => declared.Faults;

    private SolverLimits Limits => declared.Limits;

    /// <summary>
    /// What was bound while this stood still is sound. Placeholders count too, since a wrong definition is reported
    /// only at its first use.
    /// </summary>
    private int Failures => Faults.Reports + placeholders;

    /// <summary>Returns null if anything in the expression, or in a definition that it uses, is wrong.</summary>
    public Node? Bind(Source field, bool condition = false)
    {
        int failuresBefore = Failures;
        var node = BindField(field, condition);
        return Failures == failuresBefore ? node : null;
    }

    private Node BindField(Source field, bool inCondition)
    {
        if (field.Syntax is null)
        {
            return Placeholder();
        }

        var outer = scope;
        scope = Scope.OfField(field, inCondition);
        var node = Bind(field.Syntax);
        scope = outer;
        return node;
    }

    private Node Bind(Syntax syntax)
    {
        if (Faults.IsFull)
        {
            return Placeholder();
        }

        if (!RuntimeHelpers.TryEnsureSufficientExecutionStack())
        {
            return StackExhausted(syntax);
        }

        return inSpace?.Invoke(syntax) ?? BindPlain(syntax);
    }

    private Node BindPlain(Syntax syntax) =>
        syntax switch
        {
            Syntax.Number number => graph.Constant(number.Value),
            Syntax.Name name => BindName(name),
            Syntax.Negation negation => graph.Negate(Bind(negation.Operand)),
            Syntax.Power power => graph.Power(Bind(power.Base), Bind(power.Exponent)),
            Syntax.Chain { IsComparison: true } chain => BindComparison(chain),
            Syntax.Chain chain => BindArithmetic(chain),
            Syntax.Call call => BindCall(call),
            Syntax.Member member => BindMember(member),
            Syntax.Repeated repeated => MisplacedLoops(repeated),
            _ => BindPrimes((Syntax.Primes)syntax),
        };

    private Node BindArithmetic(Syntax.Chain chain)
    {
        var result = Bind(chain.First);
        bool hasUnknown = result.HasUnknown;
        foreach (var (sign, operand) in chain.Rest)
        {
            var right = Bind(operand);
            hasUnknown |= right.HasUnknown;
            result = sign switch
            {
                TokenKind.Plus => graph.Add(result, right),
                TokenKind.Minus => graph.Subtract(result, right),
                TokenKind.Times => graph.Multiply(result, right),
                TokenKind.Percent => Modulo(result, right),
                _ => graph.Divide(result, right),
            };
        }

        if (hasUnknown && IsProduct(chain))
        {
            NoteBuiltInsAsRates(chain);
        }

        return result;
    }

    /// <summary>A comparison is 1 or 0, and p &lt; q &lt; r is the product (p &lt; q)(q &lt; r).</summary>
    private Node BindComparison(Syntax.Chain chain)
    {
        var left = Bind(chain.First);
        var allHold = graph.One;
        foreach (var (sign, operand) in chain.Rest)
        {
            var right = Bind(operand);
            var holds = sign switch
            {
                TokenKind.Less => graph.Less(left, right),
                TokenKind.LessOrEqual => graph.LessOrEqual(left, right),
                TokenKind.Greater => graph.Less(right, left),
                _ => graph.LessOrEqual(right, left),
            };
            allHold = graph.Multiply(allHold, holds);
            left = right;
        }

        return allHold;
    }

    private Node StackExhausted(Syntax syntax) =>
        Fault(
            syntax,
            "limit",
            $"Brackets and definitions together nest too deeply; the limit on nesting is {Limits.Nesting} (Nesting). "
                + $"Flatten some of them."
        );

    /// <summary>Reports that <paramref name="syntax"/> is wrong, and returns a placeholder for it.</summary>
    private Node Fault(Syntax syntax, string code, Message message)
    {
        Faults.Add(scope.Source, syntax.Column, code, message);
        return Placeholder();
    }

    /// <summary>Reports something that is valid but cannot be solved, and returns a placeholder for it.</summary>
    private Node Unsupported(Message message)
    {
        Faults.Unsupported(scope.Source.Path, message);
        return Placeholder();
    }

    /// <summary>Stands for what could not be bound.</summary>
    private Node Placeholder()
    {
        placeholders++;
        return graph.Constant(double.NaN);
    }
}
