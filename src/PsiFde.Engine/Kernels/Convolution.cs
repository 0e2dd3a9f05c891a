using PsiFde.Engine.Numerics;

namespace PsiFde.Engine.Kernels;

/// <summary>
/// ∫ k(t − r) g(r) dr for a g in <see cref="Pieces"/>. A few elements are summed one by one, as Σ cₖ (K Pₖ)(t). Many
/// are kept as a running sum of exponentials, so that a value costs the same however many lie before it.
/// </summary>
/// <param name="pieces">g.</param>
/// <param name="horizon">The length of all the elements together.</param>
/// <param name="runs">Whether so many values are wanted of so many elements that a running sum pays.</param>
/// <param name="budget">The time.</param>
internal sealed class Convolution(Pieces pieces, double horizon, bool runs, Budget budget)
{
    /// <summary>
    /// With fewer breakpoints than this, a mesh is mostly its grading, and a running sum gains little.
    /// </summary>
    public const int FewestSegmentsToRun = 32;

    /// <summary>A variable order would otherwise keep the tables of a kernel for every point.</summary>
    private const int MostKernels = 16;

    /// <summary>
    /// The exponentials of t^(ν−1) hold to rounding down to this ν. Below it the trapezoid rule errs.
    /// </summary>
    private const double LeastRunningOrder = -2;

    /// <summary>An element this many times as long as its distance from t would need too many fast modes.</summary>
    private const double NearRatio = 1024;

    private readonly Dictionary<Kernel, Forms> formsByKernel = [];
    private readonly Dictionary<(int Power, bool IsPolynomial, Spectrum? Spectrum), HistoryCursor> cursors = [];
    private readonly double[] row = new double[pieces.Terms];
    private Forms? latest;

    /// <summary>Over all that lies before a t at <paramref name="distance"/> into an element.</summary>
    public double UpTo(Kernel kernel, int element, double distance) =>
        Own(kernel, element, distance) + Before(kernel, element, distance);

    /// <summary>Over that element alone. Exactly at a mass, the value is the limit from after it.</summary>
    public double Own(Kernel kernel, int element, double distance)
    {
        double sum = OnMass(kernel, element, distance);
        if (pieces.Terms > 0)
        {
            FormsOf(kernel).Integrals.Inside(pieces.Sizes[element], distance, row);
            sum += Vectors.Dot(row, pieces.Series(element));
        }

        return sum;
    }

    /// <summary>Over the elements before one, for a t at <paramref name="gap"/> past its start.</summary>
    public double Before(Kernel kernel, int element, double gap)
    {
        if (element == 0 || !kernel.HasMemory)
        {
            return 0;
        }

        if (!Runs(kernel))
        {
            return Between(kernel, 0, element - 1, gap);
        }

        double size = pieces.Sizes[element - 1];
        return NearRatio * gap >= size || (pieces.Terms == 0 && gap > 0)
            ? Running(kernel, element, gap)
            : Between(kernel, element - 1, element - 1, gap) + Running(kernel, element - 1, gap + size);
    }

    /// <summary>Whether this kernel's sums are running ones.</summary>
    public bool Runs(Kernel kernel) => (runs || !kernel.HasClosedForm) && kernel.Order > LeastRunningOrder;

    /// <summary>One by one, from first to last, for a t at <paramref name="gap"/> past the last.</summary>
    public double Between(Kernel kernel, int first, int last, double gap)
    {
        double sum = 0;
        for (int j = last; j >= first && kernel.HasMemory; j--)
        {
            budget.CheckEvery(last - j);
            double size = pieces.Sizes[j];
            if (pieces.Terms > 0)
            {
                FormsOf(kernel).Integrals.Beyond(size, gap, row);
                sum += Vectors.Dot(row, pieces.Series(j));
            }

            gap += size;
            sum += OnMass(kernel, j, gap);
        }

        return sum;
    }

    /// <summary>r^p/Γ(p + 1) tends to a unit mass at 0 as p falls to −1.</summary>
    private double OnMass(Kernel kernel, int element, double distance) =>
        pieces.Mass(element) == 0 ? 0 : kernel.OnPower(-1, pieces.Mass(element), distance);

    private double Running(Kernel kernel, int element, double gap)
    {
        var forms = FormsOf(kernel);
        var sum = forms.Exponentials ??= kernel.Exponentials(horizon);
        var cursor = forms.Cursor ??= CursorFor(sum);
        return cursor.MoveTo(element).At(sum, gap);
    }

    private HistoryCursor CursorFor(ExponentialSum sum)
    {
        if (!cursors.TryGetValue((sum.Power, sum.IsPolynomial, sum.Spectrum), out var cursor))
        {
            cursor = new(pieces, sum, horizon, budget);
            cursors[(sum.Power, sum.IsPolynomial, sum.Spectrum)] = cursor;
        }

        return cursor;
    }

    private Forms FormsOf(Kernel kernel)
    {
        if (!ReferenceEquals(latest?.Kernel, kernel) && !formsByKernel.TryGetValue(kernel, out latest))
        {
            if (formsByKernel.Count > MostKernels)
            {
                formsByKernel.Clear();
            }

            latest = new(kernel, pieces.Terms);
            formsByKernel[kernel] = latest;
        }

        latest!.Kernel = kernel;
        return latest;
    }

    /// <summary>The forms of one kernel, each made when it is first needed.</summary>
    private sealed class Forms(Kernel kernel, int terms)
    {
        public Kernel Kernel { get; set; } = kernel;

        public IElementIntegrals Integrals => field ??= Kernel.OnLegendre(terms);

        public ExponentialSum? Exponentials { get; set; }

        public HistoryCursor? Cursor { get; set; }
    }
}
