using PsiFde.Engine.Jacobi;

namespace PsiFde.Engine.Language;

/// <summary>integrate(term, m, from, to), which is written out as the weighted sum of a quadrature rule.</summary>
internal sealed partial class Binder
{
    /// <summary>The functions that jump or have a kink where their arguments pass a level.</summary>
    private static readonly HashSet<string> Switches =
    [
        "abs",
        "fabs",
        "sign",
        "heaviside",
        "step",
        "dirac",
        "floor",
        "ceil",
        "mod",
        "min",
        "max",
        "minimum",
        "maximum",
    ];

    private Node BindIntegrate(Syntax.Call call)
    {
        if (ReadIntegrationVariable(call.Arguments[1]) is not { } name)
        {
            return Placeholder();
        }

        int failuresBefore = Failures;
        var from = Bind(call.Arguments[2]);
        var to = Bind(call.Arguments[3]);
        if (Failures > failuresBefore)
        {
            return Placeholder();
        }

        if (!from.IsConstant || !to.IsConstant || !double.IsFinite(to.Value - from.Value))
        {
            return Fault(
                call.Arguments[2],
                "value",
                $"The ends of integrate must be finite constants. "
                    + $"For an integral up to {declared.Variable}, write integral(term, 1)."
            );
        }

        var outer = scope;
        scope = outer.InsideSum(1);
        var integral = Integrate(call, name, Math.Min(from.Value, to.Value), Math.Max(from.Value, to.Value));
        scope = outer;
        return from.Value <= to.Value ? integral : graph.Negate(integral);
    }

    private string? ReadIntegrationVariable(Syntax syntax)
    {
        string? name = syntax is Syntax.Name written ? Names.Canonical(written.Text) : null;
        if (name is not null && name != declared.Variable && !declared.UnknownIndex.ContainsKey(name))
        {
            return name;
        }

        Fault(
            syntax,
            "syntax",
            $"The second argument of integrate is a new name to integrate over, as in "
                + $"integrate(caputo(u, m), m, 0, 1). "
                + $"For an integral over {declared.Variable}, write integral(u, 1)(b)."
        );
        return null;
    }

    private Node Integrate(Syntax.Call call, string name, double from, double to)
    {
        int failuresBefore = Failures;
        var term = call.Arguments[0];
        var factors = new Factors(name);
        FindFactors(term, factors, isOrder: false);
        if (Failures > failuresBefore)
        {
            return Placeholder();
        }

        graph.Budget.Rules.IsUsed = true;
        var rule = from == to ? [] : RangeRule.Of(from, to, factors.Found, graph.Budget.Rules, factors.HoldOrders);
        if (Failures > failuresBefore || !IsWithinLimits(call, rule.Count))
        {
            return Placeholder();
        }

        scope = scope.InsideSum(rule.Count);
        var sum = graph.Zero;
        foreach (var (node, weight) in rule.TakeWhile(_ => Failures == failuresBefore))
        {
            scope.Indices[name] = node;
            sum = graph.Add(sum, graph.Multiply(Bind(term), weight));
        }

        return sum;
    }

    /// <summary>
    /// Collects the largest parts of a term that depend on the variable of integration and nothing else.
    /// </summary>
    private void FindFactors(Syntax part, Factors factors, bool isOrder)
    {
        int failuresBefore = Failures;
        part = TakenBranch(part, factors);
        if (!Mentions(part, factors.Name) || Faults.IsFull)
        {
            return;
        }

        Node At(double value)
        {
            scope.Indices[factors.Name] = value;
            return Failures > failuresBefore ? graph.Zero : Bind(part);
        }

        if (IsScalar(part, factors))
        {
            // An operator changes its null space, and the conditions that it calls for, at each whole order.
            factors.HoldOrders |= isOrder;
            factors.Found.Add(value => At(value).Value);
            if (isOrder)
            {
                factors.Found.Add(value => Math.Ceiling(At(value).Value));
            }

            return;
        }

        if (part is Syntax.Chain { IsComparison: true } || (CalleeOf(part) is { } callee && Switches.Contains(callee)))
        {
            Unsupported(
                $"In integrate, a switch such as abs, max or a comparison may depend on {factors.Name} or on the "
                    + $"variable and the unknowns, and one that depends on both is unsupported. "
                    + $"Do that integral by hand."
            );
            return;
        }

        bool isOperator = CalleeOf(part) is { } called && FormCalled(called) is { IsOperator: true };
        if (NameBoundBy(part) is { } innerName)
        {
            factors.InnerNames.Add(innerName);
        }

        foreach (var (index, inner) in PartsOf(part).Index().TakeWhile(_ => Failures == failuresBefore))
        {
            // The callee and the operand come before the order.
            FindFactors(inner, factors, isOrder: isOperator && index == 2);
        }
    }

