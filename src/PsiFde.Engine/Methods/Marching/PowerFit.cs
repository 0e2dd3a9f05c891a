using PsiFde.Engine.Estimates;
using PsiFde.Engine.Geometry;
using PsiFde.Engine.Numerics;
using PsiFde.Engine.Problems;

namespace PsiFde.Engine.Methods.Marching;

/// <summary>
/// On a first element of the least size, an unbounded φ is a pure power c·t^q. For q near −1 much of its integral lies
/// before the first point, where no series sees it: a thousandth of that of t^(−0.99) lies below 1e-280. The power
/// gives that part.
/// </summary>
internal static class PowerFit
{
    /// <summary>q is read to about 13 digits, and the mean c/(q + 1) loses as many as q + 1 lacks.</summary>
    private const double LeastExponent = -0.9995;

    /// <summary>A weaker singularity leaves nothing that matters on so small an element.</summary>
    private const double GreatestExponent = -0.5;

    /// <summary>
    /// In an equation of the first kind, a corrected mean would leave a jump that the next element cannot follow. A
    /// highest derivative of variable order makes one too.
    /// </summary>
    public static bool AppliesTo(Problem problem) =>
        !problem.HasUnknownOnlyUnderIntegrals(aboveOrder: 0)
        && Array.TrueForAll(problem.Unknowns, unknown => unknown.HighestDerivative.Varying is null);

    /// <summary>
    /// Gives each φ that is such a power its true mean. Returns the share of the element's error that is left: how far
    /// two fits differ, or 1 if there was no power.
    /// </summary>
    public static double CorrectMeans(in ElementSolution solution)
    {
        double misfit = 0;
        bool hasPower = false;
        var grid = solution.Grid;
        for (int k = 0; k < solution.Columns.Length; k++)
        {
            var (mean, exponent) = Fit(solution.Phi(k), grid, grid.Count / 2);
            var (otherMean, _) = Fit(solution.Phi(k), grid, grid.Count - 1);
            if (exponent is > LeastExponent and < GreatestExponent)
            {
                solution.Coefficients[solution.Columns[k]] = mean;
                misfit = Math.Max(misfit, Math.Abs(1 - otherMean / mean) / (exponent + 1));
                hasPower = true;
            }
            else if (exponent <= LeastExponent && Vectors.MaxAbs(solution.Phi(k)) > 0)
            {
                misfit = 1;
            }
        }

        return hasPower && misfit < 1 ? misfit : 1;
    }

    /// <summary>The power through φ at the first point and at another.</summary>
    private static (double Mean, double Exponent) Fit(ReadOnlySpan<double> phi, ElementGrid grid, int other)
    {
        double first = grid.Legendre.Sum(phi, grid.Grid.Points[0]);
        double second = grid.Legendre.Sum(phi, grid.Grid.Points[other]);
        double exponent = Math.Log(second / first) / Math.Log(grid.Fractions[other] / grid.Fractions[0]);
        return (first * Math.Pow(grid.Fractions[0], -exponent) / (exponent + 1), exponent);
    }
}
