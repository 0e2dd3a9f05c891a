using PsiFde.Engine.Numerics;

namespace PsiFde.Engine.Language;

/// <summary>The functions that are more than a line in <see cref="Function"/>.</summary>
internal sealed partial class Binder
{
    /// <summary>With a constant condition, the other branch need not have a meaning.</summary>
    private Node BindIf(Syntax.Call call)
    {
        int failuresBefore = Failures;
        var condition = Bind(call.Arguments[0]);
        if (Decides(condition))
        {
            var (taken, other) = condition.Is(0) ? (2, 1) : (1, 2);
            KeepColumnsOf(call.Arguments[other]);
            return Bind(call.Arguments[taken]);
        }

        var then = Bind(call.Arguments[1]);
        var otherwise = Bind(call.Arguments[2]);
        return Failures > failuresBefore ? Placeholder() : graph.If(condition, then, otherwise);
    }

    private static bool Decides(Node condition) => condition.IsConstant && !double.IsNaN(condition.Value);

    /// <summary>
    /// A column is in use wherever it is named, so a flag does not move the default domain and points.
    /// </summary>
    private void KeepColumnsOf(Syntax branch)
    {
        if (declared.Columns is null || !Setting.AllowsOperators)
        {
            return;
        }

        if (
            branch is Syntax.Name written
            && Names.Canonical(written.Text) is var name
            && IsColumn(name)
            && !declared.Contains(name)
            && !scope.Indices.ContainsKey(name)
        )
        {
            UseColumn(written, name);
        }

        bool callsForm = CalleeOf(branch) is { } callee && FormCalled(callee) is not null;
        foreach (var part in PartsOf(branch).Skip(callsForm ? 1 : 0))
        {
            KeepColumnsOf(part);
        }
    }

    private Node BindMin(BoundCall call) => call.Arguments.Aggregate(Lesser);

    private Node BindMax(BoundCall call) => call.Arguments.Aggregate(Greater);

    private Node Lesser(Node p, Node q) => graph.If(graph.Less(p, q), p, q);

    private Node Greater(Node p, Node q) => graph.If(graph.Less(q, p), p, q);

    private Node BindHeaviside(BoundCall call) => graph.Call(Function.Heaviside, call.Arguments[0]);

    private Node Floor(Node z) => graph.Call(Function.Floor, z);

    private Node Ceiling(Node z) => graph.Negate(Floor(graph.Negate(z)));

    /// <summary>z − p ⌊z/p⌋, which has the sign of p. For two constants it is exact, as in Python.</summary>
    private Node Modulo(Node z, Node p)
    {
        if (!z.IsConstant || !p.IsConstant)
        {
            return graph.Subtract(z, graph.Multiply(p, Floor(graph.Divide(z, p))));
        }

        double remainder = z.Value % p.Value;
        bool hasOtherSign = remainder != 0 && (remainder < 0) != (p.Value < 0);
        return graph.Constant(hasOtherSign ? remainder + p.Value : remainder);
    }

    /// <summary>The impulse is in the variable, and δ(x − c) = ψ′ δ(τ − τ(c)).</summary>
    private Node BindDirac(BoundCall call)
    {
        var z = call.Arguments[0];
        if (z.HasUnknown)
        {
            return Unsupported(
                $"dirac of an expression in the unknowns is unsupported. "
                    + $"To make an unknown jump where it reaches a level, use events."
            );
        }

        if (z.Is(0))
        {
            return Fault(
                call.Written.Arguments[0],
                "value",
                $"The argument of dirac is 0 everywhere. It must cross 0, as in dirac({declared.Variable} - 1)."
            );
        }

        return graph.Chain(graph.PsiSlope ?? graph.One, graph.Call(Function.Dirac, z));
    }

    /// <summary>E_{α,β}(z), with β = 1 if it is left out. Only a constant parameter can be checked here.</summary>
    private Node BindMittagLeffler(BoundCall call)
    {
        var alpha = call.Arguments[0];
        var beta = call.Arguments.Count == 3 ? call.Arguments[1] : graph.One;
        var z = call.Arguments[^1];

        double smallest = MittagLeffler.SmallestAlpha;
        double largest = MittagLeffler.LargestParameter;
        bool alphaAllowed = !alpha.IsConstant || (alpha.Value >= smallest && alpha.Value <= largest);
        bool betaAllowed = !beta.IsConstant || Math.Abs(beta.Value) <= largest;
        if (!alphaAllowed || !betaAllowed)
        {
            return Fault(
                call.Written.Arguments[0],
                "value",
                $"In ml, alpha must lie between {smallest} and {largest}, and beta within ±{largest}."
            );
        }

        return graph.MittagLeffler(alpha, beta, z);
    }

    /// <summary>Pₙ^(α,β)(s).</summary>
    private Node BindJacobi(BoundCall call)
    {
        if (ReadWholeNumber(call, 0, "The degree", Limits.Degree) is not { } degree)
        {
            return Placeholder();
        }

        return graph.Jacobi(degree, alpha: call.Arguments[1], beta: call.Arguments[2], s: call.Arguments[3]);
    }
}
