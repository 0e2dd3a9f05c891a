using PsiFde.Engine.Geometry;
using PsiFde.Engine.Jacobi;
using PsiFde.Engine.Language;
using PsiFde.Engine.Numerics;
using PsiFde.Engine.Problems;
using PsiFde.Engine.Solutions;

namespace PsiFde.Engine.Methods.SingleDomain;

/// <summary>∫ load(s) vⱼ(s) ds on [−1, 1], for the test functions vⱼ of a Petrov–Galerkin scheme.</summary>
internal sealed class LoadVector(Problem problem, Node load, Frame frame, JacobiFamily tests, OperatorCache cache)
{
    /// <summary>Panels shrink fourfold toward the origin, down to 4⁻²⁶, which is a rounding of the domain.</summary>
    private const int PanelsToOrigin = 26;

    /// <summary>Fewer are needed at the far end, where the load has no singular powers.</summary>
    private const int PanelsToEnd = 12;

    /// <summary>Gauss points for a power of τ on one panel, to rounding. The test functions need some more.</summary>
    private const int PointsForLoad = 24;

    private readonly Sampler sampler = new(problem.Graph, [load], problem.KnownOperators.Fine);

    /// <summary>
    /// With the load interpolated at the Lobatto points, or at the Gauss points if it is unbounded at an end.
    /// </summary>
    public double[] Interpolated(int count)
    {
        var kind = RuleKind.Lobatto;
        var rule = cache.Rule(kind, tests, count);
        double[] values = Sample(FractionsOf(rule));
        if (!Vectors.AllFinite(values))
        {
            kind = RuleKind.Gauss;
            rule = cache.Rule(kind, tests, count);
            values = SampleFinite(FractionsOf(rule));
        }

        double[] coefficients = new double[count];
        var transform = cache.Matrix(new(nameof(rule.Transform), count, tests, Variant: (int)kind), _ =>
            rule.Transform(count)
        );
        transform.Apply(values, coefficients);
        return [.. coefficients.Zip(tests.SquaredNorms(count), (coefficient, norm) => coefficient * norm)];
    }

    /// <summary>For the test functions (1 − s²) Pⱼ^(1,1), and a load that may hold powers of τ.</summary>
    public double[] OnGradedPanels(int count)
    {
        var towardOrigin = Enumerable.Range(0, PanelsToOrigin).Select(k => Math.ScaleB(1, 2 * (k - PanelsToOrigin)));
        var towardEnd = Enumerable.Range(1, PanelsToEnd).Select(k => 1 - Math.ScaleB(1, -2 * k));
        double[] cuts = [0, .. towardOrigin, .. towardEnd, 1];

        double[] integrals = new double[count];
        var polynomials = new JacobiPolynomials(tests, count);
        foreach (var (from, to) in cuts.Zip(cuts.Skip(1)))
        {
            AddPanel(from, to, polynomials, integrals);
        }

        return integrals;
    }

    private static double[] FractionsOf(QuadratureRule rule) => Array.ConvertAll(rule.Nodes, s => (1 + s) / 2);

    private void AddPanel(double from, double to, JacobiPolynomials polynomials, double[] integrals)
    {
        // A polynomial's zeros crowd at the ends, so a panel there holds a share √width of them.
        int points = PointsForLoad + (int)(integrals.Length * Math.Sqrt(to - from));
        var rule = cache.Rule(RuleKind.Gauss, JacobiFamily.Legendre, points);
        double[] fractions = Array.ConvertAll(FractionsOf(rule), share => double.Lerp(from, to, share));
        double[] loads = SampleFinite(fractions);
        double[] values = new double[integrals.Length];
        foreach (var (j, y) in fractions.Index())
        {
            polynomials.Values(2 * y - 1, values);
            Vectors.AddScaled(loads[j] * 4 * y * (1 - y) * rule.Weights[j] * (to - from), values, integrals);
        }
    }

    private double[] Sample(double[] fractions) => sampler.Sample(frame.Spread(fractions, sampler.NeedsX)).Data;

    private double[] SampleFinite(double[] fractions)
    {
        double[] values = Sample(fractions);
        int bad = Array.FindIndex(values, value => !double.IsFinite(value));
        if (bad >= 0)
        {
            double x = frame.X(new(0, fractions[bad] * frame.Length));
            throw Diagnosis.NotANumber($"{problem.Equations[0].Source}", problem.Variable, x);
        }

        return values;
    }
}
