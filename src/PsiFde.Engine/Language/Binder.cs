using System.Runtime.CompilerServices;

namespace PsiFde.Engine.Language;

/// <summary>
/// Turns syntax into nodes: resolves names and builds arithmetic. What is wrong is reported and becomes NaN,
/// so that one pass finds every fault. Calls are in Binder.Calls.cs, and operators in Binder.Operators.cs.
/// </summary>
internal sealed partial class Binder(Graph graph, Declarations declared)
{
    private static readonly string[] DomainNames = ["a", "b", "psi", "psi_a", "psi_b", "tau", "kappa"];

    private readonly Dictionary<string, (Node Node, int Depth, bool Sound)> formulas = [];
    private readonly List<string> open = [];
    private Dictionary<string, double> indices = [];
    private Source source = null!;
    private int deepest,
        spoilt;
    private bool inCondition;

    public Graph Graph => graph;

    /// <summary>The built-in values. The domain is read before a and b exist, and ψ before τ does.</summary>
    public Dictionary<string, Node> BuiltIn { get; } =
        new() { ["pi"] = graph.Constant(Math.PI), ["e"] = graph.Constant(Math.E) };

    private FaultList Faults => declared.Faults;

    /// <summary>Stands still while all that is read is sound.</summary>
    private int Troubles => Faults.Reports + spoilt;

    /// <summary>Returns null if anything in the expression, or in a definition that it uses, is wrong.</summary>
    public Node? Bind(Source field, bool condition = false)
    {
        int before = Troubles;
        inCondition = condition;
        var node = BindWithin(field);
        return Troubles == before ? node : null;
    }

    public Node? BindFormula(string name)
    {
        var field = declared.Formulas[name];
        return Bind(field with { Syntax = new Syntax.Name(1, name) });
    }

    /// <summary>Forgets the definitions that were read before ψ's formula had its meaning.</summary>
    public void ForgetFormulas() => formulas.Clear();

    private Node BindWithin(Source field)
    {
        var outer = (source, indices, sumTerms);
        (source, indices, sumTerms) = (field, [], 1);
        var node = field.Syntax is null ? Spoilt() : Bind(field.Syntax);
        (source, indices, sumTerms) = outer;
        return node;
    }

    private Node Bind(Syntax syntax) =>
        syntax switch
        {
            _ when Faults.IsFull => Spoilt(),
            _ when !RuntimeHelpers.TryEnsureSufficientExecutionStack() => Fault(
                syntax,
                "limit",
                $"Brackets and definitions together nest too deeply; the limit on nesting is {declared.Limits.Nesting}. Flatten some of them."
            ),
            Syntax.Number number => graph.Constant(number.Value),
            Syntax.Name name => BindName(name),
            Syntax.Negation negation => graph.Negate(Bind(negation.Operand)),
            Syntax.Power power => graph.Power(Bind(power.Base), Bind(power.Exponent)),
            Syntax.Chain chain => chain.Rest[0].Operator >= TokenKind.Less
                ? BindComparison(chain)
                : BindArithmetic(chain),
            Syntax.Call call => BindCall(call),
            _ => BindPrimes((Syntax.Primes)syntax),
        };

    private Node BindArithmetic(Syntax.Chain chain)
    {
        var result = Bind(chain.First);
        foreach (var (sign, operand) in chain.Rest)
        {
            result = sign switch
            {
                TokenKind.Plus => graph.Add(result, Bind(operand)),
                TokenKind.Minus => graph.Subtract(result, Bind(operand)),
                TokenKind.Times => graph.Multiply(result, Bind(operand)),
                _ => graph.Divide(result, Bind(operand)),
            };
        }

        return result;
    }

    private Node BindComparison(Syntax.Chain chain)
    {
        Node left = Bind(chain.First),
            all = graph.One;
        foreach (var (sign, operand) in chain.Rest)
        {
            var right = Bind(operand);
            var gap = sign is TokenKind.Less or TokenKind.LessOrEqual
                ? graph.Subtract(right, left)
                : graph.Subtract(left, right);
            all = graph.Multiply(
                all,
                graph.Call(sign is TokenKind.Less or TokenKind.Greater ? Function.Positive : Function.NotNegative, gap)
            );
            left = right;
        }

        return all;
    }

    private Node BindName(Syntax.Name syntax)
    {
        string name = Names.Canonical(syntax.Text);
        return indices.TryGetValue(name, out double index) ? graph.Constant(index)
            : name == declared.Variable ? graph.X
            : declared.UnknownIndex.TryGetValue(name, out int unknown) ? graph.Of(new Term(unknown, Operator.Identity))
            : declared.Formulas.ContainsKey(name) ? BindFormula(syntax, name)
            : BuiltIn.GetValueOrDefault(name) ?? UnknownName(syntax, name);
    }

    private Node BindFormula(Syntax.Name syntax, string name)
    {
        if (!formulas.TryGetValue(name, out var formula))
        {
            if (open.Contains(name))
            {
                return Fault(
                    syntax,
                    "value",
                    $"The definitions are circular: {Names.Shorten(string.Join(" → ", open.SkipWhile(other => other != name)))} → {name}. Write one of them out."
                );
            }

            if (open.Count >= declared.Limits.Nesting)
            {
                return NestedTooDeeply(syntax);
            }

            var (outerDepth, before) = (deepest, Troubles);
            deepest = 0;
            open.Add(name);
            var node = BindWithin(declared.Formulas[name]);
            open.RemoveAt(open.Count - 1);
            formulas[name] = formula = (node, deepest + 1, Troubles == before);
            deepest = outerDepth;
        }

        deepest = Math.Max(deepest, formula.Depth);
        return !formula.Sound ? Spoilt()
            : open.Count + formula.Depth > declared.Limits.Nesting ? NestedTooDeeply(syntax)
            : formula.Node;
    }

    private Node NestedTooDeeply(Syntax syntax) =>
        Fault(
            syntax,
            "limit",
            $"The nesting of definitions is deeper than the limit of {declared.Limits.Nesting}. Write some of them out."
        );

    private Node UnknownName(Syntax.Name syntax, string name)
    {
        string quoted = Names.Shorten(syntax.Text);
        return name.ToUpperInvariant() is "NAN" or "INF" or "INFINITY"
                ? Fault(syntax, "value", $"{quoted} is not a finite number. Give a finite one.")
            : DomainNames.Contains(name)
                ? Fault(
                    syntax,
                    "unknown-name",
                    $"'{quoted}' depends on the domain or on psi, so it cannot be used to define them. Write its value."
                )
            : IsFunction(name)
                ? Fault(
                    syntax,
                    "unknown-name",
                    $"'{quoted}' is a function, so it needs arguments in brackets. To use it as a constant, declare it in parameters."
                )
            : Fault(
                syntax,
                "unknown-name",
                $"The name '{quoted}' is not declared.{Names.Suggest(name, declared.All.Concat(BuiltIn.Keys))} Add it to parameters, definitions or unknowns, or set variable (now '{declared.Variable}')."
            );
    }

    private Node Fault(Syntax syntax, string code, Message message)
    {
        Faults.Add(source, syntax.Column, code, message);
        return Spoilt();
    }

    private Node Unsupported(Message message)
    {
        Faults.Unsupported(source.Path, message);
        return Spoilt();
    }

    private Node Spoilt()
    {
        spoilt++;
        return graph.Constant(double.NaN);
    }
}
