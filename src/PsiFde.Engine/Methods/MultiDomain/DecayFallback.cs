using PsiFde.Engine.Estimates;

namespace PsiFde.Engine.Methods.MultiDomain;

/// <summary>
/// A solution that decays and grows again needs its small values to ten digits of their own. That costs many elements
/// where it only decays, so it is tried second: when a first round with errors relative to the largest values has
/// fallen short.
/// </summary>
internal static class DecayFallback
{
    /// <summary>
    /// The results of the <paramref name="preferred"/> rounds, or of the others if those start better.
    /// </summary>
    public static IEnumerable<EstimatedApproximation> Rounds(
        IEnumerable<EstimatedApproximation> preferred,
        Func<IEnumerable<EstimatedApproximation>> others
    )
    {
        using var first = preferred.GetEnumerator();
        var failure = Start(first);
        if (failure is null)
        {
            yield return first.Current;
            if (first.Current.Converged)
            {
                yield break;
            }
        }

        using var second = others().GetEnumerator();
        var secondFailure = Start(second);
        if (failure is not null && secondFailure is not null)
        {
            throw failure;
        }

        bool secondIsBetter =
            failure is not null || (secondFailure is null && second.Current.Excess < first.Current.Excess);
        var chosen = secondIsBetter ? second : first;
        do
        {
            yield return chosen.Current;
        } while (chosen.MoveNext());
    }

    /// <summary>
    /// Makes the first round, and returns its failure if it broke down on the way. A blow-up is known to be real.
    /// </summary>
    private static NoAnswerException? Start(IEnumerator<EstimatedApproximation> rounds)
    {
        try
        {
            rounds.MoveNext();
            return null;
        }
        catch (NoAnswerException failure) when (failure.At is not null && failure.Code != NoAnswerException.BlowUp)
        {
            return failure;
        }
    }
}
