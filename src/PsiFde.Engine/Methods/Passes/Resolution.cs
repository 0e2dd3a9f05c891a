namespace PsiFde.Engine.Methods.Passes;

/// <summary>How finely one pass resolves a problem.</summary>
/// <param name="Kind">Its part in the round.</param>
/// <param name="Points">The points on each element.</param>
/// <param name="Goal">The relative error that an element may make.</param>
/// <param name="Floor">Added to every term's size, for an absolute tolerance.</param>
internal sealed record Resolution(PassKind Kind, int Points, double Goal, double Floor);
