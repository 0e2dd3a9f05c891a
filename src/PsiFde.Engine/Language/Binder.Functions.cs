using PsiFde.Engine.Numerics;

namespace PsiFde.Engine.Language;

/// <summary>The functions of several arguments.</summary>
internal sealed partial class Binder
{
    private Node BindIf(BoundCall call) => graph.If(call.Arguments[0], call.Arguments[1], call.Arguments[2]);

    private Node BindMin(BoundCall call) => call.Arguments.Aggregate(Lesser);

    private Node BindMax(BoundCall call) => call.Arguments.Aggregate(Greater);

    private Node Lesser(Node p, Node q) => graph.If(graph.Less(p, q), p, q);

    private Node Greater(Node p, Node q) => graph.If(graph.Less(q, p), p, q);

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
