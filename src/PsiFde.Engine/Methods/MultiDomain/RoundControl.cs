using PsiFde.Engine.Estimates;
using PsiFde.Engine.Problems;

namespace PsiFde.Engine.Methods.MultiDomain;

/// <summary>Chooses the goal and the points of each round, and says when another round cannot help.</summary>
internal static class RoundControl
{
    /// <summary>The fine pass has so many more points an element. They gain it about three digits.</summary>
    public const int ExtraPoints = 4;

    /// <summary>Tolerances beyond these two get the mesh of the nearer one.</summary>
    private const double TightestTolerance = 1e-15;

    private const double LoosestTolerance = 1e-2;

    /// <summary>The estimate is about three times the coarse pass's error, so an element aims at this share.</summary>
    private const double GoalShare = 0.25;

    /// <summary>
    /// The pairs of points an element: so many, plus so many for each digit. That is 16 points for 1e-10.
    /// </summary>
    private const double BasePairs = 1.7;

    private const double PairsPerDigit = 0.6;

    /// <summary>
    /// With fewer points a tail cannot be judged. With more, the element solves cost more than they save.
    /// </summary>
    private const int FewestPoints = 8;

    private const int MostPoints = 22;

    /// <summary>A mesh of reasonable size gains about so many digits for each point on an element.</summary>
    private const double DigitsPerPoint = 1.1;

    private const int MostRounds = 5;

    /// <summary>The next round aims at this share of the tolerance.</summary>
    private const double NextAim = 0.2;

    /// <summary>It tightens the goal by a factor between these two.</summary>
    private const double HardestTightening = 1e-5;

    private const double GentlestTightening = 0.1;

    /// <summary>Below this goal, a round that does not halve the estimate has met rounding.</summary>
    private const double GoalNearRounding = 1e-13;

    /// <summary>No tail can be measured below this.</summary>
    private const double LeastGoal = 1e-17;

    /// <summary>An estimate this small is within a few times its floor for rounding.</summary>
    private const double LeastEstimate = 2e-14;

    /// <summary>
    /// A finer round that is so many times worse has met an instability which the earlier one stepped over.
    /// </summary>
    private const double FarWorse = 100;

    public static double FirstGoal(Accuracy accuracy) => GoalShare * Tolerance(accuracy);

    /// <summary>The size at which a term's relative tolerance equals the absolute one.</summary>
    public static double Floor(Accuracy accuracy) => accuracy.Absolute / Tolerance(accuracy);

    /// <summary>
    /// A low degree would need millions of elements for a tight tolerance, so it gets what it can afford.
    /// </summary>
    public static double GoalAt(int points, Accuracy accuracy) =>
        Math.Max(FirstGoal(accuracy), Math.Pow(10, -DigitsPerPoint * points));

    public static int Points(double goal)
    {
        int pairs = (int)Math.Round(BasePairs - PairsPerDigit * Math.Log10(goal));
        return Math.Clamp(2 * pairs, FewestPoints, MostPoints);
    }

    /// <summary>After a round whose estimate was <paramref name="excess"/> times too large.</summary>
    public static double NextGoal(double goal, double excess) =>
        goal * Math.Clamp(NextAim / excess, HardestTightening, GentlestTightening);

    public static EstimatedApproximation Better(EstimatedApproximation latest, EstimatedApproximation earlier) =>
        latest.Excess > FarWorse * earlier.Excess ? latest : latest.Unless(earlier);

    public static bool HasMetRounding(double goal, EstimatedApproximation latest, EstimatedApproximation earlier) =>
        goal < GoalNearRounding && !(latest.Excess < earlier.Excess / 2);

    /// <summary>Whether to go on after so many rounds, of which the last had this goal.</summary>
    public static bool MayImprove(EstimatedApproximation best, int rounds, double goal) =>
        !(
            best.Converged
            || rounds == MostRounds
            || goal < LeastGoal
            || best.RelativeEstimate < LeastEstimate
            || (rounds > 1 && double.IsInfinity(best.Excess))
        );

    private static double Tolerance(Accuracy accuracy) =>
        Math.Clamp(accuracy.Relative, TightestTolerance, LoosestTolerance);
}
