using PsiFde.Engine.Geometry;
using PsiFde.Engine.Kernels;
using PsiFde.Engine.Language;
using PsiFde.Engine.Methods.Newton;
using PsiFde.Engine.Numerics;
using PsiFde.Engine.Problems;
using PsiFde.Engine.Solutions;

namespace PsiFde.Engine.Methods.Marching;

/// <summary>
/// One term L u on the next element: an offset from its unknown's past, plus a matrix on the element's φ.
/// <see cref="Past"/> chooses the kind.
/// </summary>
internal abstract class ElementTerm(Term term, ElementGrid grid)
{
    public Operator Operator => term.Operator;

    public TermBlock Block { get; } = new(term, new(grid.Width, grid.Count), term.Unknown * grid.Count);

    /// <summary>Whether the term is φ itself, and no integral of it.</summary>
    public virtual bool IsPhi => false;

    /// <summary>Whether its matrix is the same on all elements of one size.</summary>
    public virtual bool DependsOnSizeAlone => false;

    /// <summary>The kernel under which it reads its unknown's <see cref="History"/>, if it does.</summary>
    public virtual ExponentialSum? Memory => null;

    /// <summary>The operator of constant order that it is at a point of the element last prepared.</summary>
    public virtual Operator OperatorAt(int point) => Operator;

    /// <summary>Sets the <see cref="Block"/> up. An element of size 0 asks for the value at the start.</summary>
    public void Prepare(Element element, UnknownPast past)
    {
        Block.Scale = 1;
        Block.OffsetSize = 0;
        Array.Clear(Block.Offset);
        Fill(element, past);
    }

    /// <summary>For a term with a past of its own: moves past an element, with φ times the factor.</summary>
    public virtual void Append(Element element, ReadOnlySpan<double> phi, double factor) { }

    /// <summary>For a term with a past of its own: adds a jump of its unknown at the end of the last element.</summary>
    public virtual void Add(Jump jump) { }

    /// <summary>Gives the block its matrix, and its offset, which starts from 0.</summary>
    protected abstract void Fill(Element element, UnknownPast past);

    protected void AddToOffset(ReadOnlySpan<double> part)
    {
        Vectors.AddScaled(1, part, Block.Offset);
        Block.OffsetSize += Math.Abs(part[^1]);
    }
}

/// <summary>What the terms of one pass share.</summary>
internal sealed record TermSetting(Problem Problem, Frame Frame, ElementGrid Grid, ExponentialTables Tables);
