using PsiFde.Engine.Language;
using PsiFde.Engine.Numerics;

namespace PsiFde.Engine.Geometry;

/// <summary>
/// ψ(c + h) − ψ(c) for one point c, by a formula in the step h that carries differences through ψ. That formula reads h
/// where others read τ, so the positions here carry h as their <see cref="Position.Tau"/>. Where the parts of ψ cancel
/// each other, as in x − sin x, or ψ(c) swamps the rise, as where tanh x levels off, <see cref="PsiTaylor"/> is tried
/// too, and the error that is left is given.
/// </summary>
internal sealed class PsiIncrement
{
    private const int IncrementRow = 0;
    private const int ValueRow = 1;
    private const int SlopeRow = 2;

    /// <summary>A formula with less noise than so many roundings does not cancel.</summary>
    private const double CleanRoundings = 64;

    /// <summary>A plain difference loses too many digits where ψ(c) is more than so many times the rise.</summary>
    private const double SwampsDifference = 16;

    /// <summary>The same for the formula, which over a long step may be only as good as that difference.</summary>
    private const double SwampsFormula = 1000;

    /// <summary>Over less than this share of the domain, the formula's short quadrature is exact to rounding.</summary>
    private const double ShortStep = 0.01;

    /// <summary>The steps at which cancellation is looked for, as shares of the domain.</summary>
    private static readonly double[] ProbeShares = [1e-7, 1e-20];

    private readonly Graph graph;
    private readonly Node psi;
    private readonly Sampler sampler;
    private readonly double c;
    private readonly double width;
    private readonly double psiAtC;

    /// <summary>For steps down and steps up, whether the formula cancels. It is found when first needed.</summary>
    private readonly Dictionary<int, bool> cancels = [];

    private readonly Dictionary<int, PsiTaylor> series = [];

    public PsiIncrement(Graph graph, Node psi, Node slope, double c, double width)
    {
        this.width = width;
        this.graph = graph;
        this.psi = psi;
        this.c = c;
        sampler = new(graph, [graph.Increment(psi, c), psi, slope]);
        psiAtC = sampler.Sample([Position.At(c)])[ValueRow, 0];
    }

    /// <summary>Where x is much smaller than c, the step has lost the digits of x, and ψ(x) itself is better.</summary>
    public bool IsFar(double x) => Math.Abs(x) < Math.Abs(c) / 2;

    /// <summary>The point c + step.</summary>
    public Position PointAt(double step)
    {
        var (x, rest) = Floating.TwoSum(c, step);
        return new(x, rest, step, 0);
    }

    /// <summary>Room for what <see cref="Sample"/> writes.</summary>
    public Matrix NewSamples(int points) => new(sampler.Count, points);

    public void Sample(ReadOnlySpan<Position> points, Matrix samples) => sampler.Sample(points, samples);

    /// <summary>
    /// ψ(x) − ψ(c) and ψ′(x) at the i-th of the sampled points. The error is 0 if it is mere rounding.
    /// </summary>
    public (Inexact Rise, double Slope) Read(Matrix samples, int i, in Position point)
    {
        double rise = IsFar(point.X) ? Difference(samples, i) : samples[IncrementRow, i];
        double slope = samples[SlopeRow, i];
        bool isSwamped = IsSwamped(point, rise);
        bool isDoubtful = point.Tau != 0 && (isSwamped || Cancels(point.Tau));
        return isDoubtful ? MostAccurate(point, slope, isSwamped) : (new(rise, 0), slope);
    }

    /// <summary>ψ(x) − ψ(c), each to full relative precision, or else with its error among the doubts.</summary>
    public double[] Rises(ReadOnlySpan<double> x)
    {
        var points = new Position[x.Length];
        for (int i = 0; i < x.Length; i++)
        {
            points[i] = new(x[i], 0, x[i] - c, 0);
        }

        var samples = sampler.Sample(points);
        var doubts = graph.Budget.Doubts;
        double[] rises = new double[x.Length];
        for (int i = 0; i < x.Length; i++)
        {
            if (x[i] != c)
            {
                var (rise, error) = Read(samples, i, points[i]).Rise;
                doubts.Note(error, Math.Abs(rise));
                double leaning = rise + Math.CopySign(doubts.Lean * error, points[i].Tau);
                rises[i] = double.IsFinite(leaning) ? leaning : Difference(samples, i);
            }
        }

        return rises;
    }

    private double Difference(Matrix samples, int i) => samples[ValueRow, i] - psiAtC;

    private bool IsSwamped(in Position point, double rise) =>
        IsFar(point.X)
            ? Math.Abs(psiAtC) > SwampsDifference * Math.Abs(rise)
            : Math.Abs(psiAtC) > SwampsFormula * Math.Abs(rise) && Math.Abs(point.Tau) > ShortStep * width;

    private Position[] Probes(int side) => Array.ConvertAll(ProbeShares, share => PointAt(side * share * width));

    private PsiTaylor SeriesOn(int side)
    {
        if (!series.TryGetValue(side, out var taylor))
        {
            taylor = new(graph, psi, c, Probes(side));
            series[side] = taylor;
        }

        return taylor;
    }

    private bool Cancels(double step)
    {
        int side = Math.Sign(step);
        if (!cancels.TryGetValue(side, out bool found))
        {
            var probes = Probes(side);
            var noisy = sampler.WithNoise(probes);
            found = Enumerable.Range(0, probes.Length).Any(i => IsNoisy(noisy[IncrementRow, i]));
            cancels[side] = found;
        }

        return found;
    }

    private static bool IsNoisy(Inexact rise) => double.IsFinite(rise.Value) && !rise.IsWithin(CleanRoundings);

    /// <summary>The best of the formula, the plain difference and the series, where that agrees with them.</summary>
    private (Inexact Rise, double Slope) MostAccurate(Position point, double slope, bool isSwamped)
    {
        var noisy = sampler.WithNoise([point]);
        var (value, valueError) = noisy[ValueRow, 0];
        var best = noisy[IncrementRow, 0];
        if (IsFar(point.X))
        {
            best = best.OrBetter(new(value - psiAtC, 2 * valueError + Floating.Epsilon * Math.Abs(psiAtC)));
        }

        if (best.IsWithin(CleanRoundings) && !isSwamped)
        {
            return (best, slope);
        }

        var bySeries = SeriesOn(Math.Sign(point.Tau)).Over(point.Tau);
        double gap = Math.Abs(bySeries.Rise.Value - best.Value);

        // The noise leaves out the truncation of the formula's quadrature, which can reach the rounding of ψ(c).
        if (isSwamped && gap > bySeries.Rise.Error && gap < CleanRoundings * Floating.Epsilon * Math.Abs(psiAtC))
        {
            best = new(best.Value, Math.Max(best.Error, gap));
        }

        bool disagrees = gap > CleanRoundings * best.Error;
        return bySeries.Rise.Error < best.Error && !disagrees ? bySeries : (best, slope);
    }
}
