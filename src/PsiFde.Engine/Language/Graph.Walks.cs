using System.Runtime.InteropServices;

namespace PsiFde.Engine.Language;

/// <summary>Listing the parts of an expression, and rebuilding it from other leaves.</summary>
internal sealed partial class Graph
{
    /// <summary>A walk of no more nodes than this is too little work to read the clock for.</summary>
    private const int LongestUncheckedWalk = 1000;

    /// <summary>Sorting costs as much for each node as passing over so many others.</summary>
    private const int MostSkippedPerNode = 16;

    /// <summary>The number of the latest walk. Nodes are marked with it, so marks never need clearing.</summary>
    private int walks;

    /// <summary>
    /// All that the roots depend on, operands first. A node for which <paramref name="stop"/> holds is listed, but the
    /// walk does not go on to its operands.
    /// </summary>
    public List<Node> Below(ReadOnlySpan<Node> roots, Func<Node, bool>? stop = null)
    {
        walks++;
        int walk = walks;
        List<Node> found = [];
        foreach (var root in roots)
        {
            Visit(root, walk, found);
        }

        // The list is its own queue: it grows while it is read.
        for (int i = 0; i < found.Count; i++)
        {
            var node = found[i];
            if (stop is null || !stop(node))
            {
                Visit(node.A, walk, found);
                Visit(node.B, walk, found);
                Visit(node.C, walk, found);
            }
        }

        if (found.Count > LongestUncheckedWalk)
        {
            budget.Check();
        }

        SortById(found, walk);
        return found;
    }

    /// <summary>
    /// Builds a new expression from <paramref name="root"/> with each leaf replaced, here or in a
    /// <paramref name="target"/> graph.
    /// </summary>
    public Node Substitute(Node root, Func<Node, Node> leaf, Graph? target = null)
    {
        target ??= this;
        Dictionary<Node, Node> images = [];
        Node? ImageOf(Node? operand) => operand is null ? null : images[operand];

        foreach (var node in Below([root]))
        {
            if (node.IsLeaf)
            {
                images[node] = leaf(node);
            }
            else
            {
                images[node] = target.With(node, images[node.A!], ImageOf(node.B), ImageOf(node.C));
            }
        }

        return images[root];
    }

    /// <summary>
    /// Builds a new expression in which each of some parts is replaced. What holds none of them stays the same node.
    /// </summary>
    public Node Replace(Node root, IReadOnlyDictionary<Node, Node> replacements)
    {
        Dictionary<Node, Node> images = new(replacements);
        Node? ImageOf(Node? operand) => operand is null ? null : images.GetValueOrDefault(operand, operand);

        foreach (var node in Below([root], replacements.ContainsKey))
        {
            var a = ImageOf(node.A);
            var b = ImageOf(node.B);
            var c = ImageOf(node.C);
            bool changes = a != node.A || b != node.B || c != node.C;
            if (changes && !replacements.ContainsKey(node))
            {
                images[node] = node.Op == Op.Divide ? Divide(a!, b!) : With(node, a!, b, c);
            }
        }

        return ImageOf(root)!;
    }

    private static void Visit(Node? node, int walk, List<Node> found)
    {
        if (node is not null && node.Visited != walk)
        {
            node.Visited = walk;
            found.Add(node);
        }
    }

    /// <summary>A long walk that found much of the graph is put in order by going through all of it.</summary>
    private void SortById(List<Node> list, int walk)
    {
        if (list.Count > LongestUncheckedWalk && list.Count > nodes.Count / MostSkippedPerNode)
        {
            list.Clear();
            foreach (var node in inOrder)
            {
                if (node.Visited == walk)
                {
                    list.Add(node);
                }
            }

            return;
        }

        int[] ids = [.. list.Select(node => node.Id)];
        ids.AsSpan().Sort(CollectionsMarshal.AsSpan(list));
    }
}
