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
internal abstract class ElementTerm(Term term, Matrix matrix)
{
    /// <summary>For a term that fills a matrix of its own.</summary>
    protected ElementTerm(Term term, ElementGrid grid)
        : this(term, new Matrix(grid.Width, grid.Count)) { }

    public Operator Operator => term.Operator;

    public TermBlock Block { get; } = new(term, matrix, term.Unknown * matrix.Columns);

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
internal sealed record TermSetting(Problem Problem, Frame Frame, ElementGrid Grid, ExponentialTables Tables)
{
    private readonly Dictionary<Kernel, SharedKernel> kernels = [];

    /// <summary>Stands in for a shared matrix until the first element.</summary>
    public Matrix Blank { get; } = new(Grid.Width, Grid.Count);

    public SharedKernel Share(Kernel kernel)
    {
        if (!kernels.TryGetValue(kernel, out var shared))
        {
            shared = kernels[kernel] = new(kernel, Grid, Frame.Length);
        }

        return shared;
    }
}
