using PsiFde.Engine.Language;

namespace PsiFde.Engine.Problems;

/// <summary>An expression and the field that it came from. For an equation or condition it is left − right.</summary>
internal sealed record Relation(Node Node, Source Source)
{
    /// <summary>The expression with its impulses. <see cref="Node"/> is its pointwise part.</summary>
    public Node Written { get; private init; } = Node;

    public static Relation Of(Graph graph, Node written, Source source) =>
        new(graph.Pointwise(written), source) { Written = written };
}
