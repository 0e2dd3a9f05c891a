using System.Numerics;
using PsiFde.Engine.Numerics;

namespace PsiFde.Engine.Methods.Marching;

/// <summary>Looks for zeros of a symbol's determinant with Re s &gt; 0, by the argument principle.</summary>
/// <param name="symbol">The symbol.</param>
/// <param name="slopes">Its slopes, which the caller sets.</param>
/// <param name="budget">The request's budget.</param>
internal sealed class ContourWalk(Symbol symbol, double[] slopes, Budget budget)
{
    /// <summary>The contour's angle: just short of the imaginary axis, on which an undamped oscillation lies.</summary>
    private const double Angle = Math.PI / 2 - 1e-3;

    /// <summary>The contour is closed once log det M is this near its limit for large s.</summary>
    private const double NearLimit = 0.05;

    /// <summary>
    /// A step along the contour is halved while the log of a factor of det M changes by more than this.
    /// </summary>
    private const double LargestChange = 1.2;

    private const int MostHalvings = 30;

    /// <summary>Far from the zeros det M changes slowly, so the steps along the ray grow by this factor.</summary>
    private const double StepGrowth = 1.2;

    /// <summary>
    /// Between two values of log |s|. The contour is a rectangle in log s. By symmetry its upper half is enough, which
    /// is walked clockwise.
    /// </summary>
    public bool HasZero(double near, double far)
    {
        var limit = At(far, isFirst: true);
        var here = At(near, isFirst: limit.Determinant.Factors is null);
        double turn = 0;
        void WalkTo(double logRadius, double angle)
        {
            var next = At(new(logRadius, angle));
            turn += Turn(here, next, MostHalvings);
            here = next;
        }

        int steps = symbol.Degree + 1;
        for (int k = 1; k <= steps; k++)
        {
            WalkTo(near, Angle * k / steps);
        }

        double step = 1 / Math.Max(1, symbol.HighestOrder * symbol.Degree);
        while (here.LogS.Real < far && !(limit.Determinant.ChangeTo(here.Determinant).Total < NearLimit))
        {
            WalkTo(Math.Min(far, here.LogS.Real + step), Angle);
            step *= StepGrowth;
        }

        for (int k = steps - 1; k >= 0; k--)
        {
            WalkTo(here.LogS.Real, Angle * k / steps);
        }

        // A real zero turns det M by −π on this half, and a pair by −2π.
        return turn < -Math.PI / 2;
    }

    private double Turn(Sample from, Sample to, int halvingsLeft)
    {
        var (turn, change, _) = from.Determinant.ChangeTo(to.Determinant);
        if (!double.IsFinite(change))
        {
            return 0;
        }

        if (change <= LargestChange || halvingsLeft == 0)
        {
            return turn;
        }

        budget.Check();
        var middle = At((from.LogS + to.LogS) / 2);
        return Turn(from, middle, halvingsLeft - 1) + Turn(middle, to, halvingsLeft - 1);
    }

    private Sample At(Complex logS, bool isFirst = false) => new(logS, symbol.DeterminantAt(slopes, logS, isFirst));

    private readonly record struct Sample(Complex LogS, Determinant Determinant);
}