    /// <summary>
    /// Whether it is made of constants and plain functions, whatever value the variable of integration has.
    /// </summary>
    private bool IsScalar(Syntax part, Factors factors) =>
        TakenBranch(part, factors) switch
        {
            var taken when !ReferenceEquals(taken, part) => IsScalar(taken, factors),
            Syntax.Primes => false,
            Syntax.Member => !factors.AreIn(part) && Bind(part).IsConstant,
            Syntax.Name name => Names.Canonical(name.Text) == factors.Name
                || (!factors.InnerNames.Contains(Names.Canonical(name.Text)) && Bind(name).IsConstant),
            Syntax.Call call => NameBoundBy(call) is null
                && CalleeOf(call) is { } callee
                && FormCalled(callee) is { IsOperator: false }
                && call.Arguments.TrueForAll(argument => IsScalar(argument, factors)),
            _ => PartsOf(part).All(inner => IsScalar(inner, factors)),
        };

    /// <summary>
    /// The branch of an if whose condition is constant all through the integral, or else the part itself.
    /// </summary>
    private Syntax TakenBranch(Syntax part, Factors factors)
    {
        if (
            part
                is not Syntax.Call
                {
                    Callee: Syntax.Name { Text: "if" },
                    Arguments: [var test, var then, var otherwise]
                }
            || factors.AreIn(test)
        )
        {
            return part;
        }

        var condition = Bind(test);
        return Decides(condition) ? TakenBranch(condition.Is(0) ? otherwise : then, factors) : part;
    }

    /// <summary>The index of a sum, or the variable of an integrate.</summary>
    private static string? NameBoundBy(Syntax part) =>
        (CalleeOf(part), part) switch
        {
            ("sum" or "prod", Syntax.Call { Arguments: [Syntax.Name index, ..] }) => Names.Canonical(index.Text),
            ("integrate", Syntax.Call { Arguments: [_, Syntax.Name name, ..] }) => Names.Canonical(name.Text),
            _ => null,
        };

    private static bool Mentions(Syntax part, string name) =>
        part is Syntax.Name written
            ? Names.Canonical(written.Text) == name
            : PartsOf(part).Any(inner => Mentions(inner, name));

    private static string? CalleeOf(Syntax part) =>
        part is Syntax.Call { Callee: Syntax.Name callee } ? Names.Canonical(callee.Text) : null;

    private static List<Syntax> PartsOf(Syntax part) =>
        part switch
        {
            Syntax.Negation negation => [negation.Operand],
            Syntax.Power power => [power.Base, power.Exponent],
            Syntax.Chain chain => [chain.First, .. chain.Rest.Select(link => link.Operand)],
            Syntax.Call call => [call.Callee, .. call.Arguments],
            Syntax.Primes primes => [primes.Operand],
            Syntax.Member member => member.Indices,
            _ => [],
        };

    /// <summary>The scalar factors of a term, as functions of the variable of integration.</summary>
    private sealed record Factors(string Name)
    {
        /// <summary>The names that sums and integrals inside the term bind, and that have no value yet.</summary>
        public HashSet<string> InnerNames { get; } = [];

        public List<Func<double, double>> Found { get; } = [];

        public bool HoldOrders { get; set; }

        /// <summary>Whether a part holds a name that has no value yet.</summary>
        public bool AreIn(Syntax part) => InnerNames.Append(Name).Any(name => Mentions(part, name));
    }
}
