namespace PsiFde.Engine.Language;

/// <summary>A known point p(x) ≤ x at which a term is taken, such as x − 1 or x/2.</summary>
/// <param name="X">p.</param>
/// <param name="Pace">How fast τ at p rises with τ at x.</param>
internal sealed record MovingPoint(Node X, Node Pace);
