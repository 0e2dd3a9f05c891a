using PsiFde.Engine.Methods.Newton;
using PsiFde.Engine.Numerics;

namespace PsiFde.Engine.Methods.WholeMesh;

/// <summary>
/// An almost block diagonal Jacobian: each row holds columns of one element, and at most the states of the next.
/// Elimination goes from element to element with partial pivoting among all rows that hold the column. That is the
/// elimination of a banded matrix, so its cost is linear in the elements and its growth does not depend on their
/// number.
/// </summary>
internal sealed class StaircaseJacobian : Jacobian
{
    private const int Unplaced = -1;

    /// <summary>The columns of an element. The last <see cref="states"/> of them are its states.</summary>
    private readonly int own;

    private readonly int states;
    private readonly (int Element, int Slot)[] columns;
    private readonly (int Element, int Slot)[] rows;
    private readonly Front[] fronts;

    /// <summary>For each element, the factors that brought the rows that it left over back to size 1.</summary>
    private readonly Matrix leftOverScales;

    /// <summary>For each element, its part of the vector that is being solved for.</summary>
    private readonly Matrix work;

    /// <param name="columns">For each column, its element and its place among that element's columns.</param>
    /// <param name="elements">The number of elements.</param>
    /// <param name="states">The number of states on each.</param>
    public StaircaseJacobian((int Element, int Slot)[] columns, int elements, int states)
        : base(columns.Length)
    {
        this.columns = columns;
        this.states = states;
        own = columns.Length / elements;
        rows = new (int, int)[columns.Length];
        fronts = [.. Enumerable.Range(0, elements).Select(_ => new Front(own, states))];
        leftOverScales = new(elements, states);
        work = new(elements, own + states);
    }

    public override void Clear(Budget budget)
    {
        Array.Fill(rows, (Unplaced, Unplaced));
        Array.ForEach(fronts, front => front.Clear());
    }

    public override void Add(int row, int column, double weight, ReadOnlySpan<double> entries)
    {
        int element = columns[column].Element;
        if (rows[row].Slot == Unplaced)
        {
            if (fronts[element].IsFull)
            {
                return;
            }

            rows[row] = (element, fronts[element].NewRow());
        }

        var target = fronts[element].Row(rows[row].Slot);
        for (int j = 0; j < entries.Length; j++)
        {
            var (holder, slot) = columns[column + j];
            target[holder == element ? slot : slot + states] += weight * entries[j] * ColumnScales[column + j];
        }
    }

    public override bool Factor(Budget budget)
    {
        for (int row = 0; row < rows.Length; row++)
        {
            var (element, slot) = rows[row];
            RowScales[row] = slot == Unplaced ? double.NaN : Normalise(fronts[element].Row(slot));
        }

        bool isRegular = Vectors.AllFinite(RowScales);
        for (int e = 0; e < fronts.Length && isRegular; e++)
        {
            budget.CheckEvery(e);
            isRegular = (e == 0 || TakeLeftOverRows(e)) && fronts[e].Eliminate(budget);
        }

        return isRegular;
    }

    public override void SolveScaled(Span<double> b)
    {
        for (int row = 0; row < rows.Length; row++)
        {
            work[rows[row].Element, rows[row].Slot] = b[row];
        }

        for (int e = 0; e < fronts.Length; e++)
        {
            int inherited = e == 0 ? 0 : fronts[e - 1].LeftOver;
            for (int i = 0; i < inherited; i++)
            {
                work[e, fronts[e].Rows - inherited + i] = leftOverScales[e - 1, i] * work[e - 1, own + i];
            }

            fronts[e].Forward(work.Row(e));
        }

        work.Row(fronts.Length - 1)[own..].Clear();
        for (int e = fronts.Length - 1; e >= 0; e--)
        {
            fronts[e].Backward(work.Row(e));
            if (e > 0)
            {
                work.Row(e)[(own - states)..own].CopyTo(work.Row(e - 1)[own..]);
            }
        }

        for (int column = 0; column < columns.Length; column++)
        {
            b[column] = work[columns[column].Element, columns[column].Slot];
        }
    }

    /// <summary>A row that had shrunk would lose every choice of pivot, so each is scaled anew.</summary>
    private bool TakeLeftOverRows(int element)
    {
        var before = fronts[element - 1];
        var front = fronts[element];
        for (int i = 0; i < before.LeftOver; i++)
        {
            if (front.IsFull)
            {
                return false;
            }

            var onStates = front.Row(front.NewRow())[(own - states)..own];
            before.Row(own + i)[own..].CopyTo(onStates);
            leftOverScales[element - 1, i] = Normalise(onStates);
        }

        return Vectors.AllFinite(leftOverScales.Row(element - 1));
    }
}
