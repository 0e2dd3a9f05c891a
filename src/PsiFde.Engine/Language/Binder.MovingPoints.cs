using PsiFde.Engine.Numerics;

namespace PsiFde.Engine.Language;

/// <summary>
/// Values at a moving point, such as u(t − 1) and f(t/2). Each leaf is taken there. An unknown becomes
/// if(p &lt; a, its history at p, a term at p), so the history is data like any other.
/// </summary>
internal sealed partial class Binder
{
    /// <summary>A point may pass x, a or a table's end by this share of the domain's ends, which is rounding.</summary>
    private const double RoundingOfPoint = 4 * Floating.Epsilon;

    /// <summary>So that a column at one point is one node, however often it is written.</summary>
    private readonly Dictionary<(Interpolant Table, Node Point), Interpolant> movedTables = [];

    /// <summary>The values before a, by the index of the unknown.</summary>
    public Dictionary<int, Node> Histories { get; } = [];

    /// <summary>ψ in terms of x, or null if it is x itself.</summary>
    public Node? PsiFormula { get; set; }

    private double Start => graph.Domain!.Value.A;

    private double PointRounding => RoundingOfPoint * Math.Max(Math.Abs(Start), Math.Abs(graph.Domain!.Value.B));

    /// <summary>δᵏ of a history.</summary>
    public Node HistoryDerivative(int unknown, int order) =>
        Enumerable.Range(0, order).Aggregate(Histories[unknown], (node, _) => graph.ByPsi(node));

    /// <summary>An expression at a fixed point.</summary>
    public Node ValueAt(Node function, double x) => graph.Substitute(function, leaf => UntemperedAtStart(leaf, x));

    private Node BindValueAtMovingPoint(Syntax.Call call, Node function, Node point)
    {
        if (!Setting.AllowsOperators)
        {
            return NoOperatorsHere(call);
        }

        if (point.HasUnknown || point.HasImpulse || HoldsOperator(point))
        {
            return Unsupported(
                $"A value at a point that depends on an unknown or on an operator is unsupported. "
                    + $"Make the point or delay a plain function of {declared.Variable}. For a product, write *."
            );
        }

        var (least, greatest) = RangeOf(graph.Subtract(point, graph.Constant(Start)));
        if (!double.IsFinite(greatest - least))
        {
            return Fault(call.Arguments[0], "value", $"This point is not a finite number on all of the domain.");
        }

        if (function.HasUnknown && function.Varies && GreatestLead(point) > PointRounding)
        {
            return Unsupported(
                $"A value at a point that lies ahead of {declared.Variable} is unsupported. "
                    + $"Write a delay, as in u({declared.Variable} - 1). For a product, write *."
            );
        }

        return Moved(function, new(call, point, Start + least, Start + greatest));
    }

    private (double Least, double Greatest) RangeOf(Node known)
    {
        if (known.IsConstant || Graph.AsLine(known) is null)
        {
            return known.IsConstant ? (known.Value, known.Value) : Setting.Range(known);
        }

        double atA = ValueAt(known, Start).Value;
        double atB = ValueAt(known, graph.Domain!.Value.B).Value;
        return (Math.Min(atA, atB), Math.Max(atA, atB));
    }

    /// <summary>The most that a point lies ahead of x. For a line that is at an end.</summary>
    private double GreatestLead(Node point)
    {
        var lead = graph.Subtract(point, graph.X);
        return Graph.AsLine(point) is { Leaf.Op: Op.X }
            ? Math.Max(ValueAt(lead, Start).Value, ValueAt(lead, graph.Domain!.Value.B).Value)
            : RangeOf(lead).Greatest;
    }

    private Node Moved(Node function, Move move) => graph.Substitute(function, leaf => MovedLeaf(leaf, move));

