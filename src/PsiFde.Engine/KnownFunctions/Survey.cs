using System.Globalization;
using PsiFde.Engine.Geometry;
using PsiFde.Engine.Language;
using PsiFde.Engine.Numerics;

namespace PsiFde.Engine.KnownFunctions;

/// <summary>
/// Finds the zeros and extrema of known expressions on a grid that keeps what it found. An outer expression is
/// thus sampled wherever an inner one did something, however narrow that was.
/// </summary>
internal sealed class Survey
{
    private const int FinestGrid = 1 << 16;

    private readonly Graph graph;
    private readonly PsiMap map;
    private readonly Frame frame;
    private readonly KnownTermValues? knownValues;
    private Position[]? positions;
    private int intervals;

    public Survey(Graph graph, PsiMap map, int intervals, KnownTermValues? knownValues = null)
    {
        (this.graph, this.map, this.intervals, this.knownValues) = (graph, map, intervals, knownValues);
        frame = Frame.Whole(map, Side.Left);
        double width = map.B.X - map.A.X;
        Include(
            Enumerable
                .Range(4, 11)
                .SelectMany(k => new[] { map.A.X + Math.ScaleB(width, -3 * k), map.B.X - Math.ScaleB(width, -3 * k) })
                .Concat(EvenGrid())
        );
    }

    /// <summary>The grid, in increasing order.</summary>
    public double[] X { get; private set; } = [];

    public void Include(IEnumerable<double> points)
    {
        double[] all = [.. X, .. points.Where(x => x >= map.A.X && x <= map.B.X)];
        Array.Sort(all);
        (X, positions) = ([.. all.Where((x, i) => i == 0 || x != all[i - 1])], null);
    }

    public Sampler SamplerOf(Node node) => new(graph, [node], knownValues);

    public double[] Values(Sampler sampler) => sampler.Sample(positions ??= frame.Positions(X)).Data;

    public double[] Values(Sampler sampler, ReadOnlySpan<double> x) => sampler.Sample(frame.Positions(x)).Data;

    /// <summary>
    /// The interior extrema, by ternary search around each grid point that stands out from its neighbours.
    /// </summary>
    public double[] Extrema(Sampler sampler)
    {
        List<(double Low, double High, int Sign)> brackets;
        do
        {
            brackets = [];
            double[] v = Values(sampler);
            for (int i = 1, from = 0, trend = 0; i < v.Length; i++)
            {
                double change = v[i] - v[i - 1];
                if (Math.Abs(change) > 1e-13 * Math.Min(Math.Abs(v[i]), Math.Abs(v[i - 1])))
                {
                    if (trend == -Math.Sign(change))
                    {
                        brackets.Add((X[from], X[i], trend));
                    }

                    (from, trend) = (i - 1, Math.Sign(change));
                }
            }
        } while (brackets.Count > intervals / 8 && Refine());

        double[] probes = new double[2 * brackets.Count];
        for (int step = 0; step < 70 && brackets.Count > 0; step++)
        {
            for (int k = 0; k < brackets.Count; k++)
            {
                (probes[2 * k], probes[2 * k + 1]) = (
                    double.Lerp(brackets[k].Low, brackets[k].High, 0.4),
                    double.Lerp(brackets[k].Low, brackets[k].High, 0.6)
                );
            }

            double[] v = Values(sampler, probes);
            for (int k = 0; k < brackets.Count; k++)
            {
                var (low, high, sign) = brackets[k];
                brackets[k] =
                    sign * v[2 * k] < sign * v[2 * k + 1]
                        ? (probes[2 * k], high, sign)
                        : (low, probes[2 * k + 1], sign);
            }
        }

        double[] extrema = [.. brackets.Select(bracket => (bracket.Low + bracket.High) / 2)];
        Include(extrema);
        return extrema;
    }

    /// <summary>Where the sign changes, among negative, zero and positive, by bisection to the last place.</summary>
    public double[] Zeros(Sampler sampler)
    {
        static int Sign(double value) =>
            value > 0 ? 1
            : value < 0 ? -1
            : value == 0 ? 0
            : 2;

        double[] v = Values(sampler),
            grid = X;
        var brackets = Enumerable
            .Range(1, v.Length - 1)
            .Where(i => Sign(v[i]) != Sign(v[i - 1]))
            .Select(i => (Low: grid[i - 1], High: grid[i], Sign: Sign(v[i - 1])))
            .ToArray();
        double[] middles = new double[brackets.Length];
        for (
            int step = 0;
            step < 110 && Array.Exists(brackets, bracket => Math.BitIncrement(bracket.Low) < bracket.High);
            step++
        )
        {
            middles = Array.ConvertAll(brackets, bracket => (bracket.Low + bracket.High) / 2);
            v = Values(sampler, middles);
            for (int k = 0; k < brackets.Length; k++)
            {
                brackets[k] =
                    Sign(v[k]) == brackets[k].Sign
                        ? brackets[k] with
                        {
                            Low = middles[k],
                        }
                        : brackets[k] with
                        {
                            High = middles[k],
                        };
            }
        }

        double[] zeros = [.. middles.Select(Tidy).Distinct()];
        Include(zeros);
        return zeros;
    }

    /// <summary>
    /// A zero within rounding of a short decimal is taken to be that decimal, which may well be an output point.
    /// </summary>
    public double Tidy(double x)
    {
        double tidy =
            Math.Abs(x) < 1e-17 * (map.B.X - map.A.X)
                ? 0
                : double.Parse(FormattableString.Invariant($"{x:E12}"), CultureInfo.InvariantCulture);
        return tidy == 0 || Math.Abs(tidy - x) <= 4 * Floating.Ulp(x) ? tidy : x;
    }

    private bool Refine()
    {
        if (intervals >= FinestGrid)
        {
            return false;
        }

        intervals *= 4;
        Include(EvenGrid());
        return true;
    }

    private IEnumerable<double> EvenGrid() =>
        map.IsIdentity
            ? Spacing.Even(map.A.X, map.B.X, intervals + 1)
            : Spacing
                .Even(map.A.X, map.B.X, intervals + 1)
                .Concat(frame.Spread(Spacing.Even(0, 1, intervals / 2), needsX: true).Select(position => position.X));
}
