namespace PsiFde.Engine.Language;

/// <summary>An operator on an unknown: everywhere, or at the point x = <paramref name="At"/>.</summary>
internal sealed record Term(int Unknown, Operator Operator, double? At = null)
{
    /// <summary>The earlier point that it is taken at, if it is. Where that lies before a, the term is 0.</summary>
    public MovingPoint? Moved { get; init; }
}

/// <summary>
/// An operator on a known function, differentiated <paramref name="Derivatives"/> more times by the distance from its
/// end: everywhere, or at the point x = <paramref name="At"/>. The derivatives of a tempered operator are δ + λ.
/// </summary>
internal sealed record KnownTerm(Node Argument, Operator Operator, int Derivatives = 0, double? At = null);
