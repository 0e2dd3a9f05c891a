using System.Numerics.Tensors;
using PsiFde.Engine.Geometry;
using PsiFde.Engine.Kernels;
using PsiFde.Engine.Language;
using PsiFde.Engine.Methods.Newton;
using PsiFde.Engine.Methods.Passes;
using PsiFde.Engine.Numerics;

namespace PsiFde.Engine.Methods.Marching;

/// <summary>One term on the next element: its start terms and its history make the offset of its block.</summary>
internal sealed class ElementTerm
{
    private readonly (double Exponent, double Coefficient)[] start;
    private readonly double order,
        sign;

    public ElementTerm(Term term, Layout layout, ElementGrid grid, double[] coefficients)
    {
        var (unknown, op) = (layout.Run.Problem.Unknowns[term.Unknown], term.Operator);
        (order, sign) = (Floating.SnapToWhole(unknown.Order - op.Order), op.SignFrom(layout.Frame.Origin));
        Block = new(
            term,
            new PowerLawKernel(order).OnElement(grid.Grid, grid.Count)(1).Matrix,
            term.Unknown * grid.Count
        );
        Kernel = order > 0 ? new PowerLawKernel(order).Exponentials(layout.Frame.Length) : null;
        start =
        [
            .. unknown
                .StartPowers(layout.Frame.Origin)
                .Select(
                    (power, k) =>
                        (Floating.SnapToWhole(power - op.Order), Coefficient: coefficients[k] * op.FactorOnPower(power))
                )
                .Where(pair => pair.Coefficient != 0),
        ];
    }

    public TermBlock Block { get; }

    public ExponentialSum? Kernel { get; }

    public double Last { get; set; }

    /// <summary>
    /// Applies the bias of a first pass, and moves the offset by so many roundings. Without that, a solution that has
    /// decayed can cancel to the same remainder in both passes, and grow from it alike.
    /// </summary>
    public void Disturb(double bias, double roundings)
    {
        Block.Scale *= bias;

        // It should outweigh the true rounding, but start terms that grow or are unbounded already make it large beside the solution.
        double weight = Array.TrueForAll(start, term => term.Exponent == 0) ? 4 : 1;
        TensorPrimitives.Add(Block.Offset, weight * roundings * Floating.Epsilon * Block.OffsetSize, Block.Offset);
    }

    public void Prepare(double distance, double size, double[] fractions, History? history, ExponentialTable? table)
    {
        double[] offset = Block.Offset;
        Array.Clear(offset);
        Block.Scale = order == 0 ? sign : sign * Math.Pow(size, order);
        if (Kernel is not null)
        {
            history!.AddTo(offset, Kernel, size, table);
        }

        Block.OffsetSize = Math.Abs(offset[^1]);
        foreach (var (exponent, coefficient) in start)
        {
            double value = coefficient;
            for (int i = 0; i < offset.Length; i++)
            {
                offset[i] += value =
                    exponent == 0 ? coefficient : coefficient * Math.Pow(distance + size * fractions[i], exponent);
            }

            Block.OffsetSize += Math.Abs(value);
        }

        if (sign < 0)
        {
            TensorPrimitives.Negate(offset, offset);
        }
    }
}
