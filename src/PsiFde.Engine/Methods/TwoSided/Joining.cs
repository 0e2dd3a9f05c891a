using PsiFde.Engine.Language;
using PsiFde.Engine.Problems;

namespace PsiFde.Engine.Methods.TwoSided;

/// <summary>How the series of one unknown are joined to each other and to the ends.</summary>
/// <param name="Continuous">So many of u, δu, … are continuous, and so many conditions close the system.</param>
/// <param name="Pinned">The ends at which u is 0 by a condition that <see cref="StartConditions"/> absorbed.</param>
/// <param name="Smoothness">The power of its size by which u is expected to vary over a small cell.</param>
internal sealed record Joining(int Continuous, Side[] Pinned, double Smoothness)
{
    /// <summary>A pinned end that no condition names. The solution has yet to show that it tends to 0 there.</summary>
    public Side Presumed { get; init; }

    /// <summary>One for each unknown, or null if the conditions do not suit continuous, bounded pieces.</summary>
    public static Joining[]? Of(Problem problem)
    {
        int given = problem.Conditions.Length + problem.Unknowns.Sum(unknown => unknown.Absent.Count);
        bool bothEndsAreGiven = given > problem.Unknowns.Sum(unknown => unknown.Conditions);
        Joining[] joinings = [.. problem.Unknowns.Select((_, k) => Of(problem, k, bothEndsAreGiven)).OfType<Joining>()];
        bool isSquare = joinings.Sum(each => each.Continuous - each.Pinned.Length) == problem.Conditions.Length;
        return joinings.Length == problem.Unknowns.Length && isSquare ? joinings : null;
    }

    private static Joining? Of(Problem problem, int index, bool bothEndsAreGiven)
    {
        var unknown = problem.Unknowns[index];
        if (unknown.Absent.Exists(absent => absent.Power >= 0))
        {
            return null;
        }

        Side[] pinned = [.. unknown.Absent.Select(absent => absent.End)];
        double smoothness = Math.Min(unknown.Order, Math.Max(1, unknown.Conditions - 1));
        if (unknown.VanishesOutside && OnlyEndReached(problem, index) is var reached and not Side.Both)
        {
            return new(1, [reached], smoothness);
        }

        if (!unknown.MayTakeBothEnds)
        {
            return new(unknown.Conditions, pinned, smoothness);
        }

        if (bothEndsAreGiven)
        {
            return new(2, pinned, smoothness);
        }

        // Under rl from both sides, the solution that is bounded at one end mostly vanishes at both.
        bool isRiemannLiouville = unknown.HighestDerivative.Type == 0;
        return isRiemannLiouville && pinned is [var named]
            ? new(2, [Side.Left, Side.Right], smoothness) { Presumed = named == Side.Left ? Side.Right : Side.Left }
            : null;
    }

    /// <summary>
    /// Where a drift outranks riesz, u tends to 0 only at the end that the drift carries a particle to, and jumps to 0
    /// at the other. A one-sided derivative is a drift toward its own end.
    /// </summary>
    private static Side OnlyEndReached(Problem problem, int index)
    {
        var unknown = problem.Unknowns[index];
        if (unknown.HighestDerivative.Side != Side.None)
        {
            return unknown.MayTakeBothEnds ? Side.Both : unknown.HighestDerivative.Side;
        }

        var graph = problem.Graph;
        var riesz = graph.Of(
            problem.EquationTerms.First(term => term.Unknown == index && term.Operator.Side == Side.Both)
        );
        var slope = graph.Of(new Term(index, unknown.HighestDerivative));
        var drift = problem
            .Equations.Select(equation =>
                graph.Multiply(graph.Partial(equation.Node, slope), graph.Partial(equation.Node, riesz))
            )
            .FirstOrDefault(product => !product.Is(0));
        if (drift is null || drift.HasUnknown)
        {
            return Side.Both;
        }

        var ends = problem.Landmarks.FrameFrom(Side.Left).Positions([problem.Map.A.X, problem.Map.B.X]);
        return new Sampler(graph, [drift], problem.KnownOperators.Fine).Sample(ends).Data switch
        {
            [> 0, > 0] => Side.Right,
            [< 0, < 0] => Side.Left,
            _ => Side.Both,
        };
    }
}
