using PsiFde.Engine.Estimates;
using PsiFde.Engine.Geometry;
using PsiFde.Engine.Methods.Newton;
using PsiFde.Engine.Problems;
using PsiFde.Engine.Solutions;

namespace PsiFde.Engine.Methods.Marching;

/// <summary>Watches a march for the point past which it cannot go, and says why.</summary>
internal sealed class Breakdown(Problem problem, Frame frame, double goal, Residuals equations, IProbe probe)
{
    /// <summary>
    /// An element that is kept though it failed adds this to the doubt, and a sound one takes 1 away.
    /// </summary>
    private const int DoubtPerFailure = 4;

    /// <summary>A kink costs a few such elements. Hundreds in a row mean that there is no way on.</summary>
    private const int MostDoubt = 800;

    /// <summary>An element of the least size that misses its limit by this factor has met a singularity.</summary>
    private const double HopelessRatio = 1e3;

    /// <summary>
    /// A prediction may stand in for a solution if its relative effect is below this.
    /// </summary>
    private const double MostUnsolvedError = 1e-3;

    /// <summary>So many elements must double the offset, or cover <see cref="LeastHeadway"/> of the domain.</summary>
    private const int ElementsPerStretch = 8192;

    private const double LeastHeadway = 1e-5;

    /// <summary>A blow-up is the solution's own if it still had a digit when the steps collapsed.</summary>
    private const double MostErrorInBlowUp = 0.1;

    private readonly Runaway runaway = new(problem.Unknowns, equations.NonlinearTerms);

    /// <summary>The relative error of each unknown on the last element before the steps collapsed.</summary>
    private readonly double[] calmErrors = new double[problem.Unknowns.Length];

    private Element stretchStart;
    private int elements;
    private int doubt;

    /// <summary>Before an element is kept. It may be above its limit only because it cannot be made smaller.</summary>
    public void Check(in ElementAttempt attempt, double errorRatio, double limit)
    {
        var element = attempt.Solution.Element;
        bool sound = attempt.IsSolved && errorRatio <= limit;
        doubt = sound ? Math.Max(0, doubt - 1) : doubt + DoubtPerFailure;

        bool hopeless = errorRatio > HopelessRatio * limit && !element.IsFirst;
        bool collapsed = hopeless && (!attempt.IsSolved || runaway.UnknownBefore(element) is not null);
        bool unsolved = !attempt.IsSolved && errorRatio * goal > MostUnsolvedError;
        bool crossesPole = hopeless && double.IsPositiveInfinity(errorRatio);
        if (doubt > MostDoubt || crossesPole || collapsed || unsolved)
        {
            throw Explain(attempt);
        }
    }

    /// <summary>After an element is kept.</summary>
    public void Note(in ElementSolution solution)
    {
        var element = solution.Element;
        RequireHeadway(element);
        runaway.Note(solution);
        if (!Runaway.HasCollapsed(element))
        {
            for (int k = 0; k < calmErrors.Length; k++)
            {
                calmErrors[k] = probe.RelativeError(solution, k);
            }
        }
    }

    public NoAnswerException Explain(in ElementAttempt attempt)
    {
        var element = attempt.Solution.Element;
        double x = frame.X(element.Origin);
        if (runaway.UnknownBefore(element) is { } unknown)
        {
            bool isReal = calmErrors[Array.IndexOf(problem.Unknowns, unknown)] < MostErrorInBlowUp;
            return isReal
                ? Diagnosis.BlowUp(unknown.Name, problem.Variable, x)
                : Diagnosis.LostToErrors(unknown.Name, problem.Variable, x);
        }

        return attempt switch
        {
            { Outcome: NewtonOutcome.NotFinite, NotFinite: { } source } => Diagnosis.NotANumber(
                $"{source}",
                problem.Variable,
                x
            ),
            { Outcome: NewtonOutcome.Singular } => Diagnosis.Singular(problem.Variable, x),
            _ => Stuck(x),
        };
    }

    /// <summary>Steps so small that the end is out of all reach mean chatter, as where sign(u) holds u at 0.</summary>
    private void RequireHeadway(Element element)
    {
        if (elements % ElementsPerStretch == 0)
        {
            stretchStart = element;
        }

        elements++;
        bool endsStretch =
            elements % ElementsPerStretch == 0
            && (stretchStart.Segment, stretchStart.Shift) == (element.Segment, element.Shift);
        double needed = Math.Min(stretchStart.Start, LeastHeadway * frame.Length);
        if (endsStretch && element.Start - stretchStart.Start < needed)
        {
            throw Stuck(frame.X(element.Origin));
        }
    }

    /// <summary>A linear problem has a solution, so it is never Newton's method that fails on one.</summary>
    private NoAnswerException Stuck(double x) =>
        equations.IsLinear ? Diagnosis.TooRough(problem.Variable, x) : Diagnosis.NoConvergence(problem.Variable, x);
}
