using PsiFde.Engine.Language;

namespace PsiFde.Engine.Problems;

/// <summary>An expression and the field that it came from. For an equation or condition it is left − right.</summary>
internal sealed record Relation(Node Node, Source Source);
