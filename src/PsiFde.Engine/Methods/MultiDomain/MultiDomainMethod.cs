using PsiFde.Engine.Estimates;
using PsiFde.Engine.Geometry;
using PsiFde.Engine.Jacobi;
using PsiFde.Engine.Language;
using PsiFde.Engine.Methods.Bases;
using PsiFde.Engine.Methods.Marching;
using PsiFde.Engine.Methods.Newton;
using PsiFde.Engine.Methods.Passes;
using PsiFde.Engine.Methods.WholeDomain;
using PsiFde.Engine.Methods.WholeMesh;
using PsiFde.Engine.Problems;
using PsiFde.Engine.Solutions;

namespace PsiFde.Engine.Methods.MultiDomain;

/// <summary>
/// Collocation for the highest derivative φ, with u = start terms + I^μ φ, on a mesh that is graded toward the start
/// and each breakpoint, and adapted elsewhere. Each round makes a coarse pass and a fine one, with more points on a
/// deeper mesh, and gives the fine one with their distance as its error. The problem must be within
/// <see cref="Reach"/>.
/// </summary>
internal sealed class MultiDomainMethod
{
    public const int HighestDegree = 63;

    /// <summary>
    /// A reference is so many times inside the tolerance, and so adds little to another method's estimate.
    /// </summary>
    private const double ReferenceMargin = 10;

    private readonly Problem problem;
    private readonly OutputSampler sampler;
    private readonly IPassSolver solver;
    private readonly PassComparison comparison;
    private readonly Func<MultiDomainMethod> followingDecay;

    /// <summary>A march carries one probe, until a round has shown that the estimate depends on it.</summary>
    private int probes = 1;

    public MultiDomainMethod(
        Problem problem,
        CompiledRelations relations,
        OperatorCache cache,
        IterationCounter counter
    )
        : this(problem, relations, cache, counter, followsDecay: false) { }

    private MultiDomainMethod(
        Problem problem,
        CompiledRelations relations,
        OperatorCache cache,
        IterationCounter counter,
        bool followsDecay
    )
    {
        this.problem = problem;
        followingDecay = () => new(problem, relations, cache, counter, followsDecay: true);
        sampler = new(problem, problem.Points);
        var frame = problem.Landmarks.FrameFrom(problem.Side);
        var terms = MonitoredTerm.Of(problem, followsDecay ? CarriedTerms(problem) : []);
        var targets = new ErrorTargets(frame, terms, sampler.PlacesRead(frame)) { FollowsDecay = followsDecay };
        comparison = new(problem, targets, sampler);
        if (problem.IsInitialValue)
        {
            double[][] start = StartCoefficients(problem, relations, frame, cache, counter);
            solver = new Marcher(problem, new(problem, relations), start, targets, cache, counter);
        }
        else
        {
            solver = new WholeMeshSolver(problem, relations, targets, cache, counter);
        }
    }

    /// <summary>Whether a single pass can keep to the mesh of another. Crossings would move under it.</summary>
    public bool CanHoldMesh => solver is Marcher { HasCrossings: false };

    /// <summary>
    /// One pass with no estimate, on the mesh of a <paramref name="held"/> pass over a problem nearby if it can.
    /// </summary>
    public Pass SinglePass(Accuracy accuracy, Pass? held)
    {
        var resolution = CoarseResolution(RoundControl.FirstGoal(accuracy), accuracy) with { Kind = PassKind.Lone };
        var retraced = held is not null && CanHoldMesh ? ((Marcher)solver).Retrace(resolution, held) : null;
        return retraced ?? solver.Coarse(resolution, earlier: null);
    }

    /// <summary>The best result after each round. The last is the method's answer.</summary>
    public IEnumerable<EstimatedApproximation> Rounds(Accuracy accuracy)
    {
        if (!problem.IsInitialValue || !CarriedTerms(problem).Any())
        {
            return OwnRounds(accuracy);
        }

        // An event may lie at a level far below the tolerance, where no estimate would miss it.
        return problem.Events.Length > 0
            ? DecayFallback.Rounds(followingDecay().OwnRounds(accuracy), () => OwnRounds(accuracy))
            : DecayFallback.Rounds(OwnRounds(accuracy), () => followingDecay().OwnRounds(accuracy));
    }

