namespace PsiFde.Engine.Language;

/// <summary>An unknown that the engine adds, so that an operator on an expression becomes one on an unknown.</summary>
/// <param name="Expression">What the operator acts on.</param>
/// <param name="Equation">What is 0 along the domain, and so defines the unknown.</param>
/// <param name="Source">The field that first called for it.</param>
/// <param name="Derivative">
/// Null if the unknown equals the expression. Otherwise it is a derivative of the expression, of this order and side.
/// </param>
internal sealed record HiddenUnknown(Node Expression, Node Equation, Source Source, Operator? Derivative = null)
{
    /// <summary>Whether the derivative's kernel is bounded, so that the expression may jump at the start.</summary>
    public bool HasBoundedKernel { get; init; }
}
