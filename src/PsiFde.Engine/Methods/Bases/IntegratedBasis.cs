using System.Numerics.Tensors;
using PsiFde.Engine.Geometry;
using PsiFde.Engine.Jacobi;
using PsiFde.Engine.Kernels;
using PsiFde.Engine.Language;
using PsiFde.Engine.Numerics;
using PsiFde.Engine.Problems;
using PsiFde.Engine.Solutions;

namespace PsiFde.Engine.Methods.Bases;

/// <summary>
/// u = start terms + I^μ φ, where φ, the highest derivative, is a Legendre series on each element. An operator of order λ
/// is then I^(μ−λ) φ plus the operator on the start terms, so nothing is differentiated numerically. On a single element
/// this is the weighted space τ^μ × polynomials. Operators must be of the frame's side.
/// </summary>
internal sealed class IntegratedBasis(Frame frame, Unknown unknown, Element[] elements, int terms, Budget budget)
    : Basis(frame, unknown.StartPowers(frame.Origin))
{
    private readonly Dictionary<double, PowerLawIntegrals> integrals = [];

    public override int Count => Powers.Length + elements.Length * terms;

    public override int SmoothCount => Powers.Length;

    /// <summary>ν = μ − λ.</summary>
    public double Smoothing(Operator op) => Floating.SnapToWhole(unknown.Order - op.Order);

    public override void Row(Operator op, Place place, Span<double> row)
    {
        row.Clear();
        StartRow(op, Frame.Distance(place), row);
        if (elements.Length > 0)
        {
            int index = Element.Find(elements, place);
            double inside = place.Offset - elements[index].Start;
            var series = row[Powers.Length..];
            Own(Smoothing(op), elements[index].Size, inside, series.Slice(index * terms, terms));
            Memory(Smoothing(op), index, inside, series);
            TensorPrimitives.Multiply(series, op.SignFrom(Frame.Origin), series);
        }
    }

    public override double Apply(Operator op, Place place, double[] coefficients) =>
        place == default ? AtOrigin(op, coefficients) : base.Apply(op, place, coefficients);

    public override (double Scale, Matrix Matrix) OnGrid(Operator op, Grid grid)
    {
        double order = Smoothing(op),
            sign = op.SignFrom(Frame.Origin);
        var own = new PowerLawKernel(order).OnElement(grid, terms)(1).Matrix;
        var matrix = new Matrix(elements.Length * own.Rows, Count, budget);
        for (int e = 0; e < elements.Length; e++)
        {
            budget.Check();
            double size = elements[e].Size,
                scale = Math.Pow(size, order);
            for (int i = 0; i < own.Rows; i++)
            {
                var row = matrix.Row(e * own.Rows + i);
                BoundedStartRow(op, Frame.Distance(elements[e].Origin) + size * grid.Fractions[i], row);
                TensorPrimitives.Multiply(row[..Powers.Length], sign, row);
                Vectors.AddScaled(scale, own.Row(i), row[(Powers.Length + e * terms)..]);
                Memory(order, e, size * grid.Fractions[i], row[Powers.Length..]);
            }
        }

        return (sign, matrix);
    }

    public override bool IsBounded(Operator op, Side end) => end != Frame.Origin || StartIsBounded(op);

    public override void Scales(Span<double> scales)
    {
        scales.Fill(Math.Pow(Frame.Length, -unknown.Order));
        StartScales(scales);
    }

    /// <summary>For a single element.</summary>
    public override Expansion Expand(double[] coefficients) => Expand(coefficients, new Series[1]);

    /// <summary>Completes the series of u on the later elements with the first one's, which is known exactly: τ^μ times a series.</summary>
    public Expansion Expand(double[] coefficients, Series[] series)
    {
        var closedForm = new WeightedJacobi(JacobiFamily.Legendre, unknown.Order, terms);
        double[] first = new double[terms];
        TensorPrimitives.Multiply(closedForm.Factors, coefficients.AsSpan(Powers.Length, terms), first);
        series[0] = new(unknown.Order, closedForm.Image, first);
        return new(Frame, elements, series, StartTerms(coefficients), AtOrigin(Operator.Identity, coefficients));
    }

    /// <summary>q where φ grows like t^q toward the origin, read from a graded mesh; null if the mesh is not graded that deeply.</summary>
    public double? StartExponent(double[] coefficients)
    {
        var (near, far) = Probes();
        return far < 0
            ? null
            : Math.Log(Math.Abs(EndOf(far, coefficients) / EndOf(near, coefficients)))
                / Math.Log(elements[far].End / elements[near].End);
    }

    /// <summary>Two elements on a first segment that is graded over many decades, clear of the error of the first element.</summary>
    private (int Near, int Far) Probes()
    {
        int near = Array.FindIndex(elements, element => element.Segment > 0 || element.End > 1e4 * elements[0].End);
        int far = Array.FindIndex(elements, element => element.Segment > 0 || element.End > 1e7 * elements[0].End);
        return far >= 0 && elements[far].Segment == 0 && elements[far].End < 1e-5 * Frame.Segments[0].Length
            ? (near, far)
            : (-1, -1);
    }

    private double EndOf(int element, double[] coefficients) =>
        coefficients.Skip(Powers.Length + element * terms).Take(terms).Sum();

    /// <summary>The limit at the origin: an unbounded start term if there is one, else the start terms plus what the growth of φ leaves.</summary>
    private double AtOrigin(Operator op, double[] coefficients)
    {
        Span<double> row = stackalloc double[Powers.Length];
        StartRow(op, 0, row);
        double start = 0,
            order = Smoothing(op);
        for (int k = 0; k < row.Length && double.IsFinite(start); k++)
        {
            start += coefficients[k] == 0 ? 0 : coefficients[k] * row[k];
        }

        // A value that a Caputo problem's conditions could give is a start coefficient by definition.
        if (double.IsInfinity(start) || (unknown.HighestDerivative.IsCaputo && order > 0 && op.Side == Side.None))
        {
            return start;
        }

        double exponent = StartExponent(coefficients) is { } q && double.IsFinite(q) ? q : 0;
        if (Math.Abs(exponent) > 0.004 && (exponent < 0 || order < 0) && exponent + order < 0.004)
        {
            double inner = base.Apply(
                op,
                new(0, Math.Sqrt(elements[0].End) * Math.Sqrt(Frame.Segments[0].Length)),
                coefficients
            );
            return exponent + order < -0.004 ? inner * double.PositiveInfinity : inner;
        }

        return order > 0 || (order < 0 && exponent > 0.004) ? start
            : order == 0 || (double.IsInteger(order) && Probes().Far < 0) ? base.Apply(op, default, coefficients)
            : Unbounded(op, coefficients, start);
    }

    /// <summary>A derivative above the equation's order is infinite at the origin, unless φ vanishes there.</summary>
    private double Unbounded(Operator op, double[] coefficients, double start)
    {
        double near = base.Apply(op, new(0, elements[0].End * 1e-3), coefficients),
            far = base.Apply(op, new(0, elements[0].End * 0.1), coefficients);
        return Math.Abs(near) > Math.Abs(far) ? near * double.PositiveInfinity : start;
    }

    private void Own(double order, double size, double inside, Span<double> values)
    {
        if (order >= 0 || !double.IsInteger(order))
        {
            Integrals(order).Inside(size, inside, values);
            return;
        }

        new PolynomialOperator(JacobiFamily.Legendre, terms, -order, caputo: true, right: false).Values(
            2 * inside / size - 1,
            values
        );
        TensorPrimitives.Multiply(values, Math.Pow(size / 2, order), values);
    }

    /// <summary>What the elements before one contribute at a distance inside it.</summary>
    private void Memory(double order, int element, double gap, Span<double> series)
    {
        var kernel = Integrals(order);
        for (int e = element - 1; e >= 0 && new PowerLawKernel(order).HasMemory; gap += elements[e--].Size)
        {
            kernel.Beyond(elements[e].Size, gap, series.Slice(e * terms, terms));
        }
    }

    private PowerLawIntegrals Integrals(double order)
    {
        if (integrals.Count > 16)
        {
            integrals.Clear();
        }

        return integrals.TryGetValue(order, out var known) ? known : integrals[order] = new(order, terms);
    }
}
