using PsiFde.Engine.Jacobi;
using PsiFde.Engine.Methods;
using PsiFde.Engine.Methods.Newton;
using PsiFde.Engine.Numerics;
using PsiFde.Engine.Problems;
using PsiFde.Engine.Tables;

namespace PsiFde.Engine.Space;

/// <summary>
/// The method of lines: an ordinary solve in time on finer and finer meshes in space, until two agree.
/// </summary>
internal sealed class SpaceMethod(PdeSpec spec, SolverLimits limits, OperatorCache cache, Budget budget)
{
    /// <summary>Enough for every fault in the text to show.</summary>
    private const int NodesToCheck = 4;

    /// <summary>
    /// A mesh that resolves nothing can fail where the problem does not. So many in a row are believed.
    /// </summary>
    private const int MostFailures = 3;

    private readonly IterationCounter counter = new();

    /// <summary>Reads and checks the request, and does none of the work.</summary>
    public PdeReader Check(Sheet? sheet = null)
    {
        var request = new PdeReader(spec, limits, budget, sheet);
        return new SpaceSystem(request, request.FirstPieces(NodesToCheck), cache).Request;
    }

    public PdeSolution Solve()
    {
        var request = Check();
        Level? best = null;
        Warning? reason = null;
        try
        {
            foreach (var level in Levels(request))
            {
                best = SpaceControl.HasMetRounding(level, best) && best!.Excess < level.Excess ? best : level;
            }
        }
        catch (NoAnswerException failure) when (best is not null && IsLimit(failure))
        {
            budget.GrantGrace();
            reason = PdeWriter.Limited(best, failure, limits);
        }

        return PdeWriter.Of(best!, reason, counter.Total);
    }

    private static bool IsLimit(NoAnswerException failure) =>
        failure.Code is NoAnswerException.TimeLimit or NoAnswerException.Unsupported;

    private IEnumerable<Level> Levels(PdeReader request)
    {
        var accuracy = request.Common.Accuracy;
        var inTime = SpaceControl.FirstMarch(accuracy);
        var pieces = request.FirstPieces(SpaceControl.FirstNodes(accuracy));
        Level? coarser = null;
        int failures = 0;
        while (true)
        {
            Level level;
            try
            {
                var (system, problem, march) = March(pieces, inTime, request.Common.Table?.Sheet);
                level = new(system, problem, march, accuracy, coarser);
            }
            catch (NoAnswerException failure) when (!IsLimit(failure) && ++failures < MostFailures)
            {
                pieces = SpaceControl.Refined(pieces, level: null);
                continue;
            }

            yield return level;
            if (level.Converged || SpaceControl.IsHeldByTime(level) || SpaceControl.HasMetRounding(level, coarser))
            {
                yield break;
            }

            inTime = SpaceControl.NeedsTighterMarch(level) ? SpaceControl.Tightened(inTime) : inTime;
            pieces = SpaceControl.Refined(pieces, level, coarser);
            (coarser, failures) = (level, 0);
        }
    }

    private Working<SpaceSystem> March(Piece[] pieces, Accuracy accuracy, Sheet? sheet)
    {
        var tightened = spec with { Tolerance = accuracy.Relative, AbsoluteTolerance = accuracy.Absolute };
        SpaceSystem Read() => new(new(tightened, limits, budget, sheet), pieces, cache);
        return new Workings<SpaceSystem>(Read, budget, cache, limits.Degree, counter).All().Last();
    }
}
