using PsiFde.Engine.Numerics;

namespace PsiFde.Engine.Language;

/// <summary>sum(k, first, last, term) and prod, which are written out term by term.</summary>
internal sealed partial class Binder
{
    /// <summary>About one token in three becomes a node that no other term shares.</summary>
    private const int TokensPerNode = 3;

    private const int BytesPerMegabyte = 1 << 20;

    /// <summary>An estimate of the nodes that all the sums so far are written out to.</summary>
    private double nodesInSums;

    /// <summary>
    /// Those in a repeated field that hold none of its indices, and so are the same in every instance.
    /// </summary>
    private readonly Dictionary<Syntax.Call, Node> sharedSeries = new(ReferenceEqualityComparer.Instance);

    private Node BindSeries(Syntax.Call call, Node empty, Func<Node, Node, Node> join)
    {
        if (sharedSeries.TryGetValue(call, out var shared))
        {
            return shared;
        }

        int failuresBefore = Failures;
        var series = WriteOut(call, empty, join);
        if (
            scope.Source.IsRepeated
            && Failures == failuresBefore
            && !scope.Indices.Keys.Any(index => Mentions(call, index))
        )
        {
            sharedSeries[call] = series;
        }

        return series;
    }

    private Node WriteOut(Syntax.Call call, Node empty, Func<Node, Node, Node> join)
    {
        string form = CalleeOf(call)!;
        if (call.Arguments[0] is not Syntax.Name index)
        {
            return Fault(
                call.Arguments[0],
                "syntax",
                $"The first argument of {form} is the name of its index. Write {form}(k, first, last, term)."
            );
        }

        if (
            ReadIndexRange(call.Arguments[1], call.Arguments[2], form == "sum" ? "a sum" : "a product") is not { } range
        )
        {
            return Placeholder();
        }

        return IsWithinLimits(call, range.Count)
            ? JoinTerms(Names.Canonical(index.Text), range, call.Arguments[3], empty, join)
            : Placeholder();
    }

    /// <summary>Whether so many more terms can be written out. If not, that is a fault.</summary>
    private bool IsWithinLimits(Syntax.Call call, double count)
    {
        double allTerms = scope.Repeats * count;
        if (allTerms > Limits.SumTerms)
        {
            Fault(
                call,
                "limit",
                $"This sum has {allTerms} terms, counting those around it, and the limit is {Limits.SumTerms} "
                    + $"(SumTerms). "
                    + $"Use fewer."
            );
            return false;
        }

        nodesInSums += count * call.Tokens / TokensPerNode;
        if (nodesInSums * Graph.BytesPerNode > graph.Budget.Bytes)
        {
            long megabytes = graph.Budget.Bytes / BytesPerMegabyte;
            Fault(
                call,
                "limit",
                $"Written out, the sums would take more than the limit of {megabytes} MB for one solve "
                    + $"(SolveMegabytes). "
                    + $"Use fewer or shorter terms."
            );
            return false;
        }

        return true;
    }

    /// <summary>The whole numbers from one bound to the other, or null after a fault.</summary>
    private IndexRange? ReadIndexRange(Syntax lower, Syntax upper, string what)
    {
        int failuresBefore = Failures;
        var from = Bind(lower);
        var to = Bind(upper);
        if (Failures > failuresBefore)
        {
            return null;
        }

        double first = Floating.SnapToWhole(from.Value);
        double last = Floating.SnapToWhole(to.Value);
        bool areConstant = from.IsConstant && to.IsConstant;
        bool areWhole = double.IsInteger(first) && double.IsInteger(last);
        if (!areConstant || !areWhole)
        {
            Fault(lower, "value", $"The bounds of {what} must be constant whole numbers.");
            return null;
        }

        return new IndexRange(first + 0.0, Count: Math.Max(0, last - first + 1));
    }

    /// <summary>Stops at the first term that is wrong, since the others are likely to repeat its faults.</summary>
    private Node JoinTerms(string index, IndexRange range, Syntax term, Node empty, Func<Node, Node, Node> join)
    {
        int failuresBefore = Failures;
        var outer = scope;
        scope = outer.InsideSum(range.Count);

        var series = empty;
        for (int k = 0; k < range.Count; k++)
        {
            scope.Indices[index] = range.First + k;
            series = join(series, Bind(term));
            if (Failures > failuresBefore)
            {
                break;
            }
        }

        scope = outer;
        return series;
    }
}
