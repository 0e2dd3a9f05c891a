namespace PsiFde.Engine.Fitting.LeastSquares;

/// <summary>A fixed set of starts, spread over the bounds of the parameters that have no start of their own.</summary>
internal static class Starts
{
    /// <summary>
    /// The points for each such parameter. Each costs one solve, and only the best few are searched from.
    /// </summary>
    private const int PointsPerParameter = 48;

    private const int MostPoints = 384;

    /// <summary>
    /// Bounds of one sign that are further apart than this factor are covered evenly in the logarithm.
    /// </summary>
    private const double WidestEvenRatio = 100;

    /// <summary>
    /// Between 0 and a bound, every other start is spread evenly over so many decades below that bound.
    /// </summary>
    private const double DecadesFromZero = 6;

    /// <summary>Its fixed point converges to full precision in these.</summary>
    private const int RatioIterations = 64;

    /// <summary>
    /// The middle comes first. The points are Roberts's additive sequence, which is even in any dimension.
    /// </summary>
    public static double[][] Of(double?[] given, Box box)
    {
        int[] open = [.. Enumerable.Range(0, given.Length).Where(j => given[j] is null)];
        double ratio = 2;
        for (int i = 0; i < RatioIterations; i++)
        {
            ratio = Math.Pow(1 + ratio, 1.0 / (open.Length + 1));
        }

        double[] Point(int index)
        {
            double[] values = Array.ConvertAll(given, start => start ?? 0);
            foreach (var (dimension, j) in open.Index())
            {
                double share = (0.5 + index / Math.Pow(ratio, dimension + 1)) % 1;
                values[j] = box.Clamp(j, Between(box.Min[j], box.Max[j], share, favoursSmall: index % 2 == 1));
            }

            return values;
        }

        return [.. Enumerable.Range(0, Math.Clamp(PointsPerParameter * open.Length, 1, MostPoints)).Select(Point)];
    }

    private static double Between(double min, double max, double share, bool favoursSmall)
    {
        if (max <= 0)
        {
            return -Between(-max, -min, share, favoursSmall);
        }

        if (min > 0 && max > WidestEvenRatio * min)
        {
            return Math.Exp(double.Lerp(Math.Log(min), Math.Log(max), share));
        }

        bool mayHideDecades = min == 0 && max > WidestEvenRatio;
        return mayHideDecades && favoursSmall
            ? max * Math.Pow(10, -DecadesFromZero * share)
            : double.Lerp(min, max, share);
    }
}