    private Node MovedLeaf(Node leaf, Move move) =>
        leaf switch
        {
            { Varies: false } => leaf,
            { Op: Op.X } => graph.Subtract(move.Point, graph.Constant(leaf.Value)),
            { Op: Op.Tau } => graph.Subtract(TauAt(move.Point), graph.Constant(leaf.Value)),
            { Op: Op.Table } => MovedColumn(leaf, move),
            { Payload: Term { Operator.Varying: null } term } => MovedTerm(term, move),
            _ => Unsupported(
                $"An operator on a known function, or of variable order, at a moving point is unsupported. "
                    + $"Give it an unknown of its own, with a history."
            ),
        };

    private Node TauAt(Node point)
    {
        if (PsiFormula is null)
        {
            return graph.Subtract(point, graph.Constant(Start));
        }

        Node AtPoint(Node leaf) => leaf.Op == Op.X ? graph.Subtract(point, graph.Constant(leaf.Value)) : leaf;
        return graph.Subtract(graph.Substitute(PsiFormula, AtPoint), BuiltIn["psi_a"]);
    }

    private Node MovedTerm(Term term, Move move)
    {
        if (term.Moved is { } inner)
        {
            var point = Moved(inner.X, move);
            var (least, greatest) = RangeOf(point);
            return MovedTerm(term with { Moved = null }, new(move.Call, point, least, greatest));
        }

        var value = graph.Of(term with { Moved = new(move.Point, graph.ByPsi(TauAt(move.Point))) });
        if (move.Least >= Start - PointRounding)
        {
            return value;
        }

        if (term.Operator.Side != Side.None || term.Unknown >= declared.Unknowns.Count)
        {
            return Unsupported(
                $"An operator remembers from a, so its value at a point before a is unsupported. "
                    + $"Put the delay inside it, as in integral(u({declared.Variable} - 1), 1)."
            );
        }

        if (!Histories.ContainsKey(term.Unknown))
        {
            return MissingHistory(term.Unknown, move);
        }

        var history = Moved(HistoryDerivative(term.Unknown, term.Operator.Conditions), move with { Greatest = Start });
        return graph.If(graph.Less(move.Point, graph.Constant(Start)), history, value);
    }

    private Node MissingHistory(int unknown, Move move)
    {
        string name = Names.Shorten(declared.Unknowns[unknown].Trim());
        Faults.Add(
            "history",
            "missing",
            $"{scope.Source} reads {name} back to {declared.Variable} = {move.Least:G7}, before the domain. "
                + $"Give its values there in history, as in {{\"{name}\": 1}}."
        );

        // One fault is enough for each unknown.
        return Histories[unknown] = Placeholder();
    }

    /// <summary>At a point that moves steadily, a column is another column, with its rows moved.</summary>
    private Node MovedColumn(Node leaf, Move move)
    {
        var table = leaf.Table;
        if (graph.ByX(move.Point) is not { IsConstant: true, Value: > 0 and var speed })
        {
            return Unsupported(
                $"A column at a point that does not move forward at a constant speed is unsupported. "
                    + $"Use a constant or proportional delay, or a formula in place of the column."
            );
        }

        if (move.Least < table.Knots[0] - PointRounding || move.Greatest > table.Knots[^1] + PointRounding)
        {
            return Fault(
                move.Call,
                "value",
                $"This reads a column from {move.Least:G7} to {move.Greatest:G7}, and its rows run from "
                    + $"{table.Knots[0]:G7} to {table.Knots[^1]:G7}. Add rows to data, or shorten the domain."
            );
        }

        if (!movedTables.TryGetValue((table, move.Point), out var moved))
        {
            graph.Budget.Require((movedTables.Count + 1.0) * table.Doubles, "The columns at moving points");
            moved = table.Along(speed, ValueAt(move.Point, 0).Value);
            movedTables[(table, move.Point)] = moved;
        }

        return graph.Multiply(graph.Of(moved, (int)leaf.Value), Math.Pow(speed, -leaf.Value));
    }

    /// <summary>A point as it was written and bound, with the least and greatest value at which it is read.</summary>
    private sealed record Move(Syntax.Call Call, Node Point, double Least, double Greatest);
}
