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
/// L u = L(start terms) + K(φ on the past) + K(φ on the element). The first two are the offset of the term's block,
/// which is summed up between <see cref="Begin"/> and <see cref="Finish"/>.
/// </summary>
internal sealed class ElementTerm
{
    private readonly Kernel onStartTerms;
    private readonly Func<double, ScaledMatrix> matrixFor;
    private readonly double[] fractions;
    private readonly double[] distances;
    private readonly double[] part;
    private readonly double sign;

    public ElementTerm(Term term, Unknown unknown, Frame frame, ElementGrid grid)
    {
        Operator = term.Operator;
        onStartTerms = Operator.Kernel;
        var onPhi = onStartTerms.AfterIntegral(unknown.Order);
        sign = Operator.SignFrom(frame.Origin);
        fractions = grid.Fractions;
        distances = new double[grid.Width];
        part = new double[grid.Width];
        matrixFor = onPhi.OnElement(grid.Grid, grid.Count);
        Block = new(term, matrixFor(1).Matrix, term.Unknown * grid.Count);
        IsPhi = !onPhi.HasMemory;
        IsCarried = CarriedDerivatives.Serves(unknown, Operator);
        bool pastIsCarried = IsCarried && CarriedDerivatives.HoldsPhi(unknown);
        Memory = IsPhi || pastIsCarried ? null : onPhi.Exponentials(frame.Length);
    }

    public Operator Operator { get; }

    public TermBlock Block { get; }

    /// <summary>Whether the term is φ itself, and no integral of it.</summary>
    public bool IsPhi { get; }

    /// <summary>Whether its start terms come from the <see cref="CarriedDerivatives"/>.</summary>
    public bool IsCarried { get; }

    /// <summary>K as a sum of exponentials, if the term takes the past of φ from a history.</summary>
    public ExponentialSum? Memory { get; }

    public void Begin(double size)
    {
        var (scale, matrix) = matrixFor(size);
        Block.Scale = sign * scale;
        Block.Matrix = matrix;
        Block.OffsetSize = 0;
        Array.Clear(Block.Offset);
    }

    public void AddIntegral(History history, ExponentialSum kernel, double size)
    {
        double before = Block.Offset[^1];
        history.AddTo(Block.Offset, kernel, size);
        Block.OffsetSize += Math.Abs(Block.Offset[^1] - before);
    }

    public void AddCarried(CarriedDerivatives carried, double size)
    {
        int order = Operator.Conditions;
        for (int i = 0; i < part.Length; i++)
        {
            part[i] = carried.At(order, size * fractions[i]);
        }

        AddPart();
    }

    /// <summary>For an element at this <paramref name="distance"/> from the origin.</summary>
    public void AddStartTerms(double[] powers, double[] coefficients, double distance, double size)
    {
        for (int k = 0; k < powers.Length; k++)
        {
            if (coefficients[k] == 0 || Operator.Annihilates(powers[k]))
            {
                continue;
            }

            TensorPrimitives.Multiply(fractions, size, distances);
            TensorPrimitives.Add(distances, distance, distances);
            onStartTerms.OnPower(powers[k], coefficients[k], distances, part);
            AddPart();
        }
    }

    public void Finish()
    {
        if (sign < 0)
        {
            TensorPrimitives.Negate(Block.Offset, Block.Offset);
        }
    }

    private void AddPart()
    {
        Vectors.AddScaled(1, part, Block.Offset);
        Block.OffsetSize += Math.Abs(part[^1]);
    }
}
