using System.Numerics.Tensors;
using PsiFde.Engine.Geometry;
using PsiFde.Engine.Kernels;
using PsiFde.Engine.Language;
using PsiFde.Engine.Methods.Newton;
using PsiFde.Engine.Numerics;
using PsiFde.Engine.Solutions;

namespace PsiFde.Engine.Methods.WholeMesh;

/// <summary>
/// An unknown of whole order m, whose past is all in its derivatives yⱼ at the start of an element. At a distance d
/// into it, u⁽ʳ⁾ = Σ yⱼ d^(j−r)/(j − r)! + I^(m−r) φ over r ≤ j &lt; m, where a negative j is an integral.
/// An element's coefficients are its states and then φ's. The states are the derivatives, the integrals, and a copy of
/// each value at a point that other elements need.
/// </summary>
internal sealed class CarriedUnknown
{
    private readonly Frame frame;
    private readonly Element[] mesh;
    private readonly ElementGrid grid;
    private readonly int integrals;
    private readonly Term[] copied;
    private readonly ILookup<int, Jump> jumpsBySegment;
    private readonly Dictionary<int, IElementIntegrals> onSeries = [];

    /// <param name="frame">The frame.</param>
    /// <param name="mesh">The elements.</param>
    /// <param name="grid">The points of each.</param>
    /// <param name="orders">The order of the unknown, and the most times that a term integrates it.</param>
    /// <param name="copied">Its terms at points that every element holds a copy of.</param>
    /// <param name="jumps">Its jumps.</param>
    public CarriedUnknown(
        Frame frame,
        Element[] mesh,
        ElementGrid grid,
        (int Highest, int Integrals) orders,
        Term[] copied,
        IEnumerable<Jump> jumps
    )
    {
        this.frame = frame;
        this.mesh = mesh;
        this.grid = grid;
        this.copied = copied;
        (Order, integrals) = orders;
        jumpsBySegment = jumps.ToLookup(jump => jump.Segment);
    }

    public int Order { get; }

    public int States => Order + integrals + copied.Length;

    /// <summary>The coefficients on each element.</summary>
    public int Stride => States + grid.Count;

    /// <summary>Whether the states give this operator.</summary>
    public bool Holds(Operator op) =>
        double.IsInteger(op.Order)
        && op.Order >= -integrals
        && op.Order <= Order
        && op is { Varying: null, IsPowerLaw: true };

    /// <summary>The size of each coefficient of one element, in a function of size 1.</summary>
    public double[] Scales()
    {
        var derivatives = Enumerable.Range(0, Order).Concat(Enumerable.Range(1, integrals).Select(n => -n));
        var copies = copied.Select(term => (int)term.Operator.Order);
        var orders = derivatives.Concat(copies).Concat(Enumerable.Repeat(Order, grid.Count));
        return [.. orders.Select(order => Math.Pow(frame.Length, -order))];
    }

    /// <summary>An operator on the function with these coefficients.</summary>
    public double Apply(Operator op, Place place, ReadOnlySpan<double> coefficients)
    {
        Span<double> row = stackalloc double[Stride];
        var (element, offset) = RowAt(op, place, row);
        return offset + Vectors.Dot(row, coefficients.Slice(element * Stride, Stride));
    }

    /// <summary>A term at the grid's points on each element in turn.</summary>
    public TermBlock OnGrid(Term term, int column, Budget budget)
    {
        int order = (int)term.Operator.Order;
        double sign = term.Operator.SignFrom(frame.Origin);
        var matrix = new Matrix(mesh.Length * grid.Width, Stride, budget);
        var block = new TermBlock(term, matrix, column, sign) { Pieces = (grid.Width, Stride) };
        var ownOfSize = KernelOnSeries(order).OnElement(grid.Grid, grid.Count);
        for (int e = 0; e < mesh.Length; e++)
        {
            budget.CheckEvery(e);
            var own = ownOfSize(mesh[e].Size);
            for (int i = 0; i < grid.Width; i++)
            {
                int point = e * grid.Width + i;
                double distance = mesh[e].Size * grid.Fractions[i];
                OnStates(order, distance, matrix.Row(point));
                Vectors.AddScaled(own.Scale, own.Matrix.Row(i), matrix.Row(point)[States..]);
                block.Offset[point] = sign * OfJumps(order, e, distance);
            }
        }

        return block;
    }

