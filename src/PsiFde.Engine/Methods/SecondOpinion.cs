using PsiFde.Engine.Numerics;
using PsiFde.Engine.Problems;

namespace PsiFde.Engine.Methods;

/// <summary>
/// Puts a request's <see cref="Doubts"/> into its estimates. A small doubt is added as a share of each quantity. A
/// larger one may be amplified or may not matter, so the request is worked again with each doubtful value moved by its
/// bound, and the distance between the two answers is added.
/// </summary>
internal static class SecondOpinion
{
    /// <summary>A doubt below this share of the tolerance is not worth a second working.</summary>
    private const double ShareOfTolerance = 0.01;

    /// <summary>However loose the tolerance, a doubt above this is far from rounding, and is followed up.</summary>
    private const double LargestSmallDoubt = 1e-12;

    /// <summary>A doubt below this is like the rounding of any other function.</summary>
    private const double LeastLargeDoubt = 64 * Floating.Epsilon;

    /// <summary>The values move by so many bounds, since the moves of several can partly cancel.</summary>
    private const double Lean = 2;

    /// <summary>For each quantity, the error that the doubts may have caused.</summary>
    /// <param name="budget">The request's budget, which holds its doubts.</param>
    /// <param name="accuracy">What was asked for.</param>
    /// <param name="magnitudes">The size of each quantity.</param>
    /// <param name="distancesOfRerun">Reads and works the request again, and gives each quantity's move.</param>
    public static double[] Errors(
        Budget budget,
        Accuracy accuracy,
        double[] magnitudes,
        Func<double[]> distancesOfRerun
    )
    {
        double doubt = budget.Doubts.Largest;
        if (doubt <= Math.Clamp(ShareOfTolerance * accuracy.Relative, LeastLargeDoubt, LargestSmallDoubt))
        {
            return Array.ConvertAll(magnitudes, magnitude => doubt * magnitude);
        }

        budget.Doubts.Lean = Lean;
        try
        {
            return distancesOfRerun();
        }
        catch (Exception failure) when (failure is InvalidRequestException || HasNoAnswer(failure))
        {
            return Array.ConvertAll(magnitudes, _ => double.PositiveInfinity);
        }
        finally
        {
            budget.Doubts.Lean = 0;
        }
    }

    private static bool HasNoAnswer(Exception failure) =>
        failure is NoAnswerException { Code: not NoAnswerException.TimeLimit };
}
