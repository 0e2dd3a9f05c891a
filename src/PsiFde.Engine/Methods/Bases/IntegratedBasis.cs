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
/// u = start terms + I^μ φ, where φ, the highest derivative, is a Legendre series on each element. An operator with the
/// kernel K is then K I^μ φ plus the operator on the start terms, so nothing is differentiated numerically. On a single
/// element this is the weighted space τ^μ × polynomials. Operators must be of the frame's side.
/// </summary>
internal sealed class IntegratedBasis : Basis
{
    /// <summary>On a smaller mesh, a row of all the elements is as quick as a running sum.</summary>
    private const int FewestElementsToRun = 64;

    private readonly Unknown unknown;
    private readonly Element[] elements;
    private readonly int terms;
    private readonly Budget budget;
    private readonly OperatorTable<OperatorOnSeries> onSeries;
    private (double[]? Coefficients, Convolution Sums) running;

    public IntegratedBasis(Frame frame, Unknown unknown, Element[] elements, int terms, Budget budget)
        : base(frame, unknown.StartPowers(frame.Origin))
    {
        this.unknown = unknown;
        this.elements = elements;
        this.terms = terms;
        this.budget = budget;
        onSeries = new(op => new(KernelOnSeries(op), elements, terms));
    }

    public override int Count => Powers.Length + elements.Length * terms;

    public override int SmoothCount => Powers.Length;

    /// <summary>
    /// The width of a layer at the origin. Read from further out, the layer would pass for a singular power.
    /// </summary>
    public double LayerWidth { get; init; } = double.PositiveInfinity;

    private OriginAsymptotics Asymptotics => new(elements, terms, Math.Min(Frame.Segments[0].Length, LayerWidth));

    public override void Row(Operator op, Place place, Span<double> row)
    {
        row.Clear();
        OnStartTerms(op).Values(Frame.Distance(place), row);
        if (elements.Length == 0)
        {
            return;
        }

        int element = Element.Find(elements, place);
        double distance = elements[element].DistanceTo(place);
        var seriesRow = row[Powers.Length..];
        var series = onSeries.For(op);
        series.Own(element, distance, seriesRow);
        series.Memory(element, distance, seriesRow);
        TensorPrimitives.Multiply(seriesRow, op.SignFrom(Frame.Origin), seriesRow);
    }

    public override double Apply(Operator op, Place place, double[] coefficients)
    {
        if (place == default)
        {
            return LimitAtOrigin(op, coefficients);
        }

        var kernel = KernelOnSeries(op);
        if (elements.Length < FewestElementsToRun || kernel.Order < 0)
        {
            return base.Apply(op, place, coefficients);
        }

        int element = Element.Find(elements, place);
        double ofPhi = ConvolutionOf(coefficients).UpTo(kernel, element, elements[element].DistanceTo(place));
        return StartTermsAt(op, Frame.Distance(place), coefficients) + op.SignFrom(Frame.Origin) * ofPhi;
    }

    /// <summary>The rows run through the grid's points on each element in turn.</summary>
    public override (double Scale, Matrix Matrix) OnGrid(Operator op, Grid grid)
    {
        double sign = op.SignFrom(Frame.Origin);
        var start = OnStartTerms(op);
        var series = onSeries.For(op);
        var ownOfSize = series.Kernel.OnElement(grid, terms);
        int points = grid.Fractions.Length;
        var matrix = new Matrix(elements.Length * points, Count, budget);
        for (int e = 0; e < elements.Length; e++)
        {
            budget.Check();
            var element = elements[e];
            var own = ownOfSize(element.Size);
            for (int i = 0; i < points; i++)
            {
                double distance = element.Size * grid.Fractions[i];
                var row = matrix.Row(e * points + i);

                // The sign is returned as the scale, so it is taken out of the start terms again.
                var startRow = row[..Powers.Length];
                start.BoundedValues(Frame.Distance(element.Origin) + distance, startRow);
                TensorPrimitives.Multiply(startRow, sign, startRow);

                var seriesRow = row[Powers.Length..];
                Vectors.AddScaled(own.Scale, own.Matrix.Row(i), seriesRow[(e * terms)..]);
                series.Memory(e, distance, seriesRow);
            }
        }

        return (sign, matrix);
    }

