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
    public static void AddForEvaluation(CommonFields common, Node expression, Source source, KnownOperators known)
    {
        common.Warnings.AddRange(OfText(common));

        var warnings = new ImpulseWarnings(common, known);
        var relation = Relation.Of(common.Graph, expression, source);
        warnings.CheckValues(relation);
        warnings.CheckOperands(relation, Side.Left);
    }
}
