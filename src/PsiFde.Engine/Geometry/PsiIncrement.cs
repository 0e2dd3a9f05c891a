using PsiFde.Engine.Language;
using PsiFde.Engine.Numerics;

namespace PsiFde.Engine.Geometry;

/// <summary>
/// ψ(c + h) − ψ(c) for one point c, by a formula in the step h that does not cancel. That formula reads h where
/// others read τ, so the positions here carry h as their <see cref="Position.Tau"/>.
/// </summary>
internal sealed class PsiIncrement
{
    private const int IncrementRow = 0;
    private const int ValueRow = 1;
    private const int SlopeRow = 2;

    private readonly Sampler sampler;
    private readonly double c;
    private readonly double psiAtC;

    public PsiIncrement(Graph graph, Node psi, Node slope, double c)
    {
        this.c = c;
        sampler = new(graph, [graph.Increment(psi, c), psi, slope]);
        psiAtC = sampler.Sample([Position.At(c)])[ValueRow, 0];
    }

    /// <summary>ψ′ at the i-th of the sampled points.</summary>
    public static double Slope(Matrix samples, int i) => samples[SlopeRow, i];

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

    /// <summary>ψ(x) − ψ(c) at the i-th of the sampled points, which is x.</summary>
    public double Rise(Matrix samples, int i, double x) => IsFar(x) ? Difference(samples, i) : samples[IncrementRow, i];

    /// <summary>ψ(x) − ψ(c), each to full relative precision.</summary>
    public double[] Rises(ReadOnlySpan<double> x)
    {
        var points = new Position[x.Length];
        for (int i = 0; i < x.Length; i++)
        {
            points[i] = new(x[i], 0, x[i] - c, 0);
        }

        var samples = sampler.Sample(points);
        double[] rises = new double[x.Length];
        for (int i = 0; i < x.Length; i++)
        {
            if (x[i] != c)
            {
                double rise = Rise(samples, i, x[i]);
                rises[i] = double.IsFinite(rise) ? rise : Difference(samples, i);
            }
        }

        return rises;
    }

    private double Difference(Matrix samples, int i) => samples[ValueRow, i] - psiAtC;
}