    public override bool IsBounded(Operator op, Side end) => StartIsBounded(op, end);

    public override void Scales(Span<double> scales)
    {
        scales.Fill(Math.Pow(Frame.Length, -unknown.Order));
        StartScales(scales);
    }

    /// <summary>For a single element.</summary>
    public override Expansion Expand(double[] coefficients) =>
        Expand(coefficients, new Series[1], [], ClosedForm(unknown.Order, terms));

    /// <summary>I^μ on the Legendre polynomials, which all unknowns of one order can share.</summary>
    public static WeightedJacobi ClosedForm(double order, int terms) => new(JacobiFamily.Legendre, order, terms);

    /// <summary>
    /// Completes the series of u on the later elements with the first one's, which is known exactly:
    /// τ^μ times a series.
    /// </summary>
    public Expansion Expand(
        double[] coefficients,
        Series[] series,
        IEnumerable<Series> jumpsAtOrigin,
        WeightedJacobi closedForm
    )
    {
        double[] first = new double[terms];
        TensorPrimitives.Multiply(closedForm.Factors, coefficients.AsSpan(Powers.Length, terms), first);
        series[0] = new(unknown.Order, closedForm.Image, first);
        return new(
            Frame,
            elements,
            series,
            [.. StartTerms(coefficients), .. jumpsAtOrigin],
            LimitAtOrigin(Operator.Identity, coefficients)
        );
    }

    /// <summary>q where φ grows like t^q toward the origin; null if the mesh is not graded deeply enough.</summary>
    public double? StartExponent(double[] coefficients) => Asymptotics.Exponent(coefficients.AsSpan(Powers.Length));

    /// <summary>The running sums of the last φ that was read. Its coefficients do not change once it is.</summary>
    private Convolution ConvolutionOf(double[] coefficients)
    {
        if (running.Coefficients != coefficients)
        {
            double[] sizes = Array.ConvertAll(elements, element => element.Size);
            var phi = new Pieces(sizes, terms, coefficients.AsMemory(Powers.Length));
            running = (coefficients, new(phi, Frame.Length, runs: true, budget));
        }

        return running.Sums;
    }

    /// <summary>K I^μ: what the operator does to φ.</summary>
    private Kernel KernelOnSeries(Operator op) => op.Kernel.AfterIntegral(unknown.Order);

    /// <summary>
    /// An unbounded start term if there is one, else the start terms plus what the growth of φ leaves.
    /// </summary>
    private double LimitAtOrigin(Operator op, double[] coefficients)
    {
        double start = StartTermsAt(op, 0, coefficients);
        double order = KernelOnSeries(op).Order;

        // A value that a Caputo problem's conditions could give is a start coefficient by definition.
        bool isStartCoefficient = unknown.HighestDerivative.IsCaputo && order > 0 && op.Side == Side.None;
        if (double.IsInfinity(start) || isStartCoefficient)
        {
            return start;
        }

        double ValueAt(double distance) => base.Apply(op, new Place(0, distance), coefficients);
        return Asymptotics.Limit(order, start, coefficients.AsSpan(Powers.Length), ValueAt);
    }

    /// <summary>The powers increase, so the first term that is infinite outgrows the rest.</summary>
    private double StartTermsAt(Operator op, double distance, double[] coefficients)
    {
        Span<double> row = stackalloc double[Powers.Length];
        OnStartTerms(op).Values(distance, row);
        double sum = 0;
        for (int k = 0; k < row.Length && double.IsFinite(sum); k++)
        {
            if (coefficients[k] != 0)
            {
                sum += coefficients[k] * row[k];
            }
        }

        return sum;
    }
}
