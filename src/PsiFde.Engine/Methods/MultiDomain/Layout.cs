using PsiFde.Engine.Jacobi;
using PsiFde.Engine.Numerics;
using PsiFde.Engine.Problems;

namespace PsiFde.Engine.Methods;

/// <summary>What all meshes for one problem share: the frame, the watched terms, and where accuracy is wanted.</summary>
internal sealed class Layout
{
    public Layout(Run run)
    {
        Run = run;
        Frame = run.Problem.Landmarks.FrameFrom(run.Problem.Side);
        Watches = Watch.Of(run.Problem);
        Outputs = run.Observer.Places(Frame);
        FirstOutput = Array.ConvertAll(Frame.Segments, segment => segment.Length);
        foreach (var (segment, offset) in Outputs)
        {
            FirstOutput[segment] = offset > 0 ? Math.Min(FirstOutput[segment], offset) : FirstOutput[segment];
            HasOutputAtOrigin |= offset == 0;
        }
    }

    public Run Run { get; }

    public Frame Frame { get; }

    public Watch[] Watches { get; }

    public Place[] Outputs { get; }

    /// <summary>For each segment, the offset of its first output point past its start, or its length.</summary>
    public double[] FirstOutput { get; }

    public bool HasOutputAtOrigin { get; }

    /// <summary>The offset from which the expansion must be accurate. Nearer the start of a segment, only the effect further on counts.</summary>
    public double Horizon(int segment) => Math.Min(FirstOutput[segment], 1e-12 * Frame.Length);

    /// <summary>Whether an element is as small as it can usefully be.</summary>
    public bool IsSmallest(Element element, double depth) =>
        element.Size <= (element.IsFirst ? Math.Max(depth * Frame.Length, 1e-285) : 32 * Floating.Ulp(element.Start));
}

/// <summary>The Radau points of an element, and the series of one degree more through them and the element's start.</summary>
internal sealed class ElementGrid
{
    private readonly Matrix interpolation;

    public ElementGrid(OperatorCache cache, int count)
    {
        Grid = new(cache, RuleKind.Radau, JacobiFamily.Legendre, count);
        Legendre = new(JacobiFamily.Legendre, count + 1);
        interpolation = Grid.Cached(nameof(Interpolate), 0, 0, () =>
        {
            var lu = new LuFactorization(new PolynomialOperator(JacobiFamily.Legendre, count + 1, 0, true, false).At([-1, .. Grid.Points]));
            lu.Factor(Budget.Unlimited);
            var columns = new Matrix(count + 1, count + 1);
            for (int j = 0; j <= count; j++)
            {
                columns[j, j] = 1;
                lu.Solve(columns.Row(j));
            }

            return columns;
        });
    }

    public Grid Grid { get; }

    public int Count => Grid.Points.Length;

    public JacobiPolynomials Legendre { get; }

    /// <summary>The start value is taken out first, so that a large constant leaves no rounding in the tail.</summary>
    public void Interpolate(double start, ReadOnlySpan<double> values, Span<double> series)
    {
        Span<double> rises = stackalloc double[values.Length];
        System.Numerics.Tensors.TensorPrimitives.Subtract(values, start, rises);
        series.Clear();
        Vectors.AddRows(1, rises, interpolation.Data.AsSpan(series.Length), series.Length, series);
        series[0] += start;
    }
}
