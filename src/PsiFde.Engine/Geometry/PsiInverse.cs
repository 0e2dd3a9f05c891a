using PsiFde.Engine.Language;
using PsiFde.Engine.Numerics;

namespace PsiFde.Engine.Geometry;

/// <summary>
/// Solves ψ(c + h) − ψ(c) = rise for the step h from an anchor c, by Newton's method inside a bracket. Far from the
/// root it works on log rise against log h, which is exact for a power.
/// </summary>
/// <param name="psi">The formula.</param>
/// <param name="tableX">Increasing points from a to b, which give the first guess.</param>
/// <param name="tableTau">τ at those points.</param>
/// <param name="length">τ at b.</param>
internal sealed class PsiInverse(PsiFormula psi, double[] tableX, double[] tableTau, double length)
{
    /// <summary>Enough for the bracket alone: some 50 steps down to the least step, and 60 bisections.</summary>
    private const int MostIterations = 120;

    /// <summary>Within this share of the wanted rise, ψ is taken as a line and no longer as a power.</summary>
    private const double LinearRange = 1e-3;

    /// <summary>Newton's method squares the error, so a relative correction this small leaves only rounding.</summary>
    private const double LastCorrection = 1e-9;

    /// <summary>A rise below this share of the length loses its digits in the table, whose τ runs from a.</summary>
    private const double LeastTabledRise = 1e-9;

    /// <summary>Smaller steps are about to underflow.</summary>
    private const double LeastStep = 1e-305;

    private double A => tableX[0];

    private double B => tableX[^1];

    /// <summary>Finds the x of each point, and its error. Their τ is left for the caller to set.</summary>
    public void Solve(Anchor from, ReadOnlySpan<double> rises, Span<Position> points)
    {
        var increment = psi.From(from.X);
        var brackets = new Bracket[rises.Length];
        for (int i = 0; i < rises.Length; i++)
        {
            double reach = rises[i] < 0 ? from.X - A : B - from.X;
            double step = Math.Min(FirstGuess(from, rises[i]), reach);
            brackets[i] = new() { High = reach, IsDone = rises[i] == 0 };
            points[i] = increment.PointAt(Math.CopySign(step, rises[i]));
        }

        var samples = increment.NewSamples(rises.Length);
        for (int iteration = 0; iteration < MostIterations && !AllDone(brackets); iteration++)
        {
            increment.Sample(points, samples);
            for (int i = 0; i < rises.Length; i++)
            {
                if (!brackets[i].IsDone)
                {
                    var (rise, slope) = increment.Read(samples, i, points[i]);
                    points[i] = Improve(increment, points[i], rise, slope, rises[i], ref brackets[i]);
                }
            }
        }
    }

    private static bool AllDone(Bracket[] brackets) => Array.TrueForAll(brackets, bracket => bracket.IsDone);

    /// <summary>One iteration, from a point where ψ has this rise and slope. It works on magnitudes.</summary>
    private static Position Improve(
        PsiIncrement increment,
        Position point,
        Inexact signedRise,
        double slope,
        double signedWanted,
        ref Bracket bracket
    )
    {
        double sign = Math.Sign(signedWanted);
        double wanted = sign * signedWanted;
        double rise = sign * signedRise.Value;
        double step = sign * point.Tau;
        bracket.Narrow(step, isShort: rise < wanted);

        bool isFar = increment.IsFar(point.X);
        double scale = isFar ? Math.Abs(point.X) : step;
        double correction = (wanted - rise) / slope;
        bool isClose = Math.Abs(rise - wanted) <= LinearRange * wanted;
        bool isWithinError = Math.Abs(rise - wanted) < signedRise.Error;
        if (isClose && (isWithinError || Math.Abs(correction) <= LastCorrection * scale))
        {
            bracket.IsDone = true;
            var root = isFar ? Position.At(point.X + sign * correction) : increment.PointAt(sign * (step + correction));

            // The rounding of x, and that of the rise carried back through the slope.
            return root with
            {
                XError = 2 * Floating.Epsilon * scale + (Floating.Epsilon * wanted + signedRise.Error) / slope,
            };
        }

        double newton = isClose ? step + correction : step * Math.Pow(wanted / rise, rise / (step * slope));
        double next = bracket.Holds(newton) ? newton : bracket.Middle();
        bool isExact = rise == wanted;
        bracket.IsDone = isExact || next == step || next < LeastStep;
        var improved = isExact ? point : increment.PointAt(sign * next);
        double ofRise = signedRise.Error == 0 ? 0 : signedRise.Error / Math.Abs(slope);
        return improved with { XError = Math.Min(step, Floating.Epsilon * (step + wanted / slope) + ofRise) };
    }

    /// <summary>The size of the step, from the table or else from the mean slope.</summary>
    private double FirstGuess(Anchor from, double rise)
    {
        double tabled = Math.Abs(Interpolate(from.Tau + rise) - from.X);
        bool isResolved = Math.Abs(rise) > LeastTabledRise * length && tabled > 0;
        return isResolved ? tabled : Math.Abs(rise) / length * (B - A);
    }

    private double Interpolate(double tau)
    {
        int found = Array.BinarySearch(tableTau, tau);
        int firstNotBelow = found < 0 ? ~found : found;
        int i = Math.Clamp(firstNotBelow, 1, tableTau.Length - 1);
        double fraction = (tau - tableTau[i - 1]) / (tableTau[i] - tableTau[i - 1]);
        return double.Lerp(tableX[i - 1], tableX[i], fraction);
    }

    /// <summary>Bounds on the size of one step.</summary>
    private struct Bracket
    {
        /// <summary>
        /// With no lower bound the root may be hundreds of decades down, so the search goes six at a time.
        /// </summary>
        private const double Descent = 1e-6;

        /// <summary>Bounds further apart than this factor are bisected in log h.</summary>
        private const double WideRatio = 4;

        public double Low { get; private set; }

        public double High { get; set; }

        public bool IsDone { get; set; }

        public readonly bool Holds(double step) => step > Low && step < High;

        public void Narrow(double step, bool isShort)
        {
            if (isShort)
            {
                Low = step;
            }
            else
            {
                High = step;
            }
        }

        public readonly double Middle()
        {
            if (Low == 0)
            {
                return High * Descent;
            }

            return High > WideRatio * Low ? Math.Sqrt(Low) * Math.Sqrt(High) : (Low + High) / 2;
        }
    }
}
