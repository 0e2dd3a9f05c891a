using PsiFde.Engine.Estimates;
using PsiFde.Engine.Language;
using PsiFde.Engine.Methods.Newton;

namespace PsiFde.Engine.Methods.Marching;

/// <summary>What came of solving the equations on one element.</summary>
/// <param name="Outcome">How Newton's method ended.</param>
/// <param name="Solution">The solution, or after a failure the prediction. It lasts until the next attempt.</param>
/// <param name="HasValues">Whether there is either.</param>
/// <param name="NotFinite">After a failure, the equation that was not finite, if one was.</param>
internal readonly record struct ElementAttempt(
    NewtonOutcome Outcome,
    ElementSolution Solution,
    bool HasValues,
    Source? NotFinite = null
)
{
    public bool IsSolved => Outcome == NewtonOutcome.Converged;
}
