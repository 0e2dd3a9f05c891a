using PsiFde.Engine.Numerics;

namespace PsiFde.Benchmarks;

/// <summary>
/// The yardstick: the implicit product-trapezoid rule on even steps for D^μ u = f(u) (Diethelm, Ford and Freed,
/// Nonlinear Dyn. 29, 2002). Its history sum is vectorised and taken for a block of steps at once, from registers.
/// </summary>
internal static class Trapezoid
{
    private const int Block = 24;

    public delegate void Slope(ReadOnlySpan<double> u, Span<double> f);

    /// <summary>D^½ u = −u, u(0) = 1, at 10.</summary>
    public static double RelaxationAtTen { get; } =
        Math.Exp(10) * MathNet.Numerics.SpecialFunctions.Erfc(Math.Sqrt(10));

    public static double Relaxation(int steps) => Solve(0.5, 10, [1], steps, static (u, f) => f[0] = -u[0])[0];

    public static int Run()
    {
        double relaxation = 0;
        double brusselator = 0;
        double first = Timing.Median(() => relaxation = Relaxation(100_000));
        double second = Timing.Median(() => brusselator = Solve(0.7, 100, [1.2, 2.8], 100_000, Brusselator)[0]);

        // The Brusselator's value is that of tests/cases/initial.jsonl.
        Console.WriteLine($"relaxation {first:F1} ms, error {Math.Abs(relaxation - RelaxationAtTen):0e0}");
        Console.WriteLine($"brusselator {second:F1} ms, error {Math.Abs(brusselator - 0.8538315674238628):0e0}");
        return 0;
    }

    private static void Brusselator(ReadOnlySpan<double> u, Span<double> f)
    {
        f[0] = 1 - 4 * u[0] + u[0] * u[0] * u[1];
        f[1] = 3 * u[0] - u[0] * u[0] * u[1];
    }

    /// <summary>aₖ = (k + 1)^(μ+1) − 2k^(μ+1) + (k − 1)^(μ+1), written so that it does not cancel.</summary>
    private static double[] Weights(double mu, int count)
    {
        double[] weights = new double[count];
        for (int k = 1; k < count; k++)
        {
            double above = Floating.ExpM1((mu + 1) * Floating.Log1P(1.0 / k));
            double below = Floating.ExpM1((mu + 1) * Floating.Log1P(-1.0 / k));
            weights[k] = Math.Pow(k, mu + 1) * (above + below);
        }

        return weights;
    }

    private static double[] Solve(double mu, double end, double[] start, int steps, Slope slope)
    {
        double[] weights = Weights(mu, steps + 2 * Block);
        double[] u = [.. start];
        double[] known = new double[u.Length];
        double[] f = new double[u.Length];
        double[] first = new double[u.Length];

        // The slope of step n is at steps − n, so that the newest comes first.
        var past = new Matrix(u.Length, steps + 1);
        var ahead = new Matrix(u.Length, Block);
        double scale = Math.Pow(end / steps, mu) / Gamma.Of(mu + 2);
        slope(u, first);
        for (int n = 1; n <= steps; n++)
        {
            int within = (n - 1) % Block;
            for (int i = 0; i < u.Length; i++)
            {
                var sums = ahead.Row(i);
                if (within == 0)
                {
                    sums.Clear();
                    Vectors.AddRows(1, past.Row(i).Slice(steps - n + 1, n - 1), weights.AsSpan(1), 1, sums);
                }

                double recent = Vectors.Dot(past.Row(i).Slice(steps - n + 1, within), weights.AsSpan(1));
                double firstWeight = Math.Pow(n - 1, mu + 1) - Math.Pow(n, mu) * (n - mu - 1);
                known[i] = start[i] + scale * (firstWeight * first[i] + sums[within] + recent);
            }

            // The implicit step is solved by fixed-point iteration.
            double change = 1;
            while (change > 1e-15)
            {
                slope(u, f);
                change = 0;
                for (int i = 0; i < u.Length; i++)
                {
                    double next = known[i] + scale * f[i];
                    change = Math.Max(change, Math.Abs(next - u[i]));
                    u[i] = next;
                    past[i, steps - n] = f[i];
                }
            }
        }

        return u;
    }
}