    /// <summary>A term at its point, read from the element that holds the point.</summary>
    public TermBlock AtPoint(Term term, int column)
    {
        var matrix = new Matrix(1, Stride);
        var (element, offset) = RowAt(term.Operator, frame.Places([term.At!.Value])[0], matrix.Data);
        var block = new TermBlock(term, matrix, column + element * Stride);
        block.Offset[0] = offset;
        return block;
    }

    /// <summary>A term at a point, read from its copy at so many points of the mesh, from the first on.</summary>
    public TermBlock FromCopies(Term term, int column, int points)
    {
        var ones = new Matrix(points, 1);
        Array.Fill(ones.Data, 1);
        return new(term, ones, column + SlotOfCopy(term)) { Pieces = (grid.Width, Stride) };
    }

    /// <summary>The rows that fix the states: all are continuous, integrals start at 0, and copies are true.</summary>
    public IEnumerable<TermBlock> Constraints(Term identity, int column, Budget budget)
    {
        yield return Continuity(identity, column, budget);
        for (int order = -integrals; order < 0; order++)
        {
            yield return new(identity, new(1, 1) { [0, 0] = 1 }, column + SlotOf(order));
        }

        foreach (var term in copied)
        {
            var lessCopy = AtPoint(term, column);
            lessCopy.Matrix[0, SlotOfCopy(term)] = -1;
            yield return lessCopy;
        }
    }

    /// <summary>Each state at the end of an element, less the same at the start of the next.</summary>
    private TermBlock Continuity(Term identity, int column, Budget budget)
    {
        var matrix = new Matrix((mesh.Length - 1) * States, Stride + States, budget);
        var block = new TermBlock(identity, matrix, column) { Pieces = (States, Stride) };
        for (int order = -integrals; order < Order; order++)
        {
            var ownOfSize = KernelOnSeries(order).OnElement(grid.Grid, grid.Count);
            for (int e = 0; e + 1 < mesh.Length; e++)
            {
                int row = e * States + SlotOf(order);
                var own = ownOfSize(mesh[e].Size);
                OnStates(order, mesh[e].Size, matrix.Row(row));

                // Pₖ is orthogonal to the lower powers, so only the first few reach the end, and the rest are exactly
                // 0.
                var reaching = own.Matrix.Row(grid.Width - 1)[..Math.Min(Order - order, grid.Count)];
                Vectors.AddScaled(own.Scale, reaching, matrix.Row(row)[States..]);
                block.Offset[row] = OfJumps(order, e, mesh[e].Size);
            }
        }

        for (int row = 0; row < matrix.Rows; row++)
        {
            int slot = row % States;
            matrix[row, slot] = 1;
            matrix[row, Stride + slot] = -1;
        }

        return block;
    }

    /// <summary>Writes an operator's row on the element that holds a place. The jumps there add the offset.</summary>
    private (int Element, double Offset) RowAt(Operator op, Place place, Span<double> row)
    {
        int order = (int)op.Order;
        int element = Element.Find(mesh, place);
        double distance = place.Offset - mesh[element].Start;
        if (!onSeries.TryGetValue(order, out var series))
        {
            series = onSeries[order] = KernelOnSeries(order).OnLegendre(grid.Count);
        }

        row.Clear();
        OnStates(order, distance, row);
        series.Inside(mesh[element].Size, distance, row[States..]);
        double sign = op.SignFrom(frame.Origin);
        TensorPrimitives.Multiply(row, sign, row);
        return (element, sign * OfJumps(order, element, distance));
    }

    private void OnStates(int order, double distance, Span<double> row)
    {
        double taylor = 1;
        for (int j = order; j < Order; j++)
        {
            row[SlotOf(j)] = taylor;
            taylor *= distance / (j - order + 1);
        }
    }

    /// <summary>
    /// A jump counts just past the start of its element. After that element it is part of the states.
    /// </summary>
    private double OfJumps(int order, int element, double distance)
    {
        if (jumpsBySegment.Count == 0 || !mesh[element].IsFirst || distance == 0)
        {
            return 0;
        }

        return SumOf(jumpsBySegment[mesh[element].Segment], KernelOf(order), distance);
    }

    private static double SumOf(IEnumerable<Jump> jumps, Kernel kernel, double distance) =>
        jumps.Sum(jump => kernel.OnPower(jump.Power, jump.Coefficient, distance));

    private static Kernel KernelOf(int order) => Operator.Whole(order).Kernel;

    private Kernel KernelOnSeries(int order) => KernelOf(order).AfterIntegral(Order);

    private int SlotOf(int order) => order >= 0 ? order : Order - order - 1;

    private int SlotOfCopy(Term term) => Order + integrals + Array.IndexOf(copied, term);
}
