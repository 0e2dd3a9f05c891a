using System.Numerics.Tensors;
using PsiFde.Engine.Geometry;
using PsiFde.Engine.Kernels;
using PsiFde.Engine.Language;
using PsiFde.Engine.Methods.Newton;
using PsiFde.Engine.Numerics;
using PsiFde.Engine.Problems;

namespace PsiFde.Engine.Methods.Marching;

/// <summary>
/// One term L u on the next element. With u = start terms + I^μ φ, and K the kernel of L I^μ,
/// L u = L(start terms) + K(φ on the past) + K(φ on the element). The first two are the offset of the term's block.
/// </summary>
internal sealed class ElementTerm
{
    private readonly Kernel onStartTerms;
    private readonly (double Power, double Coefficient)[] startTerms;
    private readonly Func<double, ScaledMatrix> matrixFor;
    private readonly double[] fractions;
    private readonly double[] distances;
    private readonly double[] startValues;
    private readonly double sign;

    /// <summary><paramref name="startCoefficients"/> are those of the unknown's start terms.</summary>
    public ElementTerm(Term term, Unknown unknown, double[] startCoefficients, Frame frame, ElementGrid grid)
    {
        var op = term.Operator;
        var onPhi = op.Kernel.AfterIntegral(unknown.Order);
        onStartTerms = op.Kernel;
        sign = op.SignFrom(frame.Origin);
        fractions = grid.Fractions;
        distances = new double[grid.Width];
        startValues = new double[grid.Width];
        matrixFor = onPhi.OnElement(grid.Grid, grid.Count);
        Block = new(term, matrixFor(1).Matrix, term.Unknown * grid.Count);
        Memory = onPhi.HasMemory ? onPhi.Exponentials(frame.Length) : null;

        var all = unknown.StartPowers(frame.Origin).Zip(startCoefficients);
        startTerms = [.. all.Where(start => start.Second * op.FactorOnPower(start.First) != 0)];
        StartIsConstant = Array.TrueForAll(startTerms, start => Floating.SnapToWhole(start.Power - op.Order) == 0);
    }

    public TermBlock Block { get; }

    /// <summary>K as a sum of exponentials. A term that is φ itself has none.</summary>
    public ExponentialSum? Memory { get; }

    /// <summary>Whether L(start terms) is a constant.</summary>
    public bool StartIsConstant { get; }

    /// <summary>Sets the block up for an element at this <paramref name="distance"/> from the origin.</summary>
    public void Prepare(double distance, double size, History history)
    {
        var (scale, matrix) = matrixFor(size);
        Block.Scale = sign * scale;
        Block.Matrix = matrix;

        double[] offset = Block.Offset;
        Array.Clear(offset);
        if (Memory is not null)
        {
            history.AddTo(offset, Memory, size);
        }

        Block.OffsetSize = Math.Abs(offset[^1]);
        AddStartTerms(distance, size);
        if (sign < 0)
        {
            TensorPrimitives.Negate(offset, offset);
        }
    }

    private void AddStartTerms(double distance, double size)
    {
        for (int i = 0; i < distances.Length; i++)
        {
            distances[i] = distance + size * fractions[i];
        }

        foreach (var (power, coefficient) in startTerms)
        {
            onStartTerms.OnPower(power, coefficient, distances, startValues);
            TensorPrimitives.Add(Block.Offset, startValues, Block.Offset);
            Block.OffsetSize += Math.Abs(startValues[^1]);
        }
    }
}
