using PsiFde.Engine.Language;
using PsiFde.Engine.Methods.Newton;

namespace PsiFde.Engine.Methods.Switching;

/// <summary>Relations at one point, for given values of their terms.</summary>
internal static class PointValues
{
    /// <summary>Leaves the values and slopes in <paramref name="relations"/>, at the index 0.</summary>
    public static void Evaluate(
        Residuals relations,
        Position position,
        Func<Term, double> valueOf,
        double[] modes,
        KnownTermValues knownTerms
    )
    {
        relations.Load([position], knownTerms);
        relations.Hold(modes);
        for (int t = 0; t < relations.Terms.Length; t++)
        {
            relations.Input(t)[0] = valueOf(relations.Terms[t]);
        }

        relations.Run();
    }
}
