using PsiFde.Engine.Estimates;
using PsiFde.Engine.Geometry;
using PsiFde.Engine.Methods.Switching;

namespace PsiFde.Engine.Methods.Marching;

/// <summary>
/// Takes one step of a march: solves on an element, tests its error, and keeps it if it passes or cannot shrink, up to
/// the first crossing of a switch. The caller chooses the sizes.
/// </summary>
internal sealed class Stepper(
    ElementSolver solver,
    ElementJudge judge,
    Switchboard switchboard,
    Breakdown breakdown,
    Track track,
    SizeLimit sizeLimit,
    bool fitsPowers
)
{
    /// <summary>Tries an element that may have this <paramref name="limit"/> times the goal as its error.</summary>
    public Step Try(Element element, double limit) => Decide(solver.Solve(element, track.Scales), limit);

    /// <summary>The same for element <paramref name="index"/> of an earlier pass.</summary>
    public Step TryAgain(Pass earlier, int index, double limit) =>
        Decide(solver.SolveAgain(earlier, index, track.Scales), limit);

    private Step Decide(in ElementAttempt attempt, double limit)
    {
        var element = attempt.Solution.Element;
        bool canShrink = !sizeLimit.IsReachedBy(element);
        if (!attempt.HasValues)
        {
            return canShrink ? Step.Rejection(element, double.PositiveInfinity) : throw breakdown.Explain(attempt);
        }

        double ratio = judge.ErrorRatio(attempt, limit);
        if (canShrink && ratio > limit)
        {
            return Step.Rejection(element, attempt.IsSolved ? ratio / limit : double.PositiveInfinity);
        }

        if (fitsPowers && ratio > limit && element.IsFirst && attempt.IsSolved)
        {
            // The fit is the best that any element can do, so what it leaves is no failure.
            double shareLeft = PowerFit.CorrectMeans(attempt.Solution);
            solver.UpdateTerms();
            ratio *= shareLeft;
            limit = shareLeft < 1 ? Math.Max(limit, ratio) : limit;
        }

        if (canShrink && judge.HasBlindSpot(attempt))
        {
            return Step.Rejection(element, ElementJudge.BlindSpotRatio);
        }

        var search = switchboard.Search(element, limit);
        if (canShrink && search.ErrorRatio > 1)
        {
            return Step.Rejection(element, search.ErrorRatio);
        }

        if (search.Crossings.Count > 0)
        {
            return Cut(attempt, search.Crossings, ratio, limit);
        }

        Keep(attempt, ratio, limit);
        return new(Verdict.Kept, element, Math.Min(ratio / limit, 1));
    }

    private Step Cut(in ElementAttempt whole, List<Crossing> crossings, double ratio, double limit)
    {
        var element = whole.Solution.Element;
        var cut = switchboard.Locate(whole, crossings, limit, shortened => solver.Solve(shortened, track.Scales));
        if (cut.Before is { } before)
        {
            if (whole.IsSolved && !before.IsSolved)
            {
                return Step.Rejection(element, double.PositiveInfinity);
            }

            // The whole was judged against sizes that the part past the crossing may have inflated.
            ratio = judge.ErrorRatio(before, limit);
            if (ratio > limit && !sizeLimit.IsReachedBy(before.Solution.Element))
            {
                return Step.Rejection(before.Solution.Element, ratio / limit);
            }

            Keep(before, ratio, limit);
        }

        switchboard.Switch(cut);
        return new(Verdict.Cut, cut.Before?.Solution.Element ?? element, Math.Min(ratio / limit, 1), cut.Place.Offset);
    }

    private void Keep(in ElementAttempt attempt, double ratio, double limit)
    {
        breakdown.Check(attempt, ratio, limit);
        track.Append(attempt, ratio, isResolved: ratio <= limit && !judge.IsLostInNoise);
        switchboard.Keep();
        breakdown.Note(attempt.Solution);
    }
}
