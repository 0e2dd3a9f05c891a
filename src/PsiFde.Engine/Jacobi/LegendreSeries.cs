using PsiFde.Engine.Numerics;

namespace PsiFde.Engine.Jacobi;

/// <summary>f(s) = Σ cₖ Pₖ(s) on [−1, 1], with its turning points and the places where it takes a value.</summary>
internal sealed class LegendreSeries(JacobiPolynomials legendre, double[] coefficients)
{
    /// <summary>
    /// Two turning points nearer than this enclose a wiggle that is below the rounding of the series.
    /// </summary>
    private const double NarrowestWiggle = 1e-6;

    public double At(double s) => legendre.Sum(coefficients, s);

    /// <summary>f′, by (2k + 1) Pₖ = P′ₖ₊₁ − P′ₖ₋₁.</summary>
    public LegendreSeries Derivative()
    {
        double[] slope = new double[coefficients.Length];
        for (int k = slope.Length - 2; k >= 0; k--)
        {
            double fromAbove = k + 2 < slope.Length ? slope[k + 2] / (2 * k + 5) : 0;
            slope[k] = (2 * k + 1) * (coefficients[k + 1] + fromAbove);
        }

        return new(legendre, slope);
    }

    /// <summary>−1, every point where f′ changes sign, and 1. Between two of them f is monotone.</summary>
    public List<double> MonotonePieces()
    {
        var slope = Derivative();
        List<double> knots = [-1];
        slope.AddSignChanges((-1, slope.At(-1)), (1, slope.At(1)), slope.CurvatureBound(), knots);
        knots.Add(1);
        return knots;
    }

    /// <summary>Where f takes a level that lies between its values at two points.</summary>
    public double Root(double level, double low, double high)
    {
        double atLow = At(low) - level;
        double atHigh = At(high) - level;
        double widthBefore = double.PositiveInfinity;
        while (high - low > 2 * Floating.Epsilon && atLow != 0 && atHigh != 0)
        {
            // A chord that left more than half of the bracket is followed by a bisection.
            double width = high - low;
            double chord = low - atLow * (width / (atHigh - atLow));
            double next = width <= widthBefore / 2 && chord > low && chord < high ? chord : low + width / 2;
            double atNext = At(next) - level;
            widthBefore = width;
            if (atNext < 0 == atLow < 0)
            {
                (low, atLow) = (next, atNext);
            }
            else
            {
                (high, atHigh) = (next, atNext);
            }
        }

        return Math.Abs(atLow) < Math.Abs(atHigh) ? low : high;
    }

    /// <summary>|P″ₖ| is at most (k − 1) k (k + 1) (k + 2)/8.</summary>
    private double CurvatureBound()
    {
        double bound = 0;
        for (int k = 2; k < coefficients.Length; k++)
        {
            bound += Math.Abs(coefficients[k]) * (k - 1) * k * (k + 1) * (k + 2) / 8;
        }

        return bound;
    }

    /// <summary>
    /// With |f″| ≤ M on a width w, f is within Mw²/8 of its chord, and monotone if the chord rises by Mw²/2.
    /// </summary>
    private void AddSignChanges(
        (double S, double Value) low,
        (double S, double Value) high,
        double curvature,
        List<double> roots
    )
    {
        double width = high.S - low.S;
        double bend = curvature * width * width;
        bool changesSign = low.Value < 0 != high.Value < 0;
        bool isMonotone = !(Math.Abs(high.Value - low.Value) < bend / 2);
        bool staysClear = !changesSign && Math.Min(Math.Abs(low.Value), Math.Abs(high.Value)) > bend / 8;
        if (isMonotone || staysClear || width < NarrowestWiggle)
        {
            if (changesSign)
            {
                roots.Add(Root(0, low.S, high.S));
            }

            return;
        }

        double middle = (low.S + high.S) / 2;
        var between = (middle, At(middle));
        AddSignChanges(low, between, curvature, roots);
        AddSignChanges(between, high, curvature, roots);
    }
}