    /// <summary>The derivatives below a whole order. Only those keep their relative precision as they decay.</summary>
    private static IEnumerable<Term> CarriedTerms(Problem problem) =>
        problem
            .Unknowns.Index()
            .Where(each => CarriedDerivatives.HoldsPhi(each.Item))
            .SelectMany(each =>
                Enumerable.Range(0, (int)each.Item.Order).Select(order => new Term(each.Index, Operator.Whole(order)))
            );

    private IEnumerable<EstimatedApproximation> OwnRounds(Accuracy accuracy)
    {
        double goal = RoundControl.FirstGoal(accuracy);
        var best = Check(solver.Coarse(CoarseResolution(goal, accuracy), earlier: null), goal, accuracy);
        yield return best;

        var latest = best;
        for (int rounds = 1; RoundControl.MayImprove(best, rounds, goal); rounds++)
        {
            goal = RoundControl.NextGoal(goal, latest.Excess);
            latest = Check(solver.Coarse(CoarseResolution(goal, accuracy), best.Approximation), goal, accuracy);
            bool hasMetRounding = RoundControl.HasMetRounding(goal, latest, best);
            best = RoundControl.Better(latest, best);
            yield return best;

            if (hasMetRounding)
            {
                yield break;
            }
        }
    }

    /// <summary>A solution well inside the tolerance, to judge another method's by.</summary>
    public EstimatedApproximation Reference()
    {
        var (relative, absolute) = problem.Accuracy;
        return Rounds(new(relative / ReferenceMargin, absolute / ReferenceMargin)).Last();
    }

    /// <summary>One pass at a degree that the request fixed, judged by the reference.</summary>
    public EstimatedApproximation AtDegree(int degree)
    {
        var accuracy = problem.Accuracy;
        var reference = Reference();
        int points = degree + 1;
        var resolution = CoarseResolution(RoundControl.GoalAt(points, accuracy), accuracy) with { Points = points };
        var pass = solver.Coarse(resolution, reference.Approximation);
        var sampled = sampler.Observe(pass.Approximation, problem.KnownOperators.Fine);
        var estimated = EstimatedApproximation.Against(reference, sampled, accuracy);
        return estimated with { Reason = reference.Converged ? estimated.DegreeTooLow(degree) : reference.Reason };
    }

    /// <summary>The coefficients of the start terms of an initial value problem, from its conditions alone.</summary>
    private static double[][] StartCoefficients(
        Problem problem,
        CompiledRelations relations,
        Frame frame,
        OperatorCache cache,
        IterationCounter counter
    )
    {
        var bases = Array.ConvertAll(problem.Unknowns, Basis (unknown) =>
            new IntegratedBasis(frame, unknown, [], 0, problem.Budget)
        );
        if (DirectStart.Solve(problem, relations, bases) is { } direct)
        {
            return direct;
        }

        var discretisation = Discretisation.OfConditions(problem, relations, bases, cache);
        var solver = new WholeDomainSolver(problem, relations, counter);
        return discretisation.Split(problem.Conditions.Length == 0 ? [] : solver.SolveConditions(discretisation));
    }

    private static Resolution CoarseResolution(double goal, Accuracy accuracy) =>
        new(PassKind.Coarse, RoundControl.Points(goal), goal, RoundControl.Floor(accuracy));

    private EstimatedApproximation Check(Pass coarse, double goal, Accuracy accuracy)
    {
        var resolution = CoarseResolution(goal, accuracy);
        var kind = PassKind.Fine with { Probes = probes };
        resolution = resolution with { Kind = kind, Points = resolution.Points + RoundControl.ExtraPoints };
        var estimated = comparison.Estimate(coarse, solver.Fine(resolution, coarse), accuracy);
        if (!problem.IsInitialValue || !estimated.IsHeldByProbe || probes == ProbeSamples.Several)
        {
            return estimated;
        }

        // The margin of a lone probe may be all that is in the way. Several need none.
        probes = ProbeSamples.Several;
        return estimated.Excess > ProbeSamples.LoneMargin ? estimated : Check(coarse, goal, accuracy);
    }
}
