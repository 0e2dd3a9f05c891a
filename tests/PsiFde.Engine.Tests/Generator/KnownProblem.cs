namespace PsiFde.Engine.Tests.Generator;

/// <summary>A request and its right answer.</summary>
/// <param name="Spec">The request.</param>
/// <param name="IsWellConditioned">Whether double precision can meet the tolerance, so that it must converge.</param>
/// <param name="Truth">
/// Each unknown at the output points, up to a stop. It leaves out the unknowns whose exact formula is in the request.
/// In space it has the places of each time in turn.
/// </param>
/// <param name="Events">The points at which events fire, in order.</param>
internal sealed record KnownProblem(
    RequestSpec Spec,
    bool IsWellConditioned,
    Dictionary<string, Inexact[]> Truth,
    Inexact[] Events
);
