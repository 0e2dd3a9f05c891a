using MathNet.Numerics;
using MathNet.Numerics.Distributions;

namespace PsiFde.Engine.Tests;

/// <summary>Seeded noisy samples of u = u₀ E_μ(−k t^μ), from the power series and not from the engine.</summary>
internal static class NoisyRelaxation
{
    public const double Noise = 0.02;

    /// <summary>Few, so that Student's interval is visibly wider than the normal one.</summary>
    private const int Rows = 25;

    /// <summary>The argument stays above −3, where these terms give twelve digits.</summary>
    private const int SeriesTerms = 120;

    public static IReadOnlyDictionary<string, double> Truth { get; } =
        new Dictionary<string, double>
        {
            ["mu"] = 0.7,
            ["k"] = 0.8,
            ["u0"] = 2,
        };

    public static double[] Times { get; } = [.. Enumerable.Range(1, Rows).Select(i => 0.2 * i)];

    public static double Exact(double t) =>
        Truth["u0"]
        * Enumerable
            .Range(0, SeriesTerms)
            .Sum(n =>
                Math.Pow(-Truth["k"] * Math.Pow(t, Truth["mu"]), n) / SpecialFunctions.Gamma(Truth["mu"] * n + 1)
            );

    public static double[] Sample(Func<double, double> exact, int seed, double noise = Noise)
    {
        var random = new Random(seed);
        return Array.ConvertAll(Times, t => exact(t) + noise * Normal.Sample(random, 0, 1));
    }

    public static DataSpec Table(string name, double[] values) =>
        new()
        {
            Columns = new Dictionary<string, DataColumn> { ["t"] = Times, [name] = values },
        };

    public static FitSpec Fit(int seed, double noise = Noise) =>
        new()
        {
            Problem = new ProblemSpec
            {
                Variable = "t",
                Equations = ["caputo(u, mu) = -k*u"],
                Conditions = ["u(0) = u0"],
                Data = Table("u", Sample(Exact, seed, noise)),
            },
            Parameters = new Dictionary<string, FitParameter>
            {
                ["mu"] = 0.5,
                ["k"] = 0.3,
                ["u0"] = 1,
            },
        };

    /// <summary>
    /// The share of fits whose interval holds the truth: for each parameter, and for the band in the middle of the
    /// domain. A fit that does not converge counts as a miss.
    /// </summary>
    public static Dictionary<string, double> Coverage(Solver solver, int count)
    {
        var fits = Enumerable
            .Range(0, count)
            .Select(seed => solver.Fit(Fit(seed)))
            .Where(fit => fit.Converged)
            .ToArray();
        var coverage = Truth.ToDictionary(
            each => each.Key,
            each => Share(fit => Holds(fit.Parameters[each.Key].Interval, each.Value))
        );
        coverage["band"] = Share(fit => BandHolds(fit.Results[0].Bands!["u"]));
        return coverage;

        double Share(Func<FitResult, bool> covers) => (double)fits.Count(covers) / count;
    }

    private static bool Holds(IReadOnlyList<double>? interval, double value) =>
        interval?[0] <= value && value <= interval[1];

    private static bool BandHolds(Band band)
    {
        int middle = band.X.Count / 2;
        return Holds([band.Low[middle], band.High[middle]], Exact(band.X[middle]));
    }
}
