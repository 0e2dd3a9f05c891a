using PsiFde.Engine.KnownFunctions;
using PsiFde.Engine.Language;

namespace PsiFde.Engine.Problems;

/// <summary>The warnings for a request that may mean something other than it says.</summary>
internal static class RequestWarnings
{
    /// <summary>Those that the text alone shows, once every field has been read.</summary>
    public static IEnumerable<Warning> OfText(CommonFields common) =>
        common.Binder.Suspicions.Concat(UnusedParameters.Of(common.Declared));

    /// <summary>Adds all the warnings of an expression that is only evaluated.</summary>
    public static void AddForEvaluation(CommonFields common, Node expression, Source source)
    {
        common.Warnings.AddRange(OfText(common));

        // The values need only the landmarks under operators. Those of the rest are sought only for its impulses.
        var graph = common.Graph;
        var parts = graph.Below([expression]).FindAll(node => node.IsImpulse || node.Op == Op.Known);
        if (parts.Count == 0)
        {
            return;
        }

        var landmarks = new Landmarks(graph, common.Map, [.. parts], common.Breakpoints);
        var warnings = new ImpulseWarnings(common, landmarks.Known);
        var relation = Relation.Of(graph, expression, source);
        warnings.CheckValues(relation);
        warnings.CheckOperands(relation, Side.Left);
    }
}
